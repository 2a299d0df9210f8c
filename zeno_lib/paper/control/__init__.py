from zeno_lib.paper.family import Family

FAMILY = Family(
    "control",
    "Control fields",
    experiments=("convergence", "amplitudes", "magnus", "pulses"),
    figures=("convergence", "magnus", "pulses"),
)
