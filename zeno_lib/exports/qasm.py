"""A schedule as OpenQASM 3 that keeps its timing and its pulses when it is transpiled.

Free evolution is a delay, and an ancilla measures each Pauli string of P. A barrier on all the qubits stands
between any two events, since Qiskit would otherwise let each qubit keep its own time. Within a pulse, delays
fill what a qubit's gates leave of the width. The steps are written out, as Qiskit schedules no loop.
"""

import json
import math
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count

from zeno_lib._checks import InputError
from zeno_lib.evolution.protocol import Kind
from zeno_lib.evolution.run import Event, Run
from zeno_lib.exports import pulses
from zeno_lib.exports.differences import differences
from zeno_lib.exports.native import natives
from zeno_lib.exports.schedules import Schedule, on_grid
from zeno_lib.sequences.group import Move
from zeno_lib.systems.generators import OnEachQubit
from zeno_lib.systems.stabilizers import Stabilizer
from zeno_lib.systems.system import System

TIME_UNITS = ("dt", "ns", "us", "ms", "s")
# A time this near to a whole number of dt, relative to the length of a step, is that number.
WHOLE = 1e-12


def obstacle(system: System, run: Run) -> str | None:
    """Why a run cannot be written as OpenQASM, if it cannot."""
    subspace = system.subspace
    causes = {
        "a control field is not a circuit": run.field,
        "the reflection was not given as one Pauli string": not (system.has_pulses or subspace.pauli),
        "not every pulse turns each qubit on its own": system.has_pulses
        and not all(
            isinstance(system.pulses.turn(move).axis, OnEachQubit) for move in run.protocol.group.listed
        ),
        "fair bits cannot pick one of these frames": len(run.protocol.tosses).bit_count() > 1,
        "the subspace to measure was not given by Pauli strings": (
            run.protocol.measurements and not subspace.stabilizers
        ),
        "measuring the stabilizers one by one would tell more than nonselective mode does": (
            Kind.MEASURE in run.protocol.kinds and not subspace.pauli
        ),
        "a delay cannot be negative": run.backward,
    }
    return next((cause for cause, holds in causes.items() if holds), None)


def _duration(time: float, unit: str, step: float) -> str:
    if unit != "dt":
        return f"{float(time)!r}{unit}"
    if abs(time - round(time)) > WHOLE * step:
        raise InputError(
            f"time_unit: expected times of a whole number of dt, found {time:.6g}; "
            "set the grid to the back end's pulse_alignment"
        )
    return f"{round(time)}dt"


def _test(system: System, string: Stabilizer) -> str:
    """It leaves `flag` in 1 if the string is −1."""
    parity = [f"c{letter} flag, q[{qubit}];" for letter, qubit in pulses.letters(system, string.label)]
    return " ".join(["reset flag;", "h flag;", *parity, *["z flag;"] * (string.sign < 0), "h flag;"])


