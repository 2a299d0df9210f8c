"""A run's circuit, from one small circuit for each kind of event."""

import math
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from qiskit import AncillaRegister, ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.circuit.library import RYGate

from zeno_lib.evolution.probe import Probe
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.exports import gates, pulses, transpiling
from zeno_lib.exports.constructions import Construction
from zeno_lib.exports.guards import guarded
from zeno_lib.exports.run_circuit import RunCircuit
from zeno_lib.exports.synthesis import Synthesis
from zeno_lib.sequences.group import Move
from zeno_lib.systems.system import System

SHARES = {Kind.EVOLVE: "evolution", Kind.PULSE: "reflections"}
# A larger circuit gets its barriers without a test of whether it needs them.
MAX_TESTED_QUBITS, MAX_TESTED_GATES = 12, 10_000


class Assembly:
    """Qubits come in this order: the system's, the ancillas that all events share, and the coins."""

    def __init__(self, system: System, run: Run, ancillas: bool) -> None:
        self._system, self._run, self._ancillas = system, run, ancillas
        self._qubits, group = system.dimension.bit_length() - 1, run.protocol.group
        # A pulse that multiplies the number of frames by f is applied 0 to f − 1 times, with f − 1 coins.
        factors = group.generators.items() if run.protocol.coin else ()
        self._coins = [(pulse, f, left) for pulse, f in factors for left in range(f, 1, -1)]
        there = [(Event(Kind.PULSE, 0.0, move), coin) for coin, (move, *_) in enumerate(self._coins, 1)]
        back = [(replace(e, move=group.undone((e.move,))[0]), coin) for e, coin in there[::-1] if e.move]
        # Each event, with the coin that controls it, counted from 1. Its frame changes no gate.
        self._events = there + [(replace(event, frame=0), 0) for event in run.events()] * run.steps + back
        self._fences_pulses = gates.needs_fences(system, filter(None, set(run.protocol.moves)))

    @cached_property
    def _ways(self) -> list[Construction]:
        return gates.constructions(self._system, self._ancillas)

    def _part(self, move: Move | None, controlled: bool) -> QuantumCircuit:
        """A pulse or else a measurement, in the fewest two-qubit gates. A control is one last qubit."""
        if not move:
            return min(self._ways, key=lambda way: way.cost(measured=True)).measurement()
        if not self._system.has_pulses and (controlled or not self._system.subspace.pauli):
            cheapest = min(self._ways, key=lambda way: way.cost(controlled))
            return transpiling.packed("reflection", cheapest.reflection(controlled))
        if not controlled:
            return (gates.driven if self._fences_pulses else gates.pulse)(self._system, move)
        built, size = gates.pulse(self._system, move).control(1, annotated=False), self._qubits
        built = QuantumCircuit(size + 1).compose(built, [size, *range(size)])
        return transpiling.packed("pulse", transpiling.lowered(built))

    def _joined(self, parts: Mapping[tuple[Event, bool], QuantumCircuit]) -> QuantumCircuit:
        run = self._run
        first_coin = max(part.num_qubits - controlled for (_, controlled), part in parts.items())
        built = RunCircuit(QuantumRegister(self._qubits, "q"), name=run.source.name)
        built.global_phase = -pulses.stray_phase(self._system, run)
        if ancillas := first_coin - self._qubits + len(self._coins):
            built.add_register(AncillaRegister(ancillas, "ancilla"))
        if run.protocol.measurements:
            built.add_register(ClassicalRegister(run.steps * run.protocol.measurements, "outside"))
        for coin, (_, factor, left) in enumerate(self._coins, first_coin):
            # Of the numbers of pulses that are left, this coin picks the least with the chance 1/left.
            toss = RYGate(2 * math.acos(left**-0.5))
            built.append(*((toss, [coin]) if left == factor else (toss.control(1), [coin - 1, coin])))
        bits = iter(built.clbits)
        for event, coin in self._events:
            part = parts[event, bool(coin)]
            qubits = [*range(part.num_qubits - 1), first_coin + coin - 1 if coin else part.num_qubits - 1]
            built.compose(part, qubits, [next(bits) for _ in part.clbits], inplace=True, copy=False)
        return built

    def circuit(self, probe: Probe) -> QuantumCircuit:
        """Barriers are left out only where the transpiler can do no harm without them."""
        uses = Counter((event, bool(coin)) for event, coin in self._events)
        parts = {key: self._part(key[0].move, key[1]) for key in uses if key[0].kind is not Kind.EVOLVE}
        run, synthesis = self._run, Synthesis(self._system, self._run, probe)
        formula, error, caveat = synthesis.choice()
        parts |= {key: formula.circuit(key[0].time) for key in uses if key not in parts}
        counts = dict.fromkeys(("evolution", "reflections", "measurements"), 0)
        built, size, barriers = self._joined(parts), 0, True
        for key, number in uses.items():
            two_qubit, total = transpiling.gate_counts(parts[key])
            counts[SHARES.get(key[0].kind, "measurements")] += number * two_qubit
            size += number * total
        if not math.isnan(error) and size <= MAX_TESTED_GATES and built.num_qubits <= MAX_TESTED_QUBITS:
            slip = transpiling.disturbance(built, self._qubits)
            # For a machine that must route qubits, Qiskit forms an evolution from other blocks than these.
            slip += (
                transpiling.BLOCK_LOSS * counts["evolution"] if self._qubits > transpiling.BLOCK_QUBITS else 0
            )
            barriers = error + probe.metric.moved(error, slip) > synthesis.goal
        if barriers:
            built = self._joined({key: guarded(part) for key, part in parts.items()})
        if caveat:
            warnings.warn(f"circuit: {caveat}", stacklevel=3)
        built.metadata = {
            "sequence": run.source.name,
            "mode": run.mode,
            "time": run.time,
            "steps": run.steps,
            "metric": probe.metric.name,
            "stated_error": None if math.isnan(synthesis.stated.error) else synthesis.stated.error,
            "error": None if math.isnan(error) else error,
            "from_below": synthesis.stated.from_below,
            "synthesis": str(formula),
            "barriers": barriers or self._fences_pulses,
            "caveat": caveat or None,
            "two_qubit_gates": counts | {"total": sum(counts.values())},
        }
        return built
