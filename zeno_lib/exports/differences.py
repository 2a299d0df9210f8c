"""Where a processor cannot run schedule.qasm as the stated error assumes."""

from collections.abc import Collection

from zeno_lib.exports.native import Native
from zeno_lib.exports.schedules import Schedule
from zeno_lib.systems.system import System

LOOP = "The run is too long to write out, so it is a `for` loop. Qiskit cannot schedule that."
COIN = (
    "The coin is a measurement and an `if`, which Qiskit cannot schedule. Export the run in kick mode, and "
    "add the random pulses before and after it yourself."
)
NO_GRID = "There is no `grid`, so a back end rounds each delay to its own clock."
NO_WIDTH = "There is no `width`, so each x or sx gate makes the run longer by its own length."
MEASUREMENT = (
    "A measurement takes time, in which H acts with no pulses. The qubits wait for their gates with `flag`, "
    "and for its readout and reset if those outlast a step. If `flag` is not coupled to each qubit that it "
    "tests, routing moves the qubits."
)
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
SEVERAL_GATES = "The longest pulse is {0} gates in a row, so `width` must be {0} times the length of a gate."
JOINT = (
    "R is made by turning each of its qubits, but the stated error is for one joint rotation. With a `width` "
    "or an `over_rotation` these differ, so list R under `pulses` too."
)


def differences(system: System, schedule: Schedule, unit: str, pulses: Collection[list[Native]]) -> list[str]:
    """`pulses` are those that the program applies."""
    run, turns = schedule.run, [turn for pulse in pulses for turn in pulse]
    drives = max((turn.drives for turn in turns), default=0)
    applies = {
        LOOP: schedule.repeats > 1,
        COIN: run.protocol.coin,
        NO_GRID: schedule.grid is None and unit != "dt",
        NO_WIDTH: drives and not run.pulse.width,
        MEASUREMENT: run.protocol.measurements,
        VIRTUAL: any(turn.keeps_axis and not turn.drives for turn in turns),
        OTHER_AXIS: not all(turn.keeps_axis for turn in turns),
        SEVERAL_GATES.format(drives): drives > 1 and run.pulse.width,
        JOINT: not (system.has_pulses or run.pulse.ideal) and any(len(pulse) > 1 for pulse in pulses),
    }
    return [sentence for sentence, holds in applies.items() if holds]
