"""Leakage under noise with a memory."""

import xarray as xr

from zeno_lib.paper import tables
from zeno_lib.paper.tables import Row, Settings
from zeno_lib.systems.fluctuations import Noise
from zeno_lib.systems.system import System

# This conserves ZZ, so that only the coupling X0 leads out of P.
CONSERVING = "Z0 Z1 + 0.3 X0 X1 + 0.2 Z0"
COUPLING = 0.05
# A leakage with noise is computed in doubles, to some 1e-13. Four digits leave a slope good to 3e-4.
FOUR_DIGITS = 1e-4
NAMES = {"error": "leakage", "resolved": "error has four good digits"}


def _leakage(system: System, name: str, mode: str, time: float, steps: int) -> Row:
    point = tables.point({"precision": "auto"}, system, name, mode, time, steps, metric="leakage")
    row = tables.estimate(point["error"], point["uncertainty"])
    return row | {"resolved": point["uncertainty"] <= FOUR_DIGITS * point["error"]}


def antizeno(settings: Settings) -> xr.Dataset:
    """A qubit with the splitting 1, and a transverse noise whose line lies at 4."""
    system = System("0.5 Z", reflection="Z", noise=[Noise("X", rms=0.02, memory=10, frequency=4)])
    steps = sorted({round(2 ** (n / 4)) for n in range(33)} | {2**n for n in range(8, 15)})
    return tables.table(
        lambda name, count: _leakage(system, name, "projective", 20.0, count),
        NAMES,
        sequence=["standard", "echo"],
        steps=steps,
    )


def reversal(settings: Settings) -> xr.Dataset:
    """One coupling as a term of H, which −H reverses, and as two kinds of noise, which it does not."""
    systems = {
        "part of H": System(f"{CONSERVING} + {COUPLING} X0", reflection="ZZ"),
        "constant noise": System(CONSERVING, reflection="ZZ", noise=[Noise("X0", COUPLING)]),
        "noise with memory 2": System(CONSERVING, reflection="ZZ", noise=[Noise("X0", COUPLING, memory=2)]),
    }
    return tables.table(
        lambda origin, mode, name, count: _leakage(systems[origin], name, mode, 5.0, count),
        NAMES | {"origin": "what the coupling is"},
        origin=systems,
        mode=["projective", "kick"],
        sequence=["standard", "suzuki2", "udd4", "suzuki4"],
        steps=sorted({round(2 ** (n / 2)) for n in range(4, 21)}),
    )
