"""Gröbner bases, by the program Giac."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import NamedTuple

from flint import arb, arb_poly, ctx, fmpq, fmpq_mpoly, fmpq_poly

from zeno_lib._checks import InputError
from zeno_lib.discovery.polynomials import text

# Giac meets an error by going on. So it also states the values of what it has read, and marks its end.
SCRIPT = """
threads := 1;
P := [{polynomials}];
S := [{unknowns}];
G := gbasis(P{modulo}, S, revlex);
F := fopen("answer");
say(value) := fprint(F, Unquoted, value, char(10));
say(version());
say(subst(P, S, {point}));
say(size(G));
say(G[0]);
if ({rational} and G != [1]) {{
  R := gbasis(P, S, rur);
  if (R[0] == rur) {{
    for (k := 2; k < size(R); k++) {{ say(coeffs(R[k], lname(R[2])[0])); }}
  }}
}};
say("end");
fclose(F);
"""


class Basis(NamedTuple):
    """`solutions` counts the complex ones. It and `real` are None unless the basis is {1}, or is over the
    rationals with finitely many solutions.
    """

    program: str
    size: int
    solutions: int | None
    real: list[list[arb]] | None


def program() -> str:
    if path := shutil.which("giac"):
        return path
    raise InputError("found no program `giac`; install `xcas` from Debian, or `giac` from conda-forge")


def _answer(script: str) -> list[str]:
    """Giac runs in a folder of its own, as it leaves files about and reads the user's settings."""
    with tempfile.TemporaryDirectory() as folder:
        answer, source = Path(folder, "answer"), Path(folder, "script")
        source.write_text(script, encoding="utf-8")
        ended = subprocess.run(
            [program(), source.name],
            cwd=folder,
            env=os.environ | {"GIAC_HOME": folder, "XCAS_HOME": folder},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            check=False,
        )
        lines = answer.read_text(encoding="utf-8", errors="replace").splitlines() if answer.exists() else []
    if ended.returncode or lines[-1:] != ["end"]:
        said = ended.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
        raise InputError(f"giac gave no answer; is it out of memory? Status {ended.returncode}: {said}")
    return lines[:-1]


def _numbers(line: str) -> list[fmpq]:
    return [fmpq(number) for number in line.removeprefix("poly1").strip("[]").split(",") if number]


def _real_solutions(roots_of: fmpq_poly, divisor: fmpq_poly, *numerators: fmpq_poly) -> list[list[arb]]:
    """Each solution is numerators(x) / divisor(x) at a root x. FLINT proves which of the roots are real."""
    with ctx.workprec(max(256, roots_of.numer().height_bits())):  # the terms cancel to that many bits
        real = [root.real for root, _ in roots_of.complex_roots() if root.imag.is_zero()]
        return [[arb_poly(each)(x) / arb_poly(divisor)(x) for each in numerators] for x in real]


def basis(polynomials: list[fmpq_mpoly], prime: int) -> Basis:
    """Modulo `prime`, or over the rationals if that is 0."""
    unknowns = polynomials[0].context().names()
    point = [3**index + 1 for index in range(len(unknowns))]
    version, values, size, first, *description = _answer(
        SCRIPT.format(
            polynomials=text(polynomials),
            unknowns=",".join(unknowns),
            modulo=f" % {prime}" if prime else "",
            point=point,
            rational=int(not prime),
        )
    )
    if values != f"[{','.join(str(each(*point)) for each in polynomials)}]":
        raise InputError(f"giac misread the polynomials: it gives their values as {values[:200]}")
    name = version.partition(",")[0]
    if (size, first) == ("1", "1"):
        return Basis(name, 1, 0, [])
    if not description:
        return Basis(name, int(size), None, None)
    described = [fmpq_poly(_numbers(line)[::-1]) for line in description]
    return Basis(name, int(size), described[0].degree(), _real_solutions(*described))
