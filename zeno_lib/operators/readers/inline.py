"""The one grammar for Pauli terms, typed inline or printed by OpenFermion, PennyLane, Cirq or Stim.

sum     = term, { ("+" | "-" | line break), term }
term    = [ sign ], power, { [ "*" | "@" | "/" ], power }
power   = factor, [ ("^" | "**"), whole number | superscript ]
factor  = number | label | letter and index | "[", { letter and index }, "]" | "|i><j|" | "(", sum, ")"
"""

import re
import reprlib
from collections.abc import Iterable
from functools import lru_cache, reduce

from zeno_lib._checks import InputError
from zeno_lib._limits import MAX_NESTING
from zeno_lib.operators.entries import EntrySum
from zeno_lib.operators.pauli import PauliSum, check_qubits
from zeno_lib.operators.readers.exponents import POWER, exponent, raised
from zeno_lib.operators.readers.names import LADDER
from zeno_lib.operators.readers.numerals import (
    LOST_POWER,
    LOST_POWER_ADVICE,
    REAL,
    is_number,
    is_shortened,
    number,
)
from zeno_lib.operators.readers.sums import total
from zeno_lib.operators.readers.syntax import Line, remark
from zeno_lib.operators.readers.terms import Power, Term, indexed_letter, put

_LETTER = rf"(?:(?:qml|qp|cirq)\.)?(?:Identity|(?:Pauli)?[IXYZ])|[ixyz]|{LADDER}"
# 0, _0, _{0}, [0], (0), (q(0)), (wires=[0]). A digit that goes on as a decimal is no index.
_INDEX = (
    r"_?\d++(?!\.\d)|_\{\d++\}|\[\d++\]"
    r"|\(\s*+(?:wires\s*+=\s*+)?(?:\d++|\[\d++\]|(?:q|cirq\.LineQubit)\(\d++\))\s*+\)"
)
_INDEXED = re.compile(rf"({_LETTER})({_INDEX})")
_PRODUCT = rf"(?:(?:{_LETTER})(?:{_INDEX})\s*+)"
# A letter that has a power is a token of its own.
_OPERATORS = (
    rf"(?P<indexed>(?>(?:{_PRODUCT}(?!{POWER}))+)|{_PRODUCT})"
    r"|(?P<identity>(?:I|Identity)\((?:(?:wires=)?\[[\d, ]*+\])?\))"
    rf"|(?P<label>(?:[IXYZixyz]++|[IXYZ_]++)(?!\w))|(?P<ladder>(?:{LADDER})(?![\w.]))"
    r"|(?P<bracket>\[[^\[\]]*+\])|(?P<entry>\|\s*+\d{1,32}\s*+>\s*+<\s*+\d{1,32}\s*+\|)"
)
_OPERATOR = re.compile(_OPERATORS)
# Groups that capture within a possessive repeat can make `re` raise a SystemError.
_UNNAMED = re.sub(r"\?P<\w+>", "?:", _OPERATORS)
_STRING = re.compile(rf"[-+]*+\s*+(?![*@])(?:(?>{_UNNAMED})\s*+|[*@]\s*+(?=[^*@]))++")
_BRACKET = re.compile(rf"\[\s*+{_PRODUCT}*+\]")
# A token without a name is of the kind of its first character.
_TOKEN = re.compile(
    rf"(?=\S)(?:(?P<power>{POWER})|[-+*/@()]|(?P<lost>{LOST_POWER})|(?P<number>{REAL}(?:[jJ]|im?(?!\w))?)"
    rf"|{_OPERATORS}|\.\.\.|\w++|\S)"
)
_END = next(re.finditer("", ""))
_HEADER = re.compile(r"(?:Qubit|Ising)Operator\s*+:|[^\W\d]\w*+\s*+=", re.IGNORECASE)
_WHOLE_IN_PARENTHESES = re.compile(r"\s*+\([-+\s]*+\d[-+\d\s]*+\)")
_PAULI = re.compile(
    rf"(?<![a-z])(?!(?<=[\d.])i\b)(?:[ixyz]++|Pauli[XYZ]|{LADDER})(?![a-z])|\[\s*+\]|Operator:|>\s*+<|\[\d++\^",
    re.IGNORECASE,
)
_HINTS = {
    ",": "; write decimals with a point, join terms with + or -, and give several operators one by one",
    "[": " without its ']'; is the text cut short?",
    "'": "; qubits need whole numbers, as in Z(0), not names",
    "q": "; qubits need whole numbers, as in Z(q(0)), not places on a grid",
    "|": "; an entry is written with levels or bits, as |0><1|",
    "⊗": "; write a product as ZX or as Z0 X1",
    "h": "; write the Hermitian conjugate out",
    "FermionOperator": "; map it to qubits first",
    "BosonOperator": "; map it to qubits first",
}


