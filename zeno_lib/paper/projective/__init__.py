from zeno_lib.paper.family import Family

FAMILY = Family(
    "projective",
    "Projective measurements",
    experiments=("convergence", "bounds", "spacing", "commutators"),
    figures=("convergence", "bounds", "spacing", "commutators"),
)
