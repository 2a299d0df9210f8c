"""Where a processor cannot run schedule.qasm as the stated error assumes."""

from collections.abc import Collection

from zeno_lib.exports.native import Native
from zeno_lib.exports.schedules import Schedule
from zeno_lib.systems.system import System

LOOP = "The run is too long to write out, so it is a for loop. Qiskit cannot schedule that."
COIN = (
    "The random choice is a measurement and an if statement, which Qiskit cannot schedule. Export the run in "
    "kick mode, and add the random pulses before and after it yourself."
)
NO_GRID = "No grid was given, so a back end moves each pulse to its own clock and pulse alignment."
NO_WIDTH = "No width was given, so each x or sx gate makes the run longer by its own length."
MEASUREMENT = (
    "A measurement takes time, in which H acts with no pulses. The qubits wait for their gates with the "
    "ancilla, and for its readout and reset if those outlast a step. The gates may leave a virtual rz on "
    "them. If the ancilla is not coupled to each qubit that it tests, routing moves the qubits."
)
SEVERAL_TESTS = "One ancilla tests each stabilizer in turn, so the qubits wait for its readout between them."
VIRTUAL = (
    "A pulse about Z is an rz gate. On most processors that is virtual: it shifts the phase of later gates, "
    "and does not turn the qubit. It then has no width or over-rotation, and it does not decouple. Use "
    "pulses about X and Y there."
)
OTHER_AXIS = (
    "A pulse that is not a multiple of π/2 about an axis in the XY plane is built from other rotations. It "
    "keeps its instant and its ideal result, but not its axis, so its errors differ. Its rz gates may be "
    "virtual, and then do not turn the qubit."
)
TWO_GATES = (
    "A pulse is two gates in a row, so the width must be twice the length of a gate. The stated error "
    "assumes that every pulse turns at a steady rate for that whole time."
)
JOINT = (
    "R is made by turning each of its qubits, but the stated error is for one joint rotation. With a width "
    "or an over-rotation these differ. If you list R among the pulses too, they agree."
)


def differences(system: System, schedule: Schedule, pulses: Collection[list[Native]]) -> list[str]:
    """`pulses` are those that the program applies."""
    run, turns = schedule.run, [turn for pulse in pulses for turn in pulse]
    drives = max((turn.drives for turn in turns), default=0)
    applies = {
        LOOP: schedule.repeats > 1,
        COIN: run.protocol.coin,
        NO_GRID: schedule.grid is None,
        NO_WIDTH: drives and not run.pulse.width,
        MEASUREMENT: run.protocol.measurements,
        SEVERAL_TESTS: run.protocol.measurements and len(system.subspace.stabilizers) > 1,
        VIRTUAL: any(turn.keeps_axis and not turn.drives for turn in turns),
        OTHER_AXIS: not all(turn.keeps_axis for turn in turns),
        TWO_GATES: drives > 1 and run.pulse.width,
        JOINT: not (system.has_pulses or run.pulse.ideal) and any(len(pulse) > 1 for pulse in pulses),
    }
    return [sentence for sentence, holds in applies.items() if holds]
