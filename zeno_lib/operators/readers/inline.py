"""Pauli sums written as formulas, typed inline or printed by OpenFermion.

The grammar is

    sum     = term, { ("+" | "-" | line break), term }
    term    = [ sign ], factor, { [ "*" | "/" ], factor }
    factor  = number | label | letter and index | "[", { letter and index }, "]" | "(", sum, ")"
"""

import cmath
import re
import reprlib
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import islice

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_NESTING
from zeno_lib.operators.pauli import PauliSum, check_qubits
from zeno_lib.operators.readers._syntax import add_letter, content_lines, located, number, plain

_HEADER = re.compile(r"QubitOperator\s*+:|[^\W\d]\w*+\s*+=", re.IGNORECASE)
_TOKEN = re.compile(
    r"(?P<number>(?:\d++\.?\d*+|\.\d++)(?:[eE][+-]?\d++)?(?:[jJ]|i(?!\w))?)"
    r"|(?P<indexed>[IXYZixyz]_?\d++)|(?P<label>[IXYZixyz]++(?!\w))|(?P<bracket>\[[^\[\]]*+\])|\w++|\S"
)
_PAULI = re.compile(r"(?<![a-z])(?!(?<=[\d.])i\b)[ixyz]++(?![a-z])|\[\s*+\]|Operator:", re.IGNORECASE)
_ROW = re.compile(r'[\s,;|"]*+[-+(]*+[\d.][\d.+\-eEdDij)"]*+[\s,;|]++[-+("]*+[\d.ij][^xyzXYZI\[]*+')
_PATH = re.compile(r"\\|^[/~]|\.\.?/|/$|^\.++$|\.(?!(?:[eE]\d++|j|[IXYZ]++\d*+|[xyz]\d++)$)[^\W\d]\w*+$")
_FORMULA = re.compile(r"[+=(\[]|^-|\s-|^[\d.]++\s|^\d*+\.\d|^[^\W\d]\d++\s++[^\W\d]\d")
_HINTS = {
    ",": "; write decimals with a point and join terms with + or -",
    "[": " without its ']'; is the text cut short?",
    "FermionOperator": "; map it to qubits first",
}


@dataclass
class _Term:
    line: int
    coefficient: complex = 1
    label: str = ""
    letters: dict[int, str] = field(default_factory=dict)
    bracketed: bool = False  # OpenFermion's `[X0 Y1]`
    numbered: bool = False  # the coefficient is written out

    @property
    def constant(self) -> bool:
        return not (self.label or self.letters or self.bracketed)


def parse_pauli_sum(text: str, source: str) -> PauliSum:
    """Read a sum such as `ZZ + 0.005*XI` or `Z0 Z1 - 0.5 X0`. Errors begin with `source`."""
    with located(source):
        return read(plain(text).replace("\r\n", "\n").replace("\r", "\n"))


def looks_like_path(text: str) -> bool:
    """Whether a string is meant as a file name and not as a Pauli sum, even a mistyped one."""
    text = plain(text).strip()
    if not text or "\n" in text or "*" in text:
        return False
    if _PATH.search(text):
        return True
    if _FORMULA.search(text):
        return False
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[\d.])(?:E-?\d|J)", " ", text.upper()))
    foreign = [len(re.sub("[IXYZ]", "", word)) for word in words]
    mostly_foreign = 2 * sum(foreign) > sum(map(len, words))
    return mostly_foreign or max(foreign, default=0) > 2 or bool(re.search(r"/[^\W\d]", text))


def recognises(text: str) -> bool:
    """Whether a file begins with Pauli letters and without a row of numbers, as under a title."""
    lines = [content for _, content in islice(content_lines(text), 50)]
    return any(map(_PAULI.search, lines)) and not any(map(_ROW.fullmatch, lines))


def read(text: str) -> PauliSum:
    parser = _Parser(text)
    try:
        terms = parser.sum(depth=0)
        if parser.token:
            raise parser.unexpected("+ or -")
    except InputError as error:
        raise InputError(f"line {parser.line}: {error}") from None
    return _assemble(terms)


def _tokens(text: str) -> Iterator[tuple[int, str, str]]:
    for count, (line, content) in enumerate(content_lines(text)):
        header = _HEADER.match(content) if count == 0 else None
        for match in _TOKEN.finditer(content, header.end() if header else 0):
            yield line, match.lastgroup or match[0][:1], match[0]


