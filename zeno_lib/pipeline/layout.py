"""What each family computes and draws, and where every file goes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Family:
    """Each name is a function of `zeno_lib.experiments.<family>` or `zeno_lib.plots.<family>`."""

    title: str
    experiments: tuple[str, ...]
    figures: tuple[str, ...]
    claims: bool = True


FAMILIES = {
    "projective": Family(
        "Projective measurements",
        ("convergence", "bounds", "spacing", "commutators"),
        ("convergence", "bounds", "spacing", "commutators"),
    ),
    "kick": Family(
        "Unitary kicks",
        ("convergence", "general", "reflections", "qubit"),
        ("convergence", "bounds", "commutator"),
    ),
    "control": Family(
        "Control fields",
        ("convergence", "amplitudes", "magnus", "pulses"),
        ("convergence", "magnus", "pulses"),
    ),
    "compact": Family(
        "Compact sequences", ("convergence", "expansion", "general"), ("convergence", "counts")
    ),
    "udd": Family(
        "Uhrig sequences",
        ("errors", "weak", "subleading", "crossover", "pure", "words"),
        ("errors", "printed", "weak", "crossover", "pure"),
    ),
    "randomized": Family(
        "Randomization",
        ("couplings", "lengths", "states", "diamond", "mixing", "rotations"),
        ("trace_distance", "diamond", "mixing"),
    ),
    "comparison": Family("All sequences compared", ("operations",), ("operations",), claims=False),
    "beyond": Family(
        "Beyond the paper",
        ("orders", "counts", "certificates", "race", "obstructions", "forward", "resources", "smooth"),
        ("orders", "race", "forward", "fields"),
    ),
}

RESULT = "data/results/{family}/{experiment}.nc"
VERDICTS = "data/results/{family}/verdicts.json"
FIGURES = "figures/{family}"
FIGURE = FIGURES + "/{figure}.{format}"
REPORT = "report/index.html"
ALL_VERDICTS = "report/verdicts.json"

STUDY_RESULT = "data/results/studies/{study}/{result}.nc"
STUDY_POINT = "data/results/studies/{study}/points/{point}.nc"
STUDY_FIGURES = "figures/studies/{study}"
STUDY_EXPORT = "report/studies/{study}"
STUDY_PAGE = "report/studies/{study}.html"

SEARCH_RESULT = "data/results/search/{search}.json"
SEARCH_SUMMARY = "report/search.json"


def results(family: str) -> dict[str, str]:
    return {name: RESULT.format(family=family, experiment=name) for name in FAMILIES[family].experiments}