class Program:
    """It keeps to what Qiskit loads: bits start at 0, and a sampler returns only those in a register."""

    def __init__(self, system: System, schedule: Schedule, unit: str) -> None:
        system.check_numbering("schedule.qasm")
        self._system, self._schedule, self._run, self._unit = system, schedule, schedule.run, unit
        self._qubits = system.dimension.bit_length() - 1
        self._tick = schedule.grid
        if unit == "dt" and (schedule.grid is None or schedule.grid % 1):
            self._tick = 1
        protocol, self._looped = self._run.protocol, schedule.repeats > 1
        tossed = [event.move for toss in protocol.tosses for half in self._run.around(toss) for event in half]
        self._natives = {move: natives(system, move) for move in (*protocol.moves, *tossed) if move}
        self._drives = max((turn.drives for pulse in self._natives.values() for turn in pulse), default=0)
        self._outcomes = "failed" if protocol.discards else "left"
        self._pulse = cache(self._written)
        self.differences = differences(system, schedule, self._natives.values())

    def _time(self, time: float) -> str:
        return _duration(on_grid(time, self._schedule.grid), self._unit, self._run.length)

    def _share(self, time: float, parts: int) -> float:
        """One of so many equal parts, down to a whole tick."""
        return round(time / self._tick) // parts * self._tick if self._tick else time / parts

    def _wait(self, time: float, qubits: str) -> list[str]:
        time = on_grid(time, self._tick)
        return [f"delay[{self._time(time)}] {qubits};"] if time else []

    def _written(self, move: Move) -> str:
        """The gates of each qubit are centred in the width, which the longest of all pulses fills."""
        width, words = self._run.pulse.width, list[str]()
        turns = {turn.qubit: turn for turn in self._natives[move]}
        for qubit in range(self._qubits):
            name, turn = f"q[{qubit}]", turns.get(qubit)
            if not turn:
                words += self._wait(width, name)
                continue
            spare = width - turn.drives * self._share(width, self._drives or 1)
            gates, first = f" barrier {name}; ".join(map(str, turn.gates)), self._share(spare, 2)
            words += [*self._wait(first, name), gates, *self._wait(spare - first, name)]
        return f"{' '.join(words)}  // {pulses.as_qasm(self._system, move)}"

    def _measurement(self, bits: Iterator[int]) -> Iterator[str]:
        """Each outcome has its own bit. A loop has one for all, and does not overwrite a failure."""
        for string in self._system.subspace.stabilizers:
            reading = f"{self._outcomes}[{0 if self._looped else next(bits)}] = measure flag;"
            if self._looped and self._run.protocol.discards:
                reading = f"if (failed == 0) {{ {reading} }}"
            yield f"{_test(self._system, string)} {reading}"

    def _lines(self, events: Iterable[Event], bits: Iterator[int]) -> Iterator[str]:
        """No barrier holds `flag`, so it is read and reset while the next step runs."""
        for event in events:
            if event.move:
                yield f"barrier q; {self._pulse(event.move)}"
            elif event.kind is not Kind.EVOLVE:
                yield from (f"barrier q; {line}" for line in self._measurement(bits))
            elif event.time:
                yield f"barrier q; delay[{self._time(event.time)}] q;"

    def _coin(self) -> tuple[list[str], list[str]]:
        """The lines before and after the run. Each fair bit doubles the frames that can be picked."""
        tosses, after = self._run.protocol.tosses, list[str]()
        bits = len(tosses).bit_length() - 1
        before = ["qubit coin;", f"bit[{bits}] heads;"]
        before += [f"reset coin; h coin; heads[{bit}] = measure coin;" for bit in range(bits)]
        for side, toss in enumerate(tosses[1:], 1):
            for lines, events in zip((before, after), self._run.around(toss), strict=True):
                lines += _block(f"if (heads == {side})", self._lines(events, count()))
        return before, after

    def _header(self) -> list[str]:
        system, run = self._system, self._run
        names = " ".join(name or "(a rotation)" for name in pulses.names(system))
        controls = f"pulses {names}" if system.has_pulses else f"R = {names}"
        first = "rightmost" if system.counts_from_right else "leftmost"
        notes = [f"{json.dumps(run.source.name)}, {run.steps} steps, {controls} with q[0] {first}"]
        if run.pulse.width:
            notes.append(f"Each pulse lasts {self._time(run.pulse.width)}, which the delays leave out.")
        if self.differences:
            notes.append("A processor may differ from this: see qasm_differs in schedule.json.")
        lines = ["OPENQASM 3.0;", 'include "stdgates.inc";', *(f"// {note}" for note in notes)]
        lines.append(f"qubit[{self._qubits}] q;")
        if run.protocol.measurements:
            outcomes = run.steps * run.protocol.measurements * len(system.subspace.stabilizers)
            lines += ["qubit flag;", f"bit[{1 if self._looped else outcomes}] {self._outcomes};"]
        return lines

    def _phase(self) -> float:
        """What the gates lack of the phase of the ideal run, in radians."""
        run = self._run
        step = sum(turn.missing_phase for move in run.protocol.moves if move for turn in self._natives[move])
        lacking = math.pi * (step * (run.steps % 8) % 2)  # a step lacks a multiple of π/4
        return math.remainder(lacking - pulses.stray_phase(self._system, run), math.tau)

    def text(self) -> str:
        before, after = self._coin() if self._run.protocol.coin else ([], [])
        lines, bits = [*self._header(), *before], count()
        for section in self._schedule.sections:
            if self._looped:
                lines += _block(f"for int step in [1:{section.steps}]", self._lines(section.events(), bits))
            else:
                lines += self._lines(section.events() * section.steps, bits)
        lines += [*after, "barrier q;"]
        if phase := self._phase():
            lines.append(f"gphase({phase!r});")
        return "\n".join([*lines, ""])


def _block(opening: str, lines: Iterable[str]) -> list[str]:
    return [f"{opening} {{", *(f"  {line}" for line in lines), "}"]
