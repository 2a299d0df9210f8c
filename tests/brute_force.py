"""Seeded planning problems, with their errors from the definitions.

Only a sequence's durations, and the order of its pulses, come from the library.
"""

import json
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import dephasing
import numpy as np
from scipy.linalg import expm

import zeno_lib as zeno
from zeno_lib.evolution.protocol import protocol

MODES = ["projective", "nonselective", "kick", "randomized", "control"]
# The fields, as (share of the period, change of phase).
FIELDS = {"constant": [(1, 2 * np.pi)], "square": [(0.5, 2 * np.pi), (0.5, -2 * np.pi)]}
PAULIS = {"I": np.eye(2), "X": np.eye(2)[::-1], "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}
NOISE_KEYS, PULSE_KEYS = ("pulse_error", "measurement_error"), ("over_rotation", "width")


def channel(operator):
    """ρ ↦ AρA†, for ρ read row by row. A first axis may hold several operators."""
    product = np.einsum("...ij,...kl->...ikjl", operator, operator.conj())
    return product.reshape(*operator.shape[:-2], operator.shape[-2] ** 2, -1)


def hermitian(rng, size):
    entries = rng.normal(size=(size, size, 2)) @ [1, 1j]
    return (entries + entries.conj().T) / np.linalg.norm(entries + entries.conj().T, 2)


def string(label):
    return reduce(np.kron, map(PAULIS.get, label))


def norm(matrices):
    return np.linalg.norm(matrices, 2, axis=(-2, -1))


@dataclass
class Problem:
    """P is the first `rank` levels. `asked` holds the arguments of the plan.

    The control is R, or two Pauli strings as `pulses`, or a diagonal `penalty`. The name "idle" is for doing
    nothing, and `strength` multiplies a field. The `noise` is at most one, which is constant. The run is
    averaged over its values, each of which is an `offset` of H that does not change sign with H.
    """

    h: np.ndarray
    rank: int
    jumps: list
    asked: dict
    pulses: list | None = None
    penalty: np.ndarray | None = None
    strength: float = 1.0
    noise: tuple = ()
    offset: np.ndarray | float = 0.0

    @classmethod
    def random(cls, seed):
        """Seeds go through the modes, and then through R on few levels, other controls, and R on more."""
        rng, mode, kind = np.random.default_rng(seed), MODES[seed % 5], seed // 5 % 3

        def sometimes(chance, low, high):
            return float(10 ** rng.uniform(low, high)) if rng.random() < chance else 0.0

        size, pulses, penalty = int(rng.integers(2, 4) if kind == 0 else rng.integers(4, 9)), None, None
        rank, names = int(rng.integers(1, size)), ["echo", "suzuki2", "udd3", "cpmg4", "compact3"]
        if kind == 1 and mode == "control":
            penalty = np.array([0] * rank + sorted(rng.integers(1, 4, size - rank)))
        elif kind == 1:
            whole, qubits = mode in ("kick", "randomized") and rng.random() < 0.5, int(rng.integers(2, 4))
            pulses = [
                each.ljust(qubits, "I") for each in (["X", "Y"] if whole else ["Z", rng.choice(["IX", "ZZ"])])
            ]
            size, rank, names = 2**qubits, 2**qubits // (1 if whole else 2), ["periodic", "suzuki2", "nudd2"]
            names += ["xy8", "xy16"]
        h = hermitian(rng, size) + sometimes(0.4, 0, 1) * np.diag(np.arange(size) < rank)
        if weak := sometimes(0.15, -4, -2):  # so that doing nothing has a chance
            h = np.diag(np.diag(h)) + weak * h

        asked = {"mode": mode, "time": sometimes(1, 0, 1.2), "tolerance": sometimes(1, -5, -1)}
        asked |= {"calibration": sometimes(0.25, -2.5, -1.5), "max_failure": sometimes(0.2, -4, -1) or None}
        asked["sequences"] = list(FIELDS)
        if mode != "control":
            others = rng.choice(names, 2, replace=False)
            asked |= {"sequences": ["standard", *others.tolist()], "pulse_error": sometimes(0.3, -8, -2)}
            asked |= {"over_rotation": sometimes(0.3, -4, -1.5), "width": sometimes(0.15, -2.5, -1.5)}
        if mode in ("projective", "nonselective"):
            asked["measurement_error"] = sometimes(0.25, -6, -2)
        rate = sometimes(0.3, -7, -2)
        jumps = [np.sqrt(rate) * np.eye(size, k=rng.choice([-1, 1]))] if rate else []
        problem = cls(h, rank, jumps, asked, pulses, penalty)

        coherent = [] if problem.mixes else ["operator"] if mode == "randomized" else ["operator", "subspace"]
        metric = str(
            rng.choice(["infidelity", "observable", *["leakage"] * (rank < size), *coherent, *coherent])
        )
        asked |= {"observable": hermitian(rng, size)} if metric == "observable" else {"metric": metric}
        if rng.random() < 0.3 or (metric, mode) in (("observable", "projective"), ("operator", "randomized")):
            state = (rng.normal(size=(size, 2)) @ [1, 1j]) * (np.arange(size) < rank)
            asked["state"] = state / np.linalg.norm(state)
        return problem

    @classmethod
    def drifting(cls, seed):
        """One of few levels, with a constant noise that turns the state by up to half a radian."""
        problem, rng = cls.random(seed % 5 + 15 * (seed // 5)), np.random.default_rng(seed)
        noise = zeno.Noise(hermitian(rng, len(problem.h)), 10 ** rng.uniform(-1.5, -0.6) / problem.time)
        metric = {"metric": "infidelity"} if problem.metric in ("operator", "subspace") else {}
        return replace(problem.changed(**metric), noise=(noise,))

    @cached_property
    def system(self):
        if self.penalty is not None:
            return zeno.System(self.h, penalty=np.diag(self.penalty), jumps=self.jumps, noise=self.noise)
        states = range(self.rank) if self.rank < len(self.h) else None
        return zeno.System(self.h, states=states, pulses=self.pulses, jumps=self.jumps, noise=self.noise)

    def plan(self, **changes):
        return zeno.plan(self.system, **self.asked | changes)

    def __getattr__(self, name):
        return self.asked.get(name, 0)

    def changed(self, **asked):
        return replace(self, asked=self.asked | asked)

    def without_noise(self):
        """The metric stays, as it is stated."""
        return replace(self.changed(**dict.fromkeys(NOISE_KEYS, 0)), jumps=[], noise=())

    def with_ideal_pulses(self):
        return self.changed(**dict.fromkeys(PULSE_KEYS, 0))

    def without_jumps(self):
        return replace(self, jumps=[])

    @property
    def noisy(self):
        return bool(self.jumps or self.noise or self.pulse_error or self.measurement_error)

    @property
    def mixes(self):
        return self.noisy or self.mode == "nonselective"

    @property
    def measures(self):
        return self.mode in ("projective", "nonselective")

    @property
    def p(self):
        return np.diag(np.arange(len(self.h)) < self.rank).astype(float)

    def layout(self, name):
        """The durations, and for each the pulses that follow it, as (number, sign)."""
        sequence = zeno.sequence(name, self.system)
        if not self.pulses:
            closed = not self.measures and len(sequence.durations) % 2 == 0
            return sequence.durations, [[(0, 1)]] * sequence.reflections + [[(0, 1)] * closed]
        closing = [move for move in protocol(sequence, self.mode).moves if move][sequence.reflections :]
        return sequence.durations, [[move[:2] for move in each] for each in (*sequence.moves[:-1], closing)]

    def routes(self, name):
        """To each side of the coin, by the pulses that the name chooses."""
        chosen = json.loads("[" + name.partition("[")[2]) if "[" in name else [0, 1] if self.pulses else [0]
        return [[], *([each] for each in chosen), *[chosen] * (len(chosen) - 1)]

    def count(self, name):
        """Of the pulses in a step."""
        return sum(map(len, self.layout(name)[1]))

    def operations(self, name, counts):
        if name in FIELDS:
            return counts * sum(abs(turn) for _, turn in FIELDS[name]) / np.pi
        coin = len(self.routes(name)) * (self.mode == "randomized")
        return counts * (self.count(name) + self.measures) + coin

    def free_times(self, name, counts):
        """A row for each count. Pulses are centred on their instant, and closing ones end with the step."""
        (durations, moves), length = self.layout(name), self.time / counts[:, None]
        instants, halves = np.cumsum(durations)[:-1] * length, [len(each) * self.width / 2 for each in moves]
        starts = np.hstack([0 * length, instants + halves[:-1]])
        return np.hstack([instants - halves[:-1], length - 2 * halves[-1]]) - starts

    def with_room(self, name, counts):
        if name in FIELDS:
            return counts
        return counts[(self.free_times(name, counts)[:, self.layout(name)[0] >= 0] >= 0).all(1)]

    def _axis(self, pulse):
        """What a field multiplies, or a pulse turns about."""
        if self.mode == "control":
            return self.p if self.penalty is None else np.diag(self.penalty)
        if not self.pulses:
            return self.p - np.eye(len(self.h))
        label = self.pulses[pulse]
        ones = (
            ("I" * at + letter).ljust(len(label), "I") for at, letter in enumerate(label) if letter != "I"
        )
        return sum(map(string, ones)) / 2

    def _flow(self, hamiltonian, times, turn, mixed):
        """Under ±H for each of the signed times, while the operator `turn` is added and the jumps act."""
        one, times = np.eye(len(self.h)), np.reshape(times, (-1, 1, 1))
        if not (mixed and self.jumps):
            unitaries = expm(-1j * (times * hamiltonian + abs(times) * self.offset + turn))
            return channel(unitaries) if mixed else unitaries

        def commutator(a):
            return -1j * (np.kron(a, one) - np.kron(one, a.T))

        generator = times * commutator(hamiltonian) + commutator(turn + 0 * one)
        generator = generator + abs(times) * commutator(self.offset + 0 * one)
        for jump in self.jumps:
            decay = jump.conj().T @ jump / 2
            generator = generator + abs(times) * (channel(jump) - np.kron(decay, one) - np.kron(one, decay.T))
        return expm(generator)

    def _faults(self, chance, mixed):
        size, flat = len(self.h), np.eye(len(self.h)).ravel()
        return (
            (1 - chance) * np.eye(size**2) + chance * np.outer(flat, flat) / size if mixed else np.eye(size)
        )

    def _pulse(self, h, move, mixed):
        turn = move[1] * np.pi * (1 + self.over_rotation) * self._axis(move[0])
        return self._faults(self.pulse_error, mixed) @ self._flow(h, self.width, turn, mixed)

    def _step(self, name, counts, h, mixed):
        if name in FIELDS:
            pieces = ((share, self.strength * turn * self._axis(0)) for share, turn in FIELDS[name])
            factors = [self._flow(h, share * self.time / counts, turn, mixed) for share, turn in pieces]
        else:
            factors, phase = [], np.eye(len(h))
            for times, moves in zip(self.free_times(name, counts).T, self.layout(name)[1], strict=True):
                factors += [self._flow(h, times, 0, mixed), *(self._pulse(h, move, mixed) for move in moves)]
                for pulse, sign in moves:
                    phase = expm(-1j * sign * np.pi * self._axis(pulse)) @ phase
            factors[0] = factors[0] / (1 if mixed else np.round(phase[0, 0]))  # no error counts it
        if self.measures:
            outside = channel(np.eye(len(h)) - self.p) * (self.mode == "nonselective")
            factors.append(
                (channel(self.p) + outside if mixed else self.p) @ self._faults(self.measurement_error, mixed)
            )
        return reduce(lambda earlier, later: later @ earlier, factors)

    def _runs(self, name, counts, h, mixed):
        """For each side of the coin, the whole run at each count, as operators or as channels."""
        if self.noise:
            (noise,), (values, weights) = self.noise, np.polynomial.hermite_e.hermegauss(8)
            fixed = (replace(self, noise=(), offset=value * noise.rms * noise.operator) for value in values)
            return np.average([each._runs(name, counts, h, mixed) for each in fixed], 0, weights)
        if name == "idle":
            return [self._flow(h, self.time + 0 * counts, 0, mixed)]
        steps = zip(self._step(name, counts, h, mixed), counts, strict=True)
        run = np.array([np.linalg.matrix_power(step, count) for step, count in steps])
        sides = []
        for route in self.routes(name) if self.mode == "randomized" else [[]]:
            side = run
            for pulse in route[::-1]:  # R turns the same way both times
                side = (
                    self._pulse(h, (pulse, -1 if self.pulses else 1), mixed)
                    @ side
                    @ self._pulse(h, (pulse, 1), mixed)
                )
            sides.append(side)
        return sides

    def _kept_part(self, h):
        """H_Z."""
        if self.pulses:
            first, second = map(string, self.pulses)
            return np.mean(
                [g.conj().T @ h @ g for g in (first @ first, first, second, first @ second)], axis=0
            )
        levels = np.diag(self.p) if self.penalty is None else self.penalty
        return h * np.equal.outer(levels, levels)

    def errors(self, name, counts, scale=1.0, metric=None):
        """The error and the leakage at each count, under `scale` × H."""
        counts, h, p = np.atleast_1d(counts), scale * self.h, self.p
        metric, state, one = metric or self.metric or "observable", self.asked.get("state"), np.eye(len(h))
        columns = one[:, : self.rank] if state is None else state[:, None]
        ideal, sides = expm(-1j * self.time * self._kept_part(h)), self._runs(name, counts, h, self.mixes)
        ends, k = ideal @ columns, columns.shape[1]
        images = np.mean(
            [side @ channel(columns) if self.mixes else channel(side @ columns) for side in sides], 0
        )

        def pulled_back(operator):
            return (operator.T.ravel() @ images).reshape(-1, k, k).swapaxes(1, 2)

        kept, leakage = (
            np.trace(pulled_back(one), axis1=1, axis2=2).real / k,
            norm(np.eye(k) - pulled_back(p)),
        )
        kept = np.where(kept > 1e-9, kept, np.nan)
        if metric == "leakage":
            return leakage, leakage
        if metric == "infidelity":
            overlap = np.trace(channel(ends).conj().T @ images, axis1=1, axis2=2).real
            return 1 - overlap / k**2 / kept, leakage
        if metric == "observable":
            seen = pulled_back(self.observable) / np.nan_to_num(kept, nan=1)[:, None, None]
            return norm(seen - ends.conj().T @ self.observable @ ends) + 0 * kept, leakage
        if self.mode == "randomized":
            return np.abs(np.linalg.eigvalsh((images - channel(ends)).reshape(-1, *h.shape))).sum(
                1
            ) / 2, leakage
        (operator,) = sides
        if metric == "within P" or (
            metric == "operator" and (state is not None or self.mode == "projective")
        ):
            return norm(operator @ columns - ends), leakage
        if metric == "operator":
            return norm(operator - ideal), leakage
        centre, width = np.zeros(len(counts)), np.pi
        for points in (65, *[9] * 14):
            angles = centre + width * np.linspace(-1, 1, points)[:, None]
            sizes = norm(operator @ columns - np.exp(1j * angles)[..., None, None] * ends)
            centre, width = angles[sizes.argmin(0), np.arange(len(counts))], 2 * width / (points - 1)
        return sizes.min(0), leakage


class Dephasing(Problem):
    """One qubit under ideal pulses X, with a line and a drift on Z/2, and perhaps a T2."""

    @classmethod
    def random(cls, seed):
        """The line lies at up to fifty pulses. Fewer can meet the goal, and then more miss it again."""
        rng = np.random.default_rng(seed)
        line = zeno.Noise(
            "0.5 Z", 10 ** rng.uniform(-0.5, 0.3), 10 ** rng.uniform(0, 1.5), rng.uniform(15, 150)
        )
        drift = zeno.Noise("0.5 Z", 10 ** rng.uniform(-1, 0.7), 10 ** rng.uniform(0, 2))
        jumps = [np.sqrt(10 ** rng.uniform(-4, -2)) * string("Z")] * (seed % 3 == 0)
        names = [
            "standard",
            "suzuki2",
            *rng.choice(["periodic", "udd4", "cpmg8", "udd6"], 2, replace=False).tolist(),
        ]
        asked = {
            "mode": "kick",
            "time": 1.0,
            "tolerance": 10 ** rng.uniform(-4.5, -2),
            "metric": "infidelity",
        }
        return cls(0 * string("Z"), 2, jumps, asked | {"sequences": names}, ["X"], noise=(line, drift))

    def errors(self, name, counts, scale=1.0, metric=None):
        terms, counts = (
            [(each.rms, each.memory, each.frequency) for each in self.noise],
            np.atleast_1d(counts),
        )
        edges = np.cumsum([0, *zeno.sequence("standard" if name == "idle" else name, self.system).durations])
        variances = np.array([dephasing.phase_variance(terms, edges * self.time / n, int(n)) for n in counts])
        white = sum(4 * jump[0, 0] ** 2 * self.time for jump in self.jumps)
        return dephasing.infidelity(variances + white), 0.0 * counts
