"""The one grammar for Pauli terms, typed inline or printed by OpenFermion, PennyLane, Cirq or Stim.

sum     = term, { ("+" | "-" | line break), term }
term    = [ sign ], factor, { [ "*" | "@" | "/" ], factor }
factor  = number | label | letter and index | "[", { letter and index }, "]" | "|i><j|" | "(", sum, ")"
"""

import re
import reprlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_NESTING
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum, check_qubits
from zeno_lib.operators.readers.names import LADDER
from zeno_lib.operators.readers.names import looks_like_path as looks_like_path
from zeno_lib.operators.readers.numerals import REAL, is_number, is_shortened, number
from zeno_lib.operators.readers.syntax import Line, content_lines, located, plain, remark
from zeno_lib.operators.readers.terms import Term, add_letter, product, total

_LETTER = rf"(?:(?:qml|qp|cirq)\.)?(?:Identity|(?:Pauli)?[IXYZ])|[ixyz]|{LADDER}"
# 0, _0, _{0}, [0], (0), (q(0)), (wires=[0]). A digit that goes on as a decimal is no index.
_INDEX = (
    r"_?\d++(?!\.\d)|_\{\d++\}|\[\d++\]"
    r"|\(\s*+(?:wires\s*+=\s*+)?(?:\d++|\[\d++\]|(?:q|cirq\.LineQubit)\(\d++\))\s*+\)"
)
_OPERATORS = (
    rf"(?P<indexed>(?P<letter>{_LETTER})(?P<index>{_INDEX}))"
    r"|(?P<identity>(?:I|Identity)\((?:(?:wires=)?\[[\d, ]*+\])?\))"
    rf"|(?P<label>(?:[IXYZixyz]++|[IXYZ_]++)(?!\w))|(?P<ladder>(?:{LADDER})(?![\w.]))"
    r"|(?P<bracket>\[[^\[\]]*+\])|(?P<entry>\|\s*+\d{1,32}\s*+>\s*+<\s*+\d{1,32}\s*+\|)"
)
_TOKEN = re.compile(rf"(?P<number>{REAL}(?:[jJ]|im?(?!\w))?)|{_OPERATORS}|\.\.\.|\w++|\S")
_OPERATOR_KINDS = ("indexed", "identity", "label", "ladder", "bracket", "entry")
_HEADER = re.compile(r"(?:Qubit|Ising)Operator\s*+:|[^\W\d]\w*+\s*+=", re.IGNORECASE)
_WHOLE_IN_PARENTHESES = re.compile(r"\s*+\([-+\s]*+\d[-+\d\s]*+\)")
_PAULI = re.compile(
    rf"(?<![a-z])(?!(?<=[\d.])i\b)(?:[ixyz]++|Pauli[XYZ]|{LADDER})(?![a-z])|\[\s*+\]|Operator:|>\s*+<|\[\d++\^",
    re.IGNORECASE,
)
_HINTS = {
    ",": "; write decimals with a point and join terms with + or -",
    "[": " without its ']'; is the text cut short?",
    "'": "; qubits need whole numbers, as in Z(0), not names",
    "q": "; qubits need whole numbers, as in Z(q(0)), not places on a grid",
    "|": "; an entry is written with levels or bits, as |0><1|",
    "⊗": "; write a product as ZX or as Z0 X1",
    "h": "; write the Hermitian conjugate out",
    "FermionOperator": "; map it to qubits first",
    "BosonOperator": "; map it to qubits first",
}


class _Token(NamedTuple):
    line: int
    kind: str
    match: re.Match[str] | None = None

    @property
    def text(self) -> str:
        return self.match[0] if self.match else ""


def parse_pauli_sum(text: str, source: str) -> PauliSum | EntrySum:
    """Read a sum such as `ZZ + 0.005*XI` or `Z0 Z1 - 0.5 X0`. Errors begin with `source`."""
    with located(source):
        return read(list(content_lines(plain(text).replace("\r\n", "\n").replace("\r", "\n"))))


def has_letters(text: str) -> bool:
    """Whether a line has a word that could be part of a sum."""
    return bool(_PAULI.search(text))


def is_string(text: str) -> bool:
    """Whether the text is a product of Pauli letters, or an entry, with no coefficient."""
    kinds = (match.lastgroup or match[0][0] for match in _TOKEN.finditer(text.lstrip("+-")))
    return next(kinds, "") in _OPERATOR_KINDS and all(kind in (*_OPERATOR_KINDS, "*", "@") for kind in kinds)


def string(text: str, line: int) -> Term:
    """The term of a Pauli string that stands apart from its coefficient. An empty one is the identity."""
    if text.strip() in ("", "()"):
        return Term(line)
    if not is_string(text):
        raise InputError(f"expected letters from IXYZ, as in ZZ or Z0 Z1, found {reprlib.repr(text)}")
    return _Parser([Line(line, text)]).term(depth=0)[0]


def read(lines: list[Line]) -> PauliSum | EntrySum:
    if lines and (header := _HEADER.match(lines[0].text)):
        if is_string(header[0].rstrip("= \t")) and is_number(lines[0].text[header.end() :].strip()):
            raise InputError(f"line {lines[0].number}: expected a sum, found one coefficient after '='")
        lines = [Line(lines[0].number, lines[0].text[header.end() :]), *lines[1:]]
    parser = _Parser(lines)
    try:
        terms = parser.sum(depth=0)
        if parser.token.kind:
            raise parser.unexpected("+ or -")
    except InputError as error:
        raise InputError(f"line {parser.line}: {error}") from None
    if any(term.bracketed for term in terms):
        for term in filter(lambda term: term.constant, terms):
            raise InputError(f"line {term.line}: a coefficient has no [...] after it; is the text cut short?")
    if any(re.search(r"\.\d{3}j?\)?\*[XYZ]\(q\(", line.text) for line in lines):
        remark(
            "Cirq prints three decimals and leaves out smaller terms; pass the operator itself for the rest"
        )
    return total(terms)


