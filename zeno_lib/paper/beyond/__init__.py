from zeno_lib.paper.family import Family

FAMILY = Family(
    "beyond",
    "Beyond the paper",
    experiments=(
        "orders",
        "counts",
        "certificates",
        "race",
        "obstructions",
        "forward",
        "resources",
        "smooth",
        "combinations",
        "depths",
        "lifted",
        "weak",
        "budgets",
        "penalties",
        "winners",
    ),
    figures=(
        "orders",
        "race",
        "forward",
        "extrapolation",
        "fields",
        "lifted",
        "weak",
        "winners",
        "penalties",
    ),
)