def has_letters(text: str) -> bool:
    """Whether a line has a word that could be part of a sum."""
    return bool(_PAULI.search(text))


def is_string(text: str) -> bool:
    """Whether the text is a product of Pauli letters, or an entry, with no coefficient."""
    return bool(text) and (not text.strip("IXYZ") or bool(_STRING.fullmatch(text)))


def string(text: str, line: int, coefficient: complex) -> Term:
    """The term of a Pauli string that stands apart from its coefficient. An empty one is the identity."""
    if not text.strip("IXYZ"):
        return Term(line, coefficient, text)
    if text.strip() != "()" and not is_string(text):
        raise InputError(f"expected letters from IXYZ, as in ZZ or Z0 Z1, found {reprlib.repr(text)}")
    sign = (-1) ** (text.count("-") - text.lstrip("+-").count("-"))
    factors = (_operator(match, line) for match in _OPERATOR.finditer(text))
    return reduce(Term.times, factors, Term(line, sign * coefficient))


def read(lines: list[Line]) -> PauliSum | EntrySum:
    if lines and (header := _HEADER.match(lines[0].text)):
        if is_string(header[0].rstrip("= \t")) and is_number(lines[0].text[header.end() :].strip()):
            raise InputError(f"line {lines[0].number}: expected a sum, found one coefficient after '='")
        lines = [Line(lines[0].number, lines[0].text[header.end() :]), *lines[1:]]
    parser = _Parser(lines)
    try:
        terms = parser.sum(depth=0)
        if parser.kind:
            raise parser.unexpected("+ or -")
    except InputError as error:
        raise InputError(f"line {parser.line}: {error}") from None
    if any(term.bracketed for term in terms) and (bare := next((t for t in terms if t.constant), None)):
        raise InputError(f"line {bare.line}: a coefficient has no [...] after it; is the text cut short?")
    if any("(q(" in text and re.search(r"\.\d{3}j?\)?\*[XYZ]\(q\(", text) for _, text in lines):
        remark(
            "Cirq prints three decimals and leaves out smaller terms; pass the operator itself for the rest"
        )
    return total(terms, parser.written)


class _Parser:
    """Recursive descent. `token` is the next one to use, and its `kind` is empty at the end of the text."""

    def __init__(self, lines: Iterable[Line]) -> None:
        self._tokens = ((line, match) for line, text in lines for match in _TOKEN.finditer(text))
        self.line, self.written = 1, 0
        self.advance()

    def advance(self) -> None:
        line, token = next(self._tokens, None) or (self.line, _END)
        self.token: re.Match[str] = token
        self.kind: str = token.lastgroup or token[0][:1]
        self.new_line, self.line = line > self.line, line

    def unexpected(self, expected: str) -> InputError:
        found = self.token[0].strip()
        if not found:
            return InputError(f"expected {expected}, found the end of the text; is it cut short?")
        hint = "; the printout is shortened" if is_shortened(found) else _HINTS.get(found, "")
        hint = LOST_POWER_ADVICE if self.kind in ("lost", "×") else hint
        return InputError(f"expected {expected}, found {reprlib.repr(found)}{hint}")

    def sum(self, depth: int) -> list[Term]:
        if depth > MAX_NESTING:
            raise InputError(f"parentheses are nested more than {MAX_NESTING} deep")
        terms = self.term(depth)
        while (signed := self.kind in ("+", "-")) or (self.new_line and self.kind != ")"):
            following = self.term(depth)
            # Without a sign the break could also be a product, unless both terms are complete.
            if not (signed or (_is_complete(terms[-1], -1) and _is_complete(following[0], 0))):
                self.line = following[0].line
                raise InputError("expected + or - between this line and the one before")
            terms += following
        return terms

    def term(self, depth: int) -> list[Term]:
        factors: list[Term | Power] = []
        scale, numbered, doubtful, operation = 1 + 0j, False, False, "*"
        while operation or not (self.new_line or self.kind in ("", "+", "-", ")", "number")):
            while operation and self.kind in ("+", "-"):
                scale = -scale if self.kind == "-" else scale
                self.advance()
            line = self.line
            doubtful = doubtful or (self.kind == "number" and self.token[0][-1] == "i" and not depth)
            factor = self.divisor(depth) if operation == "/" else self.power(depth)
            if isinstance(factor, Term) and factors and isinstance(factors[-1], Term):
                factors[-1] = factors[-1].times(factor)
            elif isinstance(factor, Term | Power):
                factors.append(factor)
            else:
                scale, numbered = scale / factor if operation == "/" else scale * factor, True
            if operation := self.kind if self.kind in ("*", "@", "/") else "":
                self.advance()
        if doubtful and not factors:
            self.line = line
            raise InputError("a number that ends in i can be read two ways: write j for √−1, or *I")
        terms = _product(factors) if factors else [Term(line)]
        for term in terms:
            term.coefficient, term.numbered = scale * term.coefficient, numbered or term.numbered
        return terms

    def divisor(self, depth: int) -> complex:
        divisor = self.power(depth)
        if isinstance(divisor, Term | Power):
            raise InputError("expected a number to divide by, found an operator")
        if not divisor:
            raise InputError("division by zero")
        return divisor

    def power(self, depth: int) -> complex | Term | Power:
        kind, text = self.kind, self.token[0]
        base = self.factor(depth)
        if self.kind != "power" or self.new_line:
            return base
        # Z^1 may be Z on qubit 1, and in XZ^2 or 2j^2 the power may be of the last letter alone.
        if kind not in ("(", "indexed") and not (kind == "number" and re.fullmatch(r"[\d.]++", text)):
            raise InputError(
                f"{reprlib.repr(text + self.token[0])} can be read two ways; put what has a power in "
                "parentheses, and write a qubit's index as in Z1"
            )
        power = exponent(self.token, of_number=not isinstance(base, Term | Power))
        self.advance()
        if self.kind == "power":
            raise InputError("a power of a power can be read two ways; add parentheses")
        if isinstance(base, Term | Power):
            return Power([base] if isinstance(base, Term) else base.terms, power)
        return raised(base, power)

    def factor(self, depth: int) -> complex | Term | Power:
        found: complex | Term | Power
        if self.kind == "number":
            found = number(self.token[0])
        elif self.kind in _OPERATOR.groupindex:
            found = _operator(self.token, self.line)
        elif self.kind == "(":
            self.advance()
            terms = self.sum(depth + 1)
            if self.kind != ")":
                raise self.unexpected("')'")
            are_numbers = all(term.constant for term in terms)
            found = sum(term.coefficient for term in terms) if are_numbers else Power(terms)
        else:
            raise self.unexpected("a number or Pauli letters (IXYZ)")
        self.written += 1
        self.advance()
        return found


