"""Errors under several pulses, and under a penalty."""

from functools import cache

import numpy as np
import xarray as xr
from flint import acb, acb_mat, arb, ctx

from zeno_lib.evolution.backends.deviations import repeat
from zeno_lib.evolution.ball_matrix import BallMatrix, in_order
from zeno_lib.evolution.metrics.distances import spectral
from zeno_lib.evolution.protocol import as_source
from zeno_lib.evolution.run import Run
from zeno_lib.paper import tables
from zeno_lib.paper.tables import Row, Settings, column
from zeno_lib.sequences.field_catalogue import field
from zeno_lib.sequences.fields import Field
from zeno_lib.sequences.pulses import Pulse
from zeno_lib.systems.models import gaussian
from zeno_lib.systems.system import System
from zeno_lib.theory.order import order

TIME = 10.0
# A qubit's X and Y make four frames. The second qubit is its bath.
PAULI = ["XI", "YI"]
# The step lengths and couplings from which the scans start. In each regime one term of the error rules.
REGIMES = {
    "weak coupling": {"length": 0.25, "coupling": 1e-32},
    "short steps": {"length": 1e-10, "coupling": 1e-4},
}
# The powers of ω = exp(2πi/3) on the diagonal of a pulse with period three.
CLOCK = (0, 0, 1, 1, 2, 2)
PULSES = 720
# Four qubits, whose fields lead out of the [[4,2,2]] code, and the number of its checks that fail.
FIELDS = "0.2 Z0 - 0.13 Z1 + 0.31 Z2 + 0.08 Z3 + 0.05 X0 - 0.04 X1 + 0.03 Y2 + 0.05 X3"
COUPLINGS = "0.047 Z0 Z1 + 0.047 Z1 Z2 + 0.047 Z2 Z3"
CODE = f"{FIELDS} + {COUPLINGS}"
CHECKS = "IIII - 0.5 XXXX - 0.5 ZZZZ"
# The forward sequences that compete for the least error, with up to so many pulses. The first are standard.
STANDARD = ["xy4", "xy8", "xy16", "kdd", "ur8", "ur12", "ur16", "ur20"]
TIMED = [
    "suzuki2",
    "cpmg4",
    "udd4",
    "weak4",
    "weak2_mirror",
    "weak4_mirror",
    "weak6_mirror",
    "nudd2",
    "nudd4",
]
CONTEST_PULSES = 240


def _clock_error(system: System, run: Run) -> Row:
    """‖Wᴺ − V‖ in balls, with the exact ω in the pulse. A `System` knows that pulse only in doubles."""
    with ctx.workprec(256):
        omega, size = (acb(2) / 3).exp_pi_i(), system.dimension
        pulse = BallMatrix(acb_mat([[omega**n * (i == j) for j in range(size)] for i, n in enumerate(CLOCK)]))
        frames = [BallMatrix(np.eye(size)), pulse, pulse @ pulse]
        seen = [frame.conj().T @ BallMatrix(system.hamiltonian) @ frame for frame in frames]
        # The power of the pulse at each event. An inverse pulse has the sign −1.
        powers = np.cumsum([move.sign if move else 0 for move in run.protocol.moves]) % 3
        powers, times = powers[[move is None for move in run.protocol.moves]], run.exact_free_times()
        step = in_order(range(len(times)), lambda j: (seen[powers[j]] * times[j]).evolution())
        ideal = ((seen[0] + seen[1] + seen[2]) * (arb(run.time) / 3)).evolution()
        return tables.estimate(*spectral(*(repeat(step, run.steps, BallMatrix.__matmul__) - ideal).doubles()))


def lifted(settings: Settings) -> xr.Dataset:
    """Sequences of reflections, spread over more frames than two."""
    rng = np.random.default_rng(settings["seed"])
    four = System(gaussian(rng, 4), pulses=PAULI)
    clock = System(gaussian(rng, len(CLOCK)), pulses=[np.diag(np.exp(2j * np.pi / 3 * np.array(CLOCK)))])

    def row(label: str, name: str, steps: int) -> Row:
        if "clock" in label:
            return _clock_error(clock, Run(as_source(name, "kick", clock), "kick", TIME, steps))
        point = tables.point(settings, four, name, "kick", TIME, steps)
        return {key: point[key] for key in tables.ESTIMATE}

    names = ["echo", "suzuki2", "compact4", "suzuki4", "blanes_moan6"]
    axes = {"system": ["random, four frames", "random, a clock of three"], "sequence": names}
    dataset = tables.table(row, {"system": "H and its pulses"}, **axes, steps=[2**n for n in range(2, 11)])
    orders = [int(order(name, "kick")) for name in names]
    return dataset.assign(order=column("sequence", orders, "order with one reflection, in kick mode"))


@cache
def _qubit_and_bath(seed: int, coupling: float, traced: bool = False) -> System:
    """H = IZ + a random coupling of this norm. It has no diagonal, so that no rounding to IZ can lose it."""
    labels = [qubit + bath for qubit in "XYZ" for bath in "IXYZ" if qubit + bath not in ("ZI", "ZZ")]
    terms = dict(zip(labels, np.random.default_rng(seed).normal(size=len(labels)).tolist(), strict=True))
    scale = coupling / System(terms, pulses=PAULI).norm
    terms = {"IZ": 1.0} | {label: scale * weight for label, weight in terms.items()}
    return System(terms, pulses=PAULI, bath=[1] if traced else None, qubit_order="left")


