"""Models in the LP format of CPLEX, which HiGHS, Gurobi, GLPK and PuLP write too."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from .._programmes.programme import exact_sum
from ..instance import Instance
from .errors import ReadError, shown
from .model_parts import FileNumber, ModelParts, check_length, finite, number_in
from .options import Options

_SENSE = r"(?P<maximize>max(?:imi[sz](?:e|ing|ation)|imum)?)|min(?:imi[sz](?:e|ing|ation)|imum)?"
_SECTIONS = {
    "beyond": r"sos[12]?|general\s+constraints|pwlobj|pwl",
    "rows": r"subject\s+to|such\s+that|s\.t\.?|st\.?|lazy\s+constraints|user\s+cuts",
    "bounds": r"bounds?",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "semis": r"semi-continuous|semis?",
    "end": r"end",
}
# A word that is followed by a colon or a comparison is a name, whatever else it may mean.
_HEADING = re.compile(
    rf"[ \t]*(?:{'|'.join(f'(?P<{name}>{words})' for name, words in _SECTIONS.items())})(?!\S)(?!\s*(?:[:<>=]|free\b))",
    re.IGNORECASE,
)
_START = re.compile(rf"\s*(?:{_SENSE})(?:\s*:|(?!\S))", re.IGNORECASE)
_TOKEN = re.compile(
    r"(?P<beyond>->|[\[\]^])|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<sign>[+-])"
    r"|(?P<comparison>[<>]=?|=[<>=]?)|(?P<colon>:)|(?P<times>\*)|(?P<name>[^\s+\-*^<>=:]+)"
)
_INFINITE = ("inf", "infinity")


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def _without_comments(text: str) -> str:
    return re.sub(r"\\.*", "", text)


def looks_like_lp(text: str) -> bool:
    """A table's first heading may be "max" too."""
    if not re.match(r"(?i)\s*(?:\\|max|min)", text):  # so that other tables are not searched for comments
        return False
    start = _without_comments(text[:1_000_000]).lstrip()
    if not (sense := _START.match(start)):
        return False
    first, _, rest = start[sense.end() :].partition("\n")
    if sense[0].endswith(":") or text.lstrip().startswith("\\"):
        return True
    if first.strip() and not re.search(r"[:+-]|^\s*[\d.]*\s*\w+\s*$", first):
        return False
    return any(map(_HEADING.match, rest.split("\n"))) or bool(re.match(r"\s*\w+\s*:", first + rest[:1000]))


def is_a_keyword(word: str) -> bool:
    return bool(_HEADING.match(word) or _START.match(word)) or word.lower() in ("free", "subject", "such")


def read_lp(text: str, options: Options) -> Instance:
    check_length(text)
    text = _without_comments(text)
    if not (sense := _START.match(text)):
        raise ReadError("an LP file must start with Maximize or Minimize")
    if re.search(r"(?m);[ \t]*$", text):
        raise ReadError("this is the LP format of lp_solve, with semicolons; have that write an MPS file instead")
    parts = ModelParts(options)
    parts.minimize = sense["maximize"] is None
    binaries: list[str] = []
    for section, tokens in _sections(text[sense.end() :], sense[0].count("\n") + 1):
        reader = _LpReader(parts, tokens)
        if section == "objective":
            reader.objective()
        while reader.token.kind != "end":
            if section == "rows":
                reader.row()
            elif section == "bounds":
                reader.bound()
            elif section == "beyond":
                raise ReadError("the model has more than linear rows, which is all that is read", reader.token.line)
            elif section == "objective":
                raise reader.unexpected("+, - or Subject To")
            else:
                name = reader.declare(section)
                binaries += [name] if section == "binaries" else []
    for name in binaries:
        _make_binary(parts, name)
    return parts.instance()


def _sections(text: str, first_line: int) -> Iterator[tuple[str, list[_Token]]]:
    section = "objective"
    tokens: list[_Token] = []
    lines = enumerate(text.split("\n"), first_line)
    number = first_line
    for number, line in lines:
        if heading := _HEADING.match(line):
            yield section, [*tokens, _Token("end", heading[0].strip(), number)]
            section, tokens, line = str(heading.lastgroup), [], line[heading.end() :]
            if section == "end":
                if line.strip() or any(later.strip() for _, later in lines):
                    raise ReadError("there is more after End; if that is a variable's name, change it", number)
                return
        tokens += [_Token(str(found.lastgroup), found[0], number) for found in _TOKEN.finditer(line)]
    raise ReadError("the file ends without End, so it may be cut short", number)


def _make_binary(parts: ModelParts, name: str) -> None:
    variable = parts.variables[name]
    upper = 1 if variable.upper in (None, math.inf) else variable.upper
    assert upper is not None
    if (variable.lower or 0) < 0 or upper > 1:
        parts.doubt(
            "the bounds of {} are wider than binary; here they are cut to 0 and 1, but not in HiGHS", name, None
        )
    variable.lower, variable.upper = max(0, variable.lower or 0), min(1, upper)


