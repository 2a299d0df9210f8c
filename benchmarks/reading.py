"""Reading large text files. The time should grow in proportion to the length, for a refused file too."""

import contextlib
import json
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import zeno_lib as zeno
from benchmarks.figures import Figure
from benchmarks.timing import race

# Long runs of one of these would make a careless regular expression take quadratic time.
RUNS = (" ", "\n", "1", "1.", "1 ", "[", '"', "\\", "i", "Z", "+", "a.", ",", "(", "10-", "X0")


def _files(count: int) -> dict[str, list[str]]:
    rng = np.random.default_rng(0)
    terms = {"".join(letters): rng.normal() for letters in rng.choice(list("IXYZ"), (count, 12))}
    return {
        "sum": ["\n".join(f"{value:+.6f} {label}" for label, value in terms.items())],
        "table": ["\n".join(f"{label},{value:.6f}" for label, value in terms.items())],
        "JSON": [json.dumps(terms)],
        "refused runs": [start + run * (count // 2) + "?" for start in ("1", "Z ", '{"') for run in RUNS],
    }


def _load(path: Path, texts: list[str]) -> None:
    for text in texts:
        path.write_text(text)
        with contextlib.suppress(*([ValueError] if text.endswith("?") else [])):
            zeno.load_operator(path)


def measure(count: int = 50_000) -> Iterator[Figure]:
    small, large = _files(count // 10), _files(count)
    with tempfile.TemporaryDirectory() as folder:
        load = partial(_load, Path(folder) / "h.txt")
        for name in large:
            times = race({"small": partial(load, small[name]), "large": partial(load, large[name])})
            yield Figure(f"{name}, of length {count:,}", times["large"].seconds, "s")
            yield Figure("  / a tenth of the length", times["large"].seconds / times["small"].seconds, "x")