def weak(settings: Settings) -> xr.Dataset:
    """One step of Kim and Marvian's sequences, as its length or the coupling falls."""

    def row(regime: str, name: str, variable: str, factor: float) -> Row:
        values = REGIMES[regime] | {variable: REGIMES[regime][variable] * factor}
        system = _qubit_and_bath(settings["seed"], values["coupling"])
        return tables.point(settings, system, name, "kick", values["length"]) | {"value": values[variable]}

    names = [f"weak{k}{ending}" for ending in ("", "_mirror") for k in (2, 3, 4, 6, 8)]
    long_names = {"regime": "where the scan starts", "value": "value of the quantity that is scaled"}
    dataset = tables.table(
        row,
        long_names,
        regime=REGIMES,
        sequence=names,
        variable=["length", "coupling"],
        factor=tables.FACTORS[:4],
    )
    return dataset.assign_coords(generic=column((), True, tables.NAMES["generic"]))


def budgets(settings: Settings) -> xr.Dataset:
    """Forward sequences on the same qubit and bath, each for as many steps as `PULSES` pulses allow."""

    def row(name: str, coupling: float) -> Row:
        system = _qubit_and_bath(settings["seed"], coupling)
        steps = int(PULSES // Run(as_source(name, "kick", system), "kick", TIME, 1).operations)
        return tables.point(settings, system, name, "kick", TIME, steps) | {"steps": steps}

    names = ["periodic", "suzuki2", "weak4", "weak4_mirror", "xy8"]
    dataset = tables.table(row, sequence=names, coupling=np.geomspace(1e-6, 1, 13).tolist())
    return dataset.assign_attrs(time=TIME, pulses=PULSES)


@cache
def _code(coupling: float) -> System:
    """The [[4,2,2]] code, with its fields scaled to this norm."""
    checks = ["XXXX", "ZZZZ"]
    scale = coupling / System(FIELDS, pulses=checks).norm
    return System(f"{scale!r} ({FIELDS}) + {COUPLINGS}", stabilizers=checks, pulses=checks)


def winners(settings: Settings) -> xr.Dataset:
    """Standard sequences against those with chosen times, each in the better order of its two pulses."""

    def row(label: str, coupling: float, over_rotation: float, name: str) -> Row:
        system = _code(coupling) if "code" in label else _qubit_and_bath(settings["seed"], coupling, True)
        steps = int(CONTEST_PULSES // Run(as_source(name, "kick", system), "kick", TIME, 1).operations)
        asked = "kick", TIME, steps, None, "infidelity", Pulse(over_rotation)
        points = [tables.point({"precision": "double"}, system, name + o, *asked) for o in ("", "[1,0]")]
        best = min(points, key=lambda point: point["error"])
        return {key: best[key] for key in tables.ESTIMATE}

    long_names = {
        "system": "H and its pulses",
        "error": "infidelity, at t = 10",
        "over_rotation": "share by which each pulse turns too far",
    }
    dataset = tables.table(
        row,
        long_names,
        system=["random, a qubit with a bath", "the [[4,2,2]] code"],
        coupling=[1e-2, 1e-1, 1.0, 10.0],
        over_rotation=[1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1],
        sequence=STANDARD + TIMED,
    )
    is_standard = column("sequence", dataset.sequence.isin(STANDARD), "it is a standard sequence")
    return dataset.assign_coords(is_standard=is_standard).assign_attrs(time=TIME, pulses=CONTEST_PULSES)


def penalties(settings: Settings) -> xr.Dataset:
    """A static and an alternating penalty at equal peaks, as designed and 1% too strong."""
    hamiltonian = gaussian(np.random.default_rng(settings["seed"]), 6)
    systems = {
        "the [[4,2,2]] code": System(CODE, penalty=CHECKS),
        "random, 6 levels": System(hamiltonian, penalty=np.diag([0, 0, 1, 1, 2, 2])),
    }
    fields = {(name, 1.0): field(name) for name in ("constant", "square")}
    fields |= {(name, 1.01): _stronger(each, 1.01) for (name, _), each in fields.items()}

    def row(label: str, name: str, gain: float, peak: float) -> Row:
        steps, source = round(peak * TIME / fields[name, 1].peak), fields[name, gain]
        precision = settings if gain == 1 else {"precision": "double"}
        return tables.point(precision, systems[label], source, "control", TIME, steps, metric="infidelity")

    long_names = {
        "system": "H and its penalty",
        "error": "infidelity on P as a whole, at t = 10",
        "gain": "true strength over the intended one",
        "peak": "intended strength of the penalty",
    }
    peaks = [4 * np.pi * 2**n / TIME for n in range(12)]
    return tables.table(
        row, long_names, system=systems, sequence=["constant", "square"], gain=[1.0, 1.01], peak=peaks
    )


def _stronger(shape: Field, gain: float) -> Field:
    return Field(lambda tau: gain * shape(tau), breakpoints=[0.5])