def _product(factors: list[Term | Power]) -> list[Term]:
    """One term that holds the factors. A sum that stands alone gives its own terms."""
    powers = tuple(Power([factor]) if isinstance(factor, Term) else factor for factor in factors)
    if len(powers) == 1 == powers[0].exponent:
        return powers[0].terms
    return [Term(powers[0].terms[0].line, factors=powers)]


def _is_complete(term: Term, end: int) -> bool:
    """Whether a term has a coefficient and an operator. A product is judged by one `end` of its expansion."""
    parts = [term]
    for part in parts:
        parts += [factor.terms[end] for factor in part.factors if factor.exponent == 1]
    has_power = any(factor.exponent != 1 for part in parts for factor in part.factors)
    has_operator = has_power or any(not (part.constant or part.factors) for part in parts)
    return has_operator and any(part.numbered for part in parts)


def _operator(match: re.Match[str], line: int) -> Term:
    kind, text = match.lastgroup, match[0]
    if following := _WHOLE_IN_PARENTHESES.match(match.string, match.end()):
        raise InputError(
            f"{reprlib.repr(text + following[0])} may hold an index or a factor; write Z(1) or Z1 for "
            "an index, and put a factor first"
        )
    if kind == "label":
        check_qubits(len(text))
        if text[0] == "i" and text[1:].isupper():
            raise InputError(f"{text!r} can be read two ways: write 1j*{text[1:]} or {text.upper()}")
        return Term(line, 1, text.upper().replace("_", "I"))
    if kind == "entry":
        ket, bra = re.findall(r"\d+", text)
        return Term(line, entry=(ket, bra))
    if kind == "ladder":
        return Term(line, label=_factor(text, "0")[1])
    if kind == "bracket" and not _BRACKET.fullmatch(text):
        hint = "; map fermions and bosons to qubits first" if "^" in text else ""
        raise InputError(
            f"expected Pauli letters with indices, as in [X0 Y1], found {reprlib.repr(text)}{hint}"
        )
    letters: dict[int, str] = {}
    factors = (
        [("I", index) for index in re.findall(r"\d+", text)] if kind == "identity" else _INDEXED.findall(text)
    )
    for name, index in factors:
        put(letters, *_factor(name.upper() if kind == "bracket" and len(name) == 1 else name, index))
    return Term(
        line, 1, "I" if kind == "identity" and not letters else "", letters, bracketed=kind == "bracket"
    )


@lru_cache(maxsize=1024)
def _factor(name: str, index: str) -> tuple[int, str]:
    """The qubit, and one of IXYZ or xyz, or + or - for σ±."""
    last = "I" if name.endswith("Identity") else name[-1].upper()
    last = "+" if last in "⁺₊P" else "-" if last in "⁻₋M" else last
    qubit, letter = indexed_letter(re.sub(r"\D", "", index), last)
    return qubit, name if name in ("x", "y", "z") else letter
