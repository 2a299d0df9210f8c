"""Plans: long ones, wide ones, fields and noise.

Each plan runs in a fresh process, and its time leaves out the imports. The complex H of a chain is the real
one with every qubit turned about Z, which changes no error.
"""

import subprocess
import sys
from collections.abc import Iterator

from benchmarks import ROOT
from benchmarks.figures import Figure

ROUNDS = 5
# Work that has used this many seconds is not repeated.
PATIENCE = 4.0
PROGRAM = """
import sys, time
from zeno_lib import Noise, System, model, plan, sweep
SPINS = "Z0 Z1 + 0.8 Z1 Z2 + 0.3 X0 + 0.2 Y1 + 0.4 X1 X2"
CODE = "0.2 Z0 - 0.13 Z1 + 0.31 Z2 + 0.08 Z3 + 0.05 X0 - 0.04 X1 + 0.03 Y2 + 0.05 X3"
CODE += " + 0.047 Z0 Z1 + 0.047 Z1 Z2 + 0.047 Z2 Z3"
CHECKS, PENALTY = ["XXXX", "ZZZZ"], "1 - 0.5 XXXX - 0.5 ZZZZ"
PAIR = "0.3 ZZ + 0.1 XX + 0.1 YY + 0.2 ZI + 0.5 IX"

def chain(qubits, **field):
    terms = [f"{x} {letter}{i}" for letter, x in field.items() for i in range(qubits)]
    return System(" + ".join([f"Z{i} Z{i + 1}" for i in range(qubits - 1)] + terms), reflection="Z0")

def decaying(system, t1):
    jumps = [f"{t1**-0.5} σ-{i}" for i in range(system.dimension.bit_length() - 1)]
    return System(system.operator, system.projector, jumps=jumps)

System("Z", reflection="Z")
start = time.process_time()
eval(sys.argv[1])
print(time.process_time() - start)
"""
PLANS = {
    "three spins, t = 300": 'plan(System(SPINS, reflection="ZZZ"), 300, 1e-4)',
    "a large gap, t = 70": 'plan(System("30 Z + 0.1 X", reflection="Z"), 70, 1e-5)',
    "a transmon, t = 200": 'plan(model("transmon", levels=4), 200, 1e-5)',
    **{
        f"{qubits} qubits, {kind} H": f"plan(chain({qubits}, {field}), 1, 1e-6)"
        for qubits in (6, 8, 9)
        for kind, field in (("real", "X=1"), ("complex", "X=0.8, Y=0.6"))
    },
    "fields in hertz": 'plan(System("1.57e10 Z + 1e6 X", reflection="Z"), 1e-5, 1e-3, "control")',
    "one row with an over-rotation": 'plan(System(PAIR, pulses=["XI", "YI"]), '
    '10, 1e-5, "kick", metric="infidelity", over_rotation=0.01, sequences=["suzuki2"])',
    "a penalty with decay": 'plan(System(CODE, penalty=PENALTY, jumps=["0.003 σ-0"]), 10, 1e-3, "control")',
    "fields with noise": 'plan(decaying(System(SPINS, reflection="ZZZ"), 1e5), 10, 1e-3, "control")',
    "an NV centre": 'plan(System("0 Z", pulses=["X"], noise=[Noise("0.5 Z", 3.6, 25)]), 10, 0.01, "kick")',
    "one qubit with 1/f noise": 'plan(System("0.1 Z", pulses=["X", "Y"], '
    'noise=[Noise("0.5 Z", spectrum=[(1e-3, 1), (100, 1e-5)])]), 50, 0.01, "kick")',
    "three qubits, each with a noise": 'plan(System("0.3 Z0 Z1 + 0.2 Z1 Z2 + 0.1 Z0", pulses=["XXX", "YYY"], '
    'noise=[Noise(f"0.5 Z{i}", 1, 25) for i in range(3)]), 10, 0.01, "kick")',
}
NOISY = 'decaying(model("ising", qubits=5), 1e5)'
# Each is planned with and without a calibration.
CALIBRATED = {
    "16 frames with real pulses": 'System("0.3 Z0 Z1 + 0.2 X1 X2 + 0.3 Z0 + 0.2 X1 + 0.4 Y2", '
    'pulses=["XII", "ZII", "IXI", "IZI"]), 12, 0.2, "kick", observable="Z0", over_rotation=0.01, width=0.002',
    "three spins": 'System(SPINS, reflection="ZZZ"), 10, 1e-4',
    "three spins with decay": 'decaying(System(SPINS, reflection="ZZZ"), 1e5), 10, 1e-3',
    "6 qubits": "chain(6, X=1), 2, 1e-5",
}
CALIBRATIONS = (0.2, 0.05, 0.05, 0.05)
PULSED = 'plan(System(CODE, stabilizers=CHECKS, pulses=CHECKS), 10, 1e-4, "kick")'


def seconds(expression: str) -> float:
    """Those of its quickest run."""
    command, times = [sys.executable, "-c", PROGRAM, expression], list[float]()
    while len(times) < ROUNDS and sum(times) < PATIENCE:
        times.append(float(subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout))
    return min(times)


def measure() -> Iterator[Figure]:
    for label, expression in PLANS.items():
        yield Figure(label, seconds(expression), "s")
    planned, one_run = (
        seconds(f"plan({NOISY}, 10, 1e-3)"),
        seconds(f'sweep({NOISY}, "suzuki4", time=10, steps=16)'),
    )
    yield Figure("5 qubits with decay", planned, "s")
    yield Figure("  that plan / one run of suzuki4", planned / one_run, "x")
    yield Figure("the 4-qubit code with its pulses", seconds(PULSED), "s")
    for (label, asked), share in zip(CALIBRATED.items(), CALIBRATIONS, strict=True):
        ratio = seconds(f"plan({asked}, calibration={share})") / seconds(f"plan({asked})")
        yield Figure(f"{label}: calibration {share} / none", ratio, "x")
