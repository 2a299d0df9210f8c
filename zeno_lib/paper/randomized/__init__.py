from zeno_lib.paper.family import Family

FAMILY = Family(
    "randomized",
    "Randomization",
    experiments=("couplings", "lengths", "states", "diamond", "mixing", "rotations"),
    figures=("trace_distance", "diamond", "mixing"),
)
