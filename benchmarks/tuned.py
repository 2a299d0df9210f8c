"""Each tuned path of the back ends, against the plain one that it replaces.

A path stays while it is 1.3 times faster on the work that it is meant for, or more accurate.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import zeno_lib as zeno
from benchmarks import problems
from benchmarks.figures import Figure
from benchmarks.timing import Work, compare
from zeno_lib._types import SequenceLike
from zeno_lib.evolution import actions, ball_matrix
from zeno_lib.evolution.backends import (
    balls,
    channels,
    doubles,
    dyson,
    eigenbasis,
    lindblad,
)
from zeno_lib.evolution.backends.doubles import Doubles
from zeno_lib.evolution.backends.eigenbasis import Eigenbasis
from zeno_lib.evolution.metrics import DiamondNorm, diamond
from zeno_lib.evolution.run import Run
from zeno_lib.operators import chebyshev
from zeno_lib.sequences.fields import HarmonicField
from zeno_lib.systems.generators import CommutingStrings

Switch = Callable[[], AbstractContextManager[object]]


def _set(owner: object, name: str, value: object) -> Switch:
    return partial(patch.object, owner, name, value, create=name == "_thin")


def _returning(owner: object, name: str, value: object) -> Switch:
    return _set(owner, name, lambda *arguments: value)


def _general_step(self: Doubles, run: Run) -> np.ndarray:
    return self.general_step(run, self.columns(run, None))


def _system(levels: int, real: bool = False, share: float = 0.5) -> zeno.System:
    states = range(max(1, round(share * levels)))
    return zeno.System(problems.hamiltonian(levels, real=real), states=states)


def _dense(
    levels: int, name: SequenceLike, mode: str, real: bool = False, share: float = 0.5, **options: Any
) -> Work:
    options = {"steps": problems.STEPS, "precision": "double"} | options
    return lambda: zeno.sweep(_system(levels, real, share), name, mode, **options).error.values


def _chain(qubits: int, name: str, mode: str, steps: int, controls: dict[str, Any], **options: Any) -> Work:
    """One state of an Ising chain."""

    def work() -> np.ndarray:
        system = zeno.model("ising", qubits=qubits, **controls)
        return zeno.sweep(system, name, mode, 1, steps, state=0, precision="double", **options).error.values

    return work


def _randomized_plan(levels: int) -> np.ndarray:
    return zeno.plan(_system(levels), 1, 1e-6, "randomized", sequences=["echo"]).steps.values


def paths(size: int) -> dict[str, tuple[Switch, Work]]:
    """The switch that turns each path off, and the work that it is meant for."""
    not_piecewise = type("Nothing", (), {})
    qubits, decay = size.bit_length() + 3, {"jumps": ["0.1 Z0"]}
    train = zeno.field("pulses", sequence=f"cpmg{size // 4}")
    return {
        "R in the eigenbasis of H": (
            _set(Doubles, "step", _general_step),
            _dense(size, "yoshida6", "kick"),
        ),
        "half of a palindrome": (
            _returning(Eigenbasis, "_is_palindrome", False),
            _dense(size, "suzuki6", "kick", real=True),
        ),
        "real times complex": (
            _set(eigenbasis, "times", np.matmul),
            _dense(size, "suzuki6", "kick", real=True),
        ),
        "recurring segments": (_returning(Eigenbasis, "_recurring", {}), _dense(size, "suzuki6", "kick")),
        "a thin P": (
            _set(Eigenbasis, "_thin", property(lambda self: False, lambda self, new: None)),
            _dense(size, "suzuki6", "projective", share=0.02),
        ),
        "no squaring": (
            _returning(Doubles, "_to_first_order", None),
            _dense(2 * size, "suzuki4", "projective", real=True),
        ),
        "half of a period": (_set(HarmonicField, "symmetric", False), _dense(size // 4, "sine", "control")),
        "one series for all periods": (_set(dyson, "CACHE_BYTES", 0), _dense(size // 4, "sine", "control")),
        "a field in pieces": (
            _set(doubles, "PiecewiseField", not_piecewise),
            _dense(8, train, "control"),
        ),
        "many pieces at once": (
            _set(dyson, "BATCH_BYTES", 0),
            _dense(4, train, "control"),
        ),
        "few states for a diamond norm": (
            _set(diamond, "FEW_LEVELS", 10**9),
            _dense(size // 4, "echo", "randomized"),
        ),
        "a floor for the diamond norm": (
            _returning(DiamondNorm, "floor", None),
            partial(_randomized_plan, size // 8),
        ),
        "equal durations in balls": (
            _set(balls, "_distinct", lambda times: (times, range(len(times)))),
            _dense(8, "suzuki6", "kick", precision=256, steps=4),
        ),
        "equal products in balls": (
            _set(ball_matrix, "KEPT_PRODUCTS", 0),
            _dense(8, "suzuki8", "kick", precision=256, steps=4),
        ),
        "equal segments with noise": (
            _set(channels, "KEPT_EXPONENTIALS", 0),
            _dense(min(12, size // 4), "suzuki6", "kick", pulse_error=1e-4, time=100),
        ),
        "a sparse master equation": (
            _set(lindblad, "COMPILED_FROM", 10**9),
            _chain(7, "echo", "kick", 1, decay),
        ),
        "remembered Chebyshev series": (
            _set(chebyshev, "REMEMBERED_REACH", -1),
            _chain(qubits, "suzuki4", "kick", size // 4, {}),
        ),
        "one state under a field in pieces": (
            _set(actions, "PiecewiseField", not_piecewise),
            _chain(qubits, "square", "control", 1, {}),
        ),
        "compiled Pauli pulses": (
            _set(CommutingStrings, "apply", lambda self, vectors: self.strings @ vectors),
            _chain(qubits, "periodic", "kick", 4, {"pulses": ["Z" * qubits, "Z0"]}, width=0.01),
        ),
    }


def _without(switch: Switch, work: Work) -> np.ndarray:
    with switch():
        return work()


def measure(dimension: int = 256, rounds: int = 3) -> Iterator[Figure]:
    for label, (switch, work) in paths(dimension).items():
        *_, ratio = compare(work, {"plain": partial(_without, switch, work)}, 1e-9, rounds=rounds)
        yield Figure(f"{label}: plain / tuned", ratio.value, "x")
