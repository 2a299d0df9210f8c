"""A run as a Qiskit circuit. Qiskit is optional, and is imported only here and in `gates`."""

from __future__ import annotations

import importlib.util
from typing import TYPE_CHECKING

from zeno_lib._checks import InputError, positive
from zeno_lib._limits import MAX_SCHEDULE_EVENTS
from zeno_lib.evolution.protocol import Kind, as_source
from zeno_lib.evolution.run import Run
from zeno_lib.evolution.sweeps import step_count
from zeno_lib.systems.system import System, as_system

if TYPE_CHECKING:
    from qiskit import QuantumCircuit


def circuit(
    system: System, sequence: object, *, time: float, steps: int, mode: str = "projective"
) -> QuantumCircuit:
    """The run on the register `q`, numbered as in the tool that H came from. It needs the extra `qiskit`.

    Evolution is one gate for exp(−iHτ), with τ < 0 under −H. The errors that zeno states leave out that
    gate's own synthesis. P must be given by Pauli strings, or be spanned by basis states.

    Each measurement has a bit in the register `outside`, which reads 0 in P; in projective mode keep the
    shots in which all do. An `ancilla` follows `q` where a measurement needs one, or holds the coin of a
    randomized run.

    >>> built = circuit(System("ZZ + 0.3 XI", reflection="ZZ"), "suzuki4", time=1, steps=2, mode="kick")
    >>> built.num_qubits, built.count_ops()["PauliEvolution"]
    (2, 22)
    """
    run = Run(as_source(sequence, mode), mode, positive("time", time), step_count(steps))
    qubits = as_system(system).dimension.bit_length() - 1
    if run.field:
        raise InputError("mode: a control field is not a circuit; `export` writes its waveform")
    if 2**qubits != system.dimension:
        raise InputError(f"system: expected qubits for a circuit, found dimension {system.dimension}")
    if (count := run.steps * len(run.protocol.kinds)) > MAX_SCHEDULE_EVENTS:
        raise InputError(
            f"steps: expected a circuit of up to {MAX_SCHEDULE_EVENTS:,} events, found {count:,}"
        )
    if importlib.util.find_spec("qiskit") is None:
        raise ModuleNotFoundError(
            "zeno.circuit needs Qiskit: install zeno with its extra [qiskit]", name="qiskit"
        )
    from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister

    from zeno_lib.planning.gates import Gates

    gates, protocol = Gates(system), run.protocol
    built = QuantumCircuit(QuantumRegister(qubits, "q"), name=run.source.name)
    built.metadata = {"sequence": run.source.name, "mode": mode, "time": run.time, "steps": run.steps}
    # The coin comes last, and a measurement uses the first ancilla if it needs one.
    if ancillas := protocol.coin + bool(protocol.measurements and gates.measures_by_ancilla):
        built.add_register(AncillaRegister(ancillas, "ancilla"))
    if protocol.measurements:
        built.add_register(ClassicalRegister(run.steps * protocol.measurements, "outside"))
    if protocol.coin:
        built.h(built.num_qubits - 1)
        gates.reflect(built, control=built.num_qubits - 1)
    events, bits = run.events(), iter(built.clbits)
    evolutions = {event.time: gates.evolution(event.time) for event in events if event.kind is Kind.EVOLVE}
    for _ in range(run.steps):
        for kind, duration in events:
            if kind is Kind.EVOLVE:
                built.append(evolutions[duration], range(qubits), copy=False)
            elif kind is Kind.REFLECT:
                gates.reflect(built)
            else:
                gates.measure(built, next(bits))
    if protocol.coin:
        gates.reflect(built, control=built.num_qubits - 1)
    return built
