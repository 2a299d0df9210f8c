"""What has no physical meaning changes no answer: an energy offset, the units, the basis, the form of H."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest
import qutip
from qiskit.quantum_info import SparsePauliOp
from scipy import sparse
from scipy.stats import unitary_group

import zeno_lib as zeno

LABELS = ["".join(pair) for pair in itertools.product("IXYZ", repeat=2)][1:]
P, DECAY = np.diag([1, 0, 0, 1]), 0.03 * np.kron([[0, 1], [0, 0]], np.eye(2))
# mode, source, options. A `noise` of True adds the jump.
RUNS = [
    ("projective", "suzuki4", {}),
    ("projective", "udd3", {"width": 1 / 512, "over_rotation": 1e-3, "metric": "subspace"}),
    ("kick", "compact4", {"width": 1 / 512}),
    ("randomized", "suzuki2", {"width": 1 / 512}),
    ("control", "sine", {}),
    ("nonselective", "echo", {"metric": "leakage"}),
    ("kick", "echo", {"noise": True, "pulse_error": 1e-5}),
]


class Posed(NamedTuple):
    """One problem. Energies are multiplied by `unit`, and times divided by it."""

    h: object
    p: object = P
    jump: object = DECAY
    unit: float = 1.0

    def answers(self, folder, mode, source, options):
        options, time = dict(options), 2 / self.unit
        system = zeno.System(self.h, self.p, jumps=[self.jump] if options.pop("noise", False) else None)
        if "width" in options:
            options["width"] /= self.unit
        swept = zeno.sweep(system, source, mode, time, [3, 20], **options)
        plan = zeno.plan(system, time, 0.02, mode, sequences=[source], **options)
        grid = 1 / 1024 / self.unit
        record = zeno.export(system, source, folder, time=time, steps=7, mode=mode, grid=grid, **options)
        errors = [*swept.error.values, *swept.failure_probability.values, plan.error.item(), record["error"]]
        return errors, (plan.steps.item(), plan.status.item())


def matrix(terms):
    return SparsePauliOp.from_list(terms.items()).to_matrix()


def offset(terms, rng, folder):
    return Posed(matrix(terms) + rng.choice([-1, 1]) * 10 ** rng.uniform(1, 5) * np.eye(4))


def units(terms, rng, folder):
    unit = rng.choice([1e-24, 1e24, 10 ** rng.uniform(-24, 24)])
    return Posed(unit * matrix(terms), jump=np.sqrt(unit) * DECAY, unit=unit)


def basis(terms, rng, folder):
    turn = unitary_group.rvs(4, random_state=rng)
    return Posed(*(turn @ each @ turn.conj().T for each in (matrix(terms), P, DECAY)))


def saved(terms, rng, folder):
    np.savetxt(folder / "h.txt", matrix(terms))
    return Posed(folder / "h.txt")


CHANGES = {
    "offset": offset,
    "units": units,
    "basis": basis,
    "file": saved,
    "text": lambda terms, *_: Posed(" ".join(f"{c:+} {label}" for label, c in terms.items())),
    "dictionary": lambda terms, *_: Posed(terms),
    "sparse": lambda terms, *_: Posed(sparse.csr_array(matrix(terms))),
    "qutip": lambda terms, *_: Posed(qutip.Qobj(matrix(terms), dims=[[2, 2], [2, 2]])),
    "qiskit": lambda terms, *_: Posed(SparsePauliOp.from_list(terms.items())),
}


@pytest.mark.parametrize("seed", range(len(RUNS)))
def test_no_answer_changes(tmp_path, seed):
    rng = np.random.default_rng(seed)
    terms = dict(zip(LABELS, (rng.normal(size=15) / 6).tolist(), strict=True))
    errors, advice = Posed(matrix(terms)).answers(tmp_path, *RUNS[seed])
    assert min(errors[:2]) > 1e-9
    for name, change in CHANGES.items():
        found = change(terms, rng, tmp_path).answers(tmp_path, *RUNS[seed])
        assert found == (pytest.approx(errors, rel=1e-6, abs=0), advice), name


@pytest.mark.parametrize("unit", [1e-24, 1e24])
@pytest.mark.parametrize("mode", ["projective", "kick", "randomized"])
def test_the_whole_table_keeps_its_order(mode, unit):
    def table(unit, offset):
        terms = {"ZZ": unit, "XI": 0.3 * unit, "XX": 0.4 * unit, "II": offset * unit}
        found = zeno.plan(zeno.System(terms, reflection="ZZ"), 3 / unit, 1e-4, mode, backward=False)
        return found.sequence.values.tolist(), found.steps.values.tolist(), found.summary

    assert table(unit, 100) == table(1, 0)
