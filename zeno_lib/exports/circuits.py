"""A run as a Qiskit circuit. Qiskit is optional, so the modules that need it are imported only on a call."""

from __future__ import annotations

import importlib.util
import warnings
from typing import TYPE_CHECKING

from zeno_lib._checks import InputError, positive, refuse
from zeno_lib._limits import MAX_SCHEDULE_EVENTS
from zeno_lib._progress import Progress
from zeno_lib._types import SequenceLike
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.subject import choose_subject
from zeno_lib.evolution.sweeps import step_count
from zeno_lib.systems.system import System, as_system

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def _check(system: System, run: Run, ancillas: bool) -> None:
    if run.field:
        raise InputError("mode: a control field is not a circuit; `export` writes its waveform")
    if system.dimension.bit_count() != 1:
        raise InputError(f"system: expected qubits for a circuit, found dimension {system.dimension}")
    if (count := run.steps * len(run.protocol.kinds)) > MAX_SCHEDULE_EVENTS:
        raise InputError(
            f"steps: expected a circuit of up to {MAX_SCHEDULE_EVENTS:,} events, found {count:,}"
        )
    group = run.protocol.group
    if run.protocol.coin and system.has_pulses and not system.pulses.group_of(group.listed).commutes:
        raise InputError(f"mode: a circuit in {run.mode} mode needs pulses that commute up to a phase")
    if ancillas not in (True, False):
        raise refuse("ancillas", "True or False", ancillas)
    if not system.subspace.constraints and ancillas:
        warnings.warn("ancillas: this changes nothing, as P was not given by constraints", stacklevel=3)
    if importlib.util.find_spec("qiskit") is None:
        raise ModuleNotFoundError(
            "zeno.circuit needs Qiskit: install zeno with its extra [qiskit]", name="qiskit"
        )
    system.check_numbering("the circuit")
    run.warn_of_unused(system)


def circuit(
    system: System,
    sequence: SequenceLike,
    *,
    time: float,
    steps: int,
    mode: str = "projective",
    ancillas: bool = False,
    metric: str | None = None,
) -> QuantumCircuit:
    """Build a run as a Qiskit circuit that keeps its error when it is transpiled.

    Each evolution exp(−iHτ) is one operation that carries its own synthesis into gates. That is exact if the
    terms of H commute. Otherwise it is the cheapest product formula, or decomposition of the matrix, that
    keeps the run within 1.1 times the error that `sweep` states without noise. A warning says so if that is
    too dear, or if the run is too large to check.

    The circuit holds no noise. This function needs the extra `qiskit`.

    Args:
        system: A system of qubits. To be reflected about or measured, P must be given by Pauli strings,
            basis states or constraints. Jumps are no part of a circuit or of its error.
        sequence: A name from the catalogue, or a `Sequence`.
        time: The time for which the ideal dynamics is to run.
        steps: How many times the sequence is repeated in that time.
        mode: `"projective"`, `"nonselective"`, `"kick"` or `"randomized"`.
        ancillas: Allow further qubits on which constraints are tested by arithmetic, where that takes
            fewer two-qubit gates. They must start in 0, and are returned to 0.
        metric: The error to keep: `"operator"`, `"subspace"`, `"infidelity"` or `"leakage"`. By default it
            is the first, or the infidelity in nonselective mode.

    Returns:
        The circuit. The system is its register `q`, which any `ancilla` follows. Each measurement has a bit
        in the register `outside`, which reads 0 in P; in projective mode, keep the shots in which all do.
        Its `metadata` gives its `error`, the `stated_error` for exact evolution, and its `two_qubit_gates`
        for the evolution, the reflections and the measurements. An error that is not known is None.

    Example:
        >>> built = circuit(System("ZZ + 0.3 XI", reflection="ZZ"), "suzuki4", time=1, steps=2, mode="kick")
        >>> built.num_qubits, built.count_ops()["PauliEvolution"]
        (2, 22)
        >>> built.metadata["error"] <= 1.1 * built.metadata["stated_error"]
        True
    """
    source = as_source(sequence, mode, as_system(system))
    run = Run(source, mode, positive("time", time), step_count(steps))
    _check(system, run, ancillas)
    from zeno_lib.exports.assembly import Assembly

    with Progress("building the circuit"):
        return Assembly(system, run, ancillas).circuit(choose_subject(system, run, metric=metric).probe)
