from zeno_lib.paper.family import Family

FAMILY = Family(
    "compact",
    "Compact sequences",
    experiments=("convergence", "expansion", "general", "fewest"),
    figures=("convergence", "counts"),
)
