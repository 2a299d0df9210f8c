from zeno_lib.paper.family import Family

FAMILY = Family(
    "kick",
    "Unitary kicks",
    experiments=("convergence", "general", "reflections", "qubit"),
    figures=("convergence", "bounds", "commutator"),
)