class _Parser:
    """Recursive descent. `token` is the next one to use, and is empty at the end of the text."""

    def __init__(self, text: str) -> None:
        self._tokens = _tokens(text)
        self.line, self.kind, self.token, self.new_line = 1, "", "", False
        self.advance()

    def advance(self) -> None:
        line, self.kind, self.token = next(self._tokens, (self.line, "", ""))
        self.new_line, self.line = line > self.line, line

    def unexpected(self, expected: str) -> InputError:
        if not self.token:
            return InputError(f"expected {expected}, found the end of the text; is it cut short?")
        return InputError(
            f"expected {expected}, found {reprlib.repr(self.token)}{_HINTS.get(self.token, '')}"
        )

    def sum(self, depth: int) -> list[_Term]:
        if depth > MAX_NESTING:
            raise InputError(f"parentheses are nested more than {MAX_NESTING} deep")
        terms = self.term(depth)
        while self.token in ("+", "-") or (self.new_line and self.token != ")"):
            signed, previous = self.token in ("+", "-"), terms[-1]
            following = self.term(depth)
            # Without a sign the break could also be a product, unless both terms are complete.
            if not signed and any(term.constant or not term.numbered for term in (previous, following[0])):
                self.line = following[0].line
                raise InputError("expected + or - between this line and the one before")
            terms += following
        return terms

    def term(self, depth: int) -> list[_Term]:
        term, operation, doubtful = _Term(self.line), "*", False
        group: list[_Term] = []
        while True:
            while operation and self.token in ("+", "-"):
                term.coefficient *= -1 if self.token == "-" else 1
                self.advance()
            term.line = self.line
            if self.kind in ("number", "("):
                doubtful |= self.token.endswith("i") and not depth
                inner = self.number_or_group(depth)
                if all(part.constant for part in inner):
                    _scale(term, sum(part.coefficient for part in inner), operation)
                elif group or operation == "/":
                    raise InputError("a sum in parentheses may only be multiplied by numbers")
                else:
                    group = inner
            elif self.kind in ("label", "indexed", "bracket") and operation != "/":
                _extend(term, self.kind, self.token)
                self.advance()
            else:
                raise self.unexpected("a number" if operation == "/" else "a number or Pauli letters (IXYZ)")
            operation = self.token if self.token in ("*", "/") else ""
            if operation:
                self.advance()
            elif self.new_line or self.kind in ("", "+", "-", ")", "number"):
                break
        if doubtful and term.constant and not group:
            self.line = term.line
            raise InputError("a number that ends in i can be read two ways: write j for √−1, or *I")
        if group and not term.constant:
            raise InputError("a sum in parentheses may only be multiplied by numbers")
        return [replace(part, coefficient=part.coefficient * term.coefficient) for part in group] or [term]

    def number_or_group(self, depth: int) -> list[_Term]:
        if self.kind == "number":
            terms = [_Term(self.line, number(self.token))]
        else:
            self.advance()
            terms = self.sum(depth + 1)
            if self.token != ")":
                raise self.unexpected("')'")
        self.advance()
        return terms


def _scale(term: _Term, value: complex, operation: str) -> None:
    if operation == "/" and not value:
        raise InputError("division by zero")
    term.coefficient = term.coefficient / value if operation == "/" else term.coefficient * value
    term.numbered = True


def _extend(term: _Term, kind: str, token: str) -> None:
    """Multiply a term by the Pauli letters of one token."""
    if term.label or term.bracketed or (term.letters and kind != "indexed"):
        raise InputError(
            f"expected + or - before {reprlib.repr(token)}; a product is written as XZ or as X0 Z1"
        )
    if kind == "label":
        check_qubits(len(token))
        if token.startswith("i") and token[1:].isupper():
            raise InputError(f"{token!r} can be read two ways: write 1j*{token[1:]} or {token.upper()}")
        term.label = token.upper()
        return
    term.bracketed = kind == "bracket"
    for match in _TOKEN.finditer(token.strip("[]")):
        if match.lastgroup != "indexed":
            raise InputError(
                f"expected Pauli letters with indices, as in [X0 Y1], found {reprlib.repr(token)}"
            )
        add_letter(term.letters, match[0][1:].lstrip("_"), match[0][0])


def _assemble(terms: list[_Term]) -> PauliSum:
    """Add up terms, which must all be written in one style. A number or a lone I is the identity."""
    bracketed = any(term.bracketed for term in terms)
    indexed = bracketed or any(term.letters for term in terms) or all(term.constant for term in terms)
    width = next((len(term.label) for term in terms if term.label not in ("", "I")), 1)
    for term in terms:
        if bracketed and term.constant:
            raise InputError(f"line {term.line}: a coefficient has no [...] after it; is the text cut short?")
        if term.label not in ("", "I") and (indexed or len(term.label) != width):
            expected = "letters with indices (Z0)" if indexed else f"a label of {width} letters"
            raise InputError(f"line {term.line}: expected {expected} as in other terms, found {term.label!r}")
    if indexed:
        total = PauliSum.from_indexed((term.letters, term.coefficient) for term in terms)
    else:
        total = PauliSum.from_labels((term.label.ljust(width, "I"), term.coefficient) for term in terms)
    return finite_sum(total)


def finite_sum(total: PauliSum) -> PauliSum:
    """The sum, unless finite numbers have multiplied or added up to an infinite coefficient."""
    for label, coefficient in total.terms.items():
        if not cmath.isfinite(coefficient):
            raise InputError(f"the coefficient of {label} is too large for a finite number")
    return total
