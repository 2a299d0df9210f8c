from zeno_lib.paper.family import Family

FAMILY = Family(
    "comparison",
    "All sequences compared",
    experiments=("operations",),
    figures=("operations",),
    claims=False,
)