def _tokens(lines: Iterable[Line]) -> Iterator[_Token]:
    for line, text in lines:
        for match in _TOKEN.finditer(text):
            yield _Token(line, match.lastgroup or match[0][0], match)


class _Parser:
    """Recursive descent. `token` is the next one to use, and has no kind at the end of the text."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self._tokens = _tokens(lines)
        self.line = 1
        self.advance()

    def advance(self) -> None:
        self.token: _Token = next(self._tokens, _Token(self.line, ""))
        self.new_line, self.line = self.token.line > self.line, self.token.line

    def unexpected(self, expected: str) -> InputError:
        found = self.token.text
        if not found:
            return InputError(f"expected {expected}, found the end of the text; is it cut short?")
        hint = "; the printout is shortened" if is_shortened(found) else _HINTS.get(found, "")
        return InputError(f"expected {expected}, found {reprlib.repr(found)}{hint}")

    def sum(self, depth: int) -> list[Term]:
        if depth > MAX_NESTING:
            raise InputError(f"parentheses are nested more than {MAX_NESTING} deep")
        terms = self.term(depth)
        while self.token.kind in ("+", "-") or (self.new_line and self.token.kind != ")"):
            signed, previous = self.token.kind in ("+", "-"), terms[-1]
            following = self.term(depth)
            # Without a sign the break could also be a product, unless both terms are complete.
            if not signed and any(term.constant or not term.numbered for term in (previous, following[0])):
                self.line = following[0].line
                raise InputError("expected + or - between this line and the one before")
            terms += following
        return terms

    def term(self, depth: int) -> list[Term]:
        terms, operation, doubtful = [Term(self.line)], "*", False
        while True:
            while operation and self.token.kind in ("+", "-"):
                terms = [term.scaled(-1) for term in terms] if self.token.kind == "-" else terms
                self.advance()
            doubtful |= self.token.kind == "number" and self.token.text.endswith("i") and not depth
            if terms[0].constant and not terms[0].numbered:  # a sign may end the line before
                terms = [replace(terms[0], line=self.line)]
            terms = self.quotient(terms, depth) if operation == "/" else product(terms, self.factor(depth))
            operation = self.token.kind if self.token.kind in ("*", "@", "/") else ""
            if operation:
                self.advance()
            elif self.new_line or self.token.kind in ("", "+", "-", ")", "number"):
                break
        if doubtful and terms[0].constant:
            self.line = terms[0].line
            raise InputError("a number that ends in i can be read two ways: write j for √−1, or *I")
        return terms

    def quotient(self, terms: list[Term], depth: int) -> list[Term]:
        if self.token.kind not in ("number", "("):
            raise self.unexpected("a number")
        divisor, *others = self.factor(depth)
        if others or not divisor.constant:
            raise InputError("expected a number to divide by, found an operator")
        if not divisor.coefficient:
            raise InputError("division by zero")
        return [replace(t, coefficient=t.coefficient / divisor.coefficient, numbered=True) for t in terms]

    def factor(self, depth: int) -> list[Term]:
        line, kind, match = self.token
        if kind == "(":
            self.advance()
            terms = self.sum(depth + 1)
            if self.token.kind != ")":
                raise self.unexpected("')'")
            if all(term.constant for term in terms):
                terms = [Term(line, sum(term.coefficient for term in terms), numbered=True)]
        elif match and kind == "number":
            terms = [Term(line, number(match[0]), numbered=True)]
        elif match and kind in _OPERATOR_KINDS:
            terms = [_operator(match, line)]
        else:
            raise self.unexpected("a number or Pauli letters (IXYZ)")
        self.advance()
        return terms


def _operator(match: re.Match[str], line: int) -> Term:
    kind, text = match.lastgroup, match[0]
    if following := _WHOLE_IN_PARENTHESES.match(match.string, match.end()):
        raise InputError(
            f"{reprlib.repr(text + following[0])} may hold an index or a factor; write Z(1) or Z1 for "
            "an index, and put a factor first"
        )
    if kind == "entry":
        ket, bra = re.findall(r"\d+", text)
        return Term(line, entry=(ket, bra))
    if kind == "ladder":
        return Term(line, label=_letter(text))
    if kind == "label":
        check_qubits(len(text))
        if text.startswith("i") and text[1:].isupper():
            raise InputError(f"{text!r} can be read two ways: write 1j*{text[1:]} or {text.upper()}")
        return Term(line, label=text.upper().replace("_", "I"))
    letters: dict[int, str] = {}
    if kind == "identity":
        for index in re.findall(r"\d+", text):
            add_letter(letters, index, "I")
        return Term(line, letters=letters, label="" if letters else "I")
    for part in _TOKEN.finditer(text[1:-1]) if kind == "bracket" else [match]:
        if part.lastgroup != "indexed":
            hint = "; map fermions and bosons to qubits first" if "^" in text else ""
            raise InputError(
                f"expected Pauli letters with indices, as in [X0 Y1], found {reprlib.repr(text)}{hint}"
            )
        add_letter(letters, re.sub(r"\D", "", part["index"]), _letter(part["letter"]))
    return Term(line, letters=letters, bracketed=kind == "bracket")


def _letter(name: str) -> str:
    """One of IXYZ, or + or - for σ±."""
    if name.endswith("Identity"):
        return "I"
    last = name[-1].upper()
    return "+" if last in "+⁺₊P" else "-" if last in "-⁻₋M" else last
