"""Noise with a memory: H(t) = H + Σ b(t)B, with independent Gaussian b of mean 0."""

from __future__ import annotations

import math
import os
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from zeno_lib._checks import InputError, positive, real
from zeno_lib._types import OperatorLike
from zeno_lib.operators import operators
from zeno_lib.operators.readers import spectrum_table
from zeno_lib.systems import spectrum_fit
from zeno_lib.systems.spectra import Spectrum, Term, Terms

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# A fit that is further than this from the table somewhere gets a warning.
POOR_FIT = 0.5
# Limits on an rms or a frequency, and on a time, within which squares stay finite.
LARGEST, SHORTEST = 1e60, 1e-100


@dataclass(frozen=True, eq=False)
class Noise:
    """A term b(t)B of the Hamiltonian with a random b, for the list `noise` of a `System`.

    b is Gaussian with mean 0, and errors are averaged over it. Give either its `rms` or its `spectrum`.
    Unlike a jump, such noise has a memory, so pulses that are fast enough can undo it.

    Args:
        operator: The Hermitian operator B. With `"0.5 Z"`, b is the detuning of a qubit.
        rms: The root of ⟨b²⟩, in the units of H.
        memory: The correlation time: ⟨b(t)b(0)⟩ = rms² exp(−|t|/memory) cos(frequency t). By default b is
            constant during a run, and differs from run to run.
        frequency: The angular frequency of a line.
        spectrum: Rows of ω and S(ω), or a file of them. ω is angular, in the units of H, and
            ⟨b²⟩ = (1/π)∫₀^∞ S dω. From a one-sided G(f) in Hz²/Hz, take ω = 2πf and S = 2π²G, and
            multiply both by your unit of time in seconds. S is a power law between rows, flat below the
            first, and falls as ω⁻² above the last.

    Attributes:
        rms: The root of ⟨b²⟩. For a spectrum, check that it is what you expect.

    Example:
        >>> round(Noise("0.5 Z", spectrum=[(0.001, 1), (100, 1e-5)]).rms, 4)
        0.0656
    """

    operator: OperatorLike
    rms: float
    memory: float
    frequency: float
    _spectrum: Spectrum | None = field(repr=False)

    def __init__(
        self,
        operator: OperatorLike,
        rms: float | None = None,
        memory: float = math.inf,
        frequency: float = 0.0,
        *,
        spectrum: str | os.PathLike[str] | ArrayLike | None = None,
    ) -> None:
        if (rms is None) == (spectrum is None):
            raise InputError(
                f"expected an rms or a spectrum for the noise, found {'neither' if rms is None else 'both'}"
            )
        memory, frequency = time_or_infinity("memory", memory), real("frequency", frequency, 0, LARGEST)
        if spectrum is not None and (frequency or memory < math.inf):
            raise InputError("spectrum: takes no memory and no frequency; give a line as a noise of its own")
        table = None if spectrum is None else Spectrum(*spectrum_table.read(spectrum).T)
        rms = math.sqrt(table.variance) if table else real("rms", rms, 0, LARGEST)
        vars(self).update(operator=operator, rms=rms, memory=memory, frequency=frequency, _spectrum=table)


def time_or_infinity(name: str, value: object) -> float:
    """Infinity may be written as text, as a study does."""
    text = value.lower().strip("+.") if isinstance(value, str) else None
    if text in ("inf", "infinity", "∞") or (isinstance(value, float) and value == math.inf):
        return math.inf
    return real(name, positive(name, value), SHORTEST)


@dataclass(frozen=True, eq=False)
class Fluctuation:
    """One noise of a system. It is the `stated` term, or has that variance and a `spectrum`."""

    name: str
    operator: operators.Operator
    stated: Term
    spectrum: Spectrum | None = None

    @classmethod
    def of(cls, noise: Noise, name: str, operator: operators.Operator) -> Fluctuation:
        """With B as a system has read it."""
        return cls(name, operator, Term(noise.rms**2, 1 / noise.memory, noise.frequency), noise._spectrum)

    @cached_property
    def fit(self) -> spectrum_fit.Fit:
        if not self.spectrum:
            return spectrum_fit.Fit((self.stated,))
        found = spectrum_fit.fit(self.spectrum)
        if found.misfit > POOR_FIT:
            warnings.warn(
                f"{self.name}: the fit cannot follow the spectrum near ω = {found.worst:.3g}, so errors "
                "will be less certain. It follows slopes from 0 to −2 and a few smooth lines. "
                "Give any other line as a noise of its own, and average rows that scatter",
                stacklevel=1,
            )
        return found

    def terms(
        self, elapsed: float, fastest: float, refined: bool = False, with_misfit: bool = False
    ) -> Terms:
        """For a run of this length, in which nothing has a rate above the `fastest`."""
        if not self.spectrum:
            return (self.stated,)
        fit = spectrum_fit.refined(self.spectrum, self.fit, elapsed, fastest) if refined else self.fit
        return spectrum_fit.merged(fit.terms + (fit.envelope if with_misfit else ()), elapsed, fastest)

    @property
    def rms(self) -> float:
        return math.sqrt(self.stated.variance)

    @cached_property
    def gap(self) -> float:
        """No two eigenvalues of B are further apart, so it bounds the norm of [B, ·]."""
        low, high = operators.spectral_interval(self.operator)
        return high - low
