"""Every row of the reference table, and the honesty of `uncertainty`."""

import csv
from pathlib import Path

import mpmath
import numpy as np
import pytest
from scipy.stats import unitary_group

import zeno_lib as zeno

ROWS = list(
    csv.DictReader((Path(__file__).parents[1] / "data/reference_errors.csv").read_text().splitlines())
)
FOUR_LEVEL = np.array([[2, 1 - 1j, 2, 1j], [1 + 1j, -1, 1 + 2j, -1], [2, 1 - 2j, 3, 1], [-1j, -1, 1, -2]]) / 4
X, Z, ONE = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.eye(2)


@pytest.mark.parametrize("rotated", [False, True], ids=["plain", "rotated"])
@pytest.mark.parametrize("row", ROWS, ids=lambda row: "-".join(list(row.values())[:6]))
def test_reference_row(row, rotated):
    h, p = FOUR_LEVEL, np.diag([1, 1, 0, 0])
    if row["system"] == "two_qubit":
        h = np.kron(Z, Z) + float(row["coupling"]) / 2 * (np.kron(X, ONE) + np.kron(ONE, X))
        p = np.diag([1, 0, 0, 1])
    if rotated:
        u = unitary_group.rvs(4, random_state=1)
        h, p = u @ h @ u.conj().T, u @ p @ u.conj().T
    result = zeno.sweep(
        zeno.System(h, p), row["sequence"], row["mode"], float(row["time"]), int(row["steps"])
    )
    tolerance = 1e-4 if row["mode"] in ("randomized", "control") else 1e-6
    assert result.resolved.item()
    for name in ("error", "failure_probability"):
        assert result[name].item() == pytest.approx(float(row[name] or 0), rel=tolerance, abs=0)


@pytest.mark.parametrize("seed", range(60))
def test_doubles_lie_within_their_uncertainty_of_balls(literal, seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(2, 8))
    case = literal.random(size, int(rng.integers(1, size)), seed, rotated=seed % 3 > 0)
    system = zeno.System(case.h + rng.choice([0, 100]) * case.one, case.p)
    mode = ("projective", "kick", "randomized", "control")[seed % 4]
    names = ["constant", "sine"] if mode == "control" else ["echo", "compact4", "suzuki4", "suzuki8", "udd5"]
    options = {"time": 10 ** rng.uniform(-2, 1.5), "steps": [3, int(10 ** rng.uniform(1, 6))]}
    if seed % 5 == 0:
        options["state"] = case.state(seed, inside=seed % 2)
    if seed % 7 == 0 and mode != "control":
        options |= {"over_rotation": 1e-7, "width": 1e-6 * options["time"] / options["steps"][1]}
    name = str(rng.choice(names))
    rough, fine = (zeno.sweep(system, name, mode, precision=bits, **options) for bits in ("double", 112))
    assert (abs(rough.error - fine.error) <= rough.uncertainty + fine.uncertainty).all()
    slack = rough.failure_uncertainty + fine.failure_uncertainty
    assert (abs(rough.failure_probability - fine.failure_probability) <= slack).all()
    assert (rough.uncertainty < 1e-9).all() and (fine.uncertainty < 1e-20 + 1e-9 * fine.error).all()


def in_mpmath(mode, steps):
    """(error, failure probability) of Suzuki's fourth order on four levels, as a product formula."""
    h, p, r = mpmath.matrix(FOUR_LEVEL.tolist()), mpmath.diag([1, 1, 0, 0]), mpmath.diag([1, 1, -1, -1])

    def second(t):
        outer = mpmath.expm(-1j * t / 4 * h)
        return outer * mpmath.expm(-1j * t / 2 * r * h * r) * outer

    u = 1 / (4 - mpmath.cbrt(4))
    step = second(u / steps) ** 2 * second((1 - 4 * u) / steps) * second(u / steps) ** 2
    keep = p if mode == "projective" else mpmath.eye(4)
    run = (keep * step * keep) ** steps
    differences = run - mpmath.expm(-0.5j * (h + r * h * r)) * keep, keep - run.H * run
    return [float(max(mpmath.svd_c(d, compute_uv=False))) for d in differences]


@pytest.mark.parametrize("mode", ["projective", "kick"])
@pytest.mark.parametrize("steps", [3, 1000, 10**6])
def test_balls_enclose_mpmath_at_every_precision(mode, steps):
    with mpmath.workprec(400):
        error, failure = in_mpmath(mode, steps)
    system = zeno.System(FOUR_LEVEL, states=[0, 1])
    for bits in (30, 53, 90, 300):
        result = zeno.sweep(system, "suzuki4", mode, steps=steps, precision=bits)
        assert abs(result.error - error) <= result.uncertainty
        assert abs(result.failure_probability - failure) <= result.failure_uncertainty + 1e-100
    assert result.uncertainty < 1e-13 * error