class _LpReader:
    """Of one section, whose last token is of the kind "end"."""

    def __init__(self, parts: ModelParts, tokens: list[_Token]) -> None:
        self.parts, self.tokens, self.at = parts, tokens, 0

    @property
    def token(self) -> _Token:
        return self.tokens[self.at]

    def unexpected(self, expected: str) -> ReadError:
        if self.token.kind == "beyond":
            problem = f"{shown(self.token.text)} belongs to a product or an indicator, but only linear rows are read"
            return ReadError(problem, self.token.line)
        return ReadError(f"expected {expected}, not {shown(self.token.text)}", self.token.line)

    def _take(self, kind: str) -> _Token | None:
        token = self.tokens[self.at]
        if token.kind != kind:
            return None
        self.at += 1
        return token

    def _label(self) -> str | None:
        if self.token.kind in ("name", "number") and self.tokens[self.at + 1].kind == "colon":
            self.at += 2
            return self.tokens[self.at - 2].text
        return None

    def _sign(self) -> int | None:
        sign = None
        while token := self._take("sign"):
            sign = (sign or 1) * (-1 if token.text == "-" else 1)
        return sign

    def _limit(self) -> FileNumber | None:
        """If there is none, nothing is taken."""
        start = self.at
        sign = self._sign() or 1
        token = self.token
        if token.kind == "number" or token.text.lower() in _INFINITE:
            self.at += 1
            return sign * number_in(token.text, token.line)
        self.at = start
        return None

    def _terms(self) -> tuple[dict[str, FileNumber], FileNumber]:
        """Each variable's coefficient, and the constant."""
        terms: dict[str, FileNumber] = {}
        constant: FileNumber = 0
        start = self.at
        while True:
            is_first = self.at == start
            sign = self._sign()
            if sign is None and not (is_first and self.token.kind in ("number", "name")):
                return terms, constant
            number = self._take("number")
            amount = (sign or 1) * (1 if number is None else finite(number_in(number.text, number.line), number.line))
            has_times = number is not None and self._take("times") is not None
            if name := self._take("name"):
                self.parts.variable(name.text, name.line)
                terms[name.text] = finite(exact_sum(terms.get(name.text, 0), amount), name.line)
            elif number is None or has_times:
                raise self.unexpected("a number or a variable")
            else:
                constant = finite(exact_sum(constant, amount), number.line)

    def objective(self) -> None:
        self._label()
        terms, self.parts.constant = self._terms()
        for name, amount in terms.items():
            self.parts.variables[name].value = amount

    def _before(self) -> dict[str, FileNumber]:
        """The limits of a start such as "2 <=", unless that is all but the end of a row without variables."""
        start = self.at
        limit = self._limit()
        comparison = None if limit is None else self._take("comparison")
        rest = self.at
        if limit is not None and comparison is not None:
            is_a_term = self._limit() is None or (self.token.kind in ("name", "times") and not self._has_a_label())
            if is_a_term:
                self.at = rest
                return dict.fromkeys(_sides(comparison.text, "low", "high"), limit)
        self.at = start
        return {}

    def _after(self) -> dict[str, FileNumber]:
        """Those of an end such as "<= 5"."""
        if (comparison := self._take("comparison")) is None:
            return {}
        if (limit := self._limit()) is None:
            raise self.unexpected(f"a number after {comparison.text}")
        if self.token.line == self.tokens[self.at - 1].line and self.token.kind != "end" and not self._has_a_label():
            raise self.unexpected("only a number on the right")
        return dict.fromkeys(_sides(comparison.text, "high", "low"), limit)

    def _has_a_label(self) -> bool:
        return self.tokens[self.at + 1].kind == "colon"

    def row(self) -> None:
        line = self.token.line
        name = self._label() or f"row {len(self.parts.high)}"
        before = self._before()
        terms, constant = self._terms()
        limits = self._joined(before, self._after())
        if constant:
            problem = "the constant on the left of {} is moved to the right; HiGHS would ignore it"
            self.parts.doubt(problem, name, line)
        low, high = limits.get("low", -math.inf), limits.get("high", math.inf)
        row = self.parts.add_row(name, exact_sum(-constant, low), exact_sum(-constant, high))
        for variable, amount in terms.items():
            self.parts.add_entry(row, self.parts.variables[variable], amount)

    def _joined(self, before: dict[str, FileNumber], after: dict[str, FileNumber]) -> dict[str, FileNumber]:
        if before.keys() & after.keys():
            raise ReadError("the two comparisons must point the same way", self.tokens[self.at - 1].line)
        if not (before or after):
            raise self.unexpected("+, -, <=, >= or =")
        return before | after

    def bound(self) -> None:
        before = self._before()
        if (name := self._take("name")) is None:
            raise self.unexpected("a variable")
        variable = self.parts.variable(name.text, name.line)
        if not before and self.token.text.lower() == "free":
            self.at += 1
            variable.lower, variable.upper = -math.inf, math.inf
            return
        limits = self._joined(before, self._after())
        variable.lower, variable.upper = limits.get("low", variable.lower), limits.get("high", variable.upper)

    def declare(self, section: str) -> str:
        if (name := self._take("name")) is None:
            raise self.unexpected("a variable")
        variable = self.parts.variable(name.text, name.line)
        variable.is_semi |= section == "semis"
        variable.is_whole |= section != "semis"
        return name.text


def _sides(comparison: str, if_less: str, if_greater: str) -> list[str]:
    if "<" in comparison:
        return [if_less]
    return [if_greater] if ">" in comparison else [if_less, if_greater]
