"""A problem as the text of an MPS or LP file."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from .._input.numbers import as_fraction
from .._programmes.exporting import as_programme
from .._programmes.programme import IntegerProgramme
from .._support.types import Number
from ..instance import Instance
from .lp import is_a_keyword
from .mps import KEYWORDS

_OBJECTIVE = "value"
_LONGEST_NAME, _LONGEST_LINE = 100, 120  # some readers take no line of over 255 characters
_IN_NO_NAME = {"mps": r"[\s\x00-\x1f\x7f-\x9f\ufeff\ud800-\udfff]|^[*$'\"]", "lp": r"[^\w.(),#@]"}
_LIKE_A_NUMBER = re.compile(r"[\d.]|e\d|e$|inf|nan", re.IGNORECASE)
_RESERVED = re.compile(rf"(?:{'|'.join(KEYWORDS)}|RNG|BND|MARKER|MAX|MIN)$", re.IGNORECASE)


class _ModelRow(NamedTuple):
    name: str
    low: Number
    high: Number
    terms: list[tuple[int, Number]]


def model_text(instance: Instance, headings: Sequence[str], format: str) -> str:
    """`headings` name the capacities."""
    if not instance.n:
        raise ValueError("a model file needs at least one item; use json")
    programme, are_whole = as_programme(instance, headings)
    rows = list(_rows(programme, has_ranges=format == "mps"))
    row_names = _legal([_OBJECTIVE, *(row.name for row in rows)], format)[1:]
    rows = [row._replace(name=name) for row, name in zip(rows, row_names, strict=True)]
    names = _legal(programme.names or (), format)
    (title,) = _legal([str(instance.name or "model")], "mps")
    write = _mps_lines if format == "mps" else _lp_lines
    return "".join(f"{line}\n" for line in write(title, programme, names, are_whole.tolist(), rows))


def _rows(programme: IntegerProgramme, has_ranges: bool) -> Iterator[_ModelRow]:
    """Without those that limit nothing, and with two for a pair of limits that one row cannot have."""
    assert programme.row_names is not None
    terms: list[list[tuple[int, Number]]] = [[] for _ in range(programme.m)]
    for row, variable, amount in zip(*(part.tolist() for part in programme.entries()), strict=True):
        terms[row].append((variable, amount))
    for row in map(_ModelRow, programme.row_names, programme.low, programme.high, terms):
        if row.low == math.inf or row.high == -math.inf:
            yield _ModelRow(row.name, 1, math.inf, [])
        elif row.low == row.high or (has_ranges and -math.inf < row.low < row.high < math.inf):
            yield row
        else:
            yield from [row._replace(high=math.inf)] if row.low > -math.inf else []
            yield from [row._replace(low=-math.inf)] if row.high < math.inf else []


def _legal(names: Iterable[str], format: str) -> list[str]:
    """All different, and such that no reader takes one for something else."""
    numbers: dict[str, int] = {}  # for each name in use, the last number that was tried after it
    for given in names:
        name = re.sub(_IN_NO_NAME[format], "_", given)[:_LONGEST_NAME]
        if not name or (_LIKE_A_NUMBER.match(name) or is_a_keyword(name) if format == "lp" else _RESERVED.match(name)):
            name = f"_{name}"
        unused = name
        while unused in numbers:
            numbers[name] += 1
            unused = f"{name}_{numbers[name]}"
        numbers[unused] = 1
    return list(numbers)


def _text(number: Any) -> str:
    if isinstance(number, Decimal):
        return str(number)
    return str(int(number)) if number == int(number) and abs(number) < 1e30 else repr(float(number))


def _mps_lines(
    title: str, model: IntegerProgramme, names: list[str], are_whole: list[bool], rows: list[_ModelRow]
) -> Iterator[str]:
    def line(kind: str, first: str, second: str, number: Any = None) -> str:
        return f" {kind:2} {first:8}  {second:8}  {'' if number is None else _text(number)}".rstrip()

    yield f"NAME          {title}"
    yield from [] if model.minimize else ["OBJSENSE", "    MAX"]
    yield from ["ROWS", f" N  {_OBJECTIVE}"]
    columns: list[list[tuple[str, Number]]] = [[(_OBJECTIVE, value)] for value in model.values]
    for row in rows:
        yield f" {'E' if row.low == row.high else 'G' if row.high == math.inf else 'L'}  {row.name}"
        for variable, amount in row.terms:
            columns[variable].append((row.name, amount))

    yield "COLUMNS"
    is_marked = False
    for name, is_whole, column in zip([*names, ""], [*are_whole, False], [*columns, []], strict=True):
        if is_whole != is_marked:
            yield f"    MARKER    'MARKER'                 '{'INTORG' if is_whole else 'INTEND'}'"
            is_marked = is_whole
        yield from (line("", name, *entry) for entry in column)

    yield "RHS"
    yield from [line("", "RHS", _OBJECTIVE, -model.constant)] if model.constant else []
    yield from (line("", "RHS", row.name, row.low if row.high == math.inf else row.high) for row in rows)
    ranged = [row for row in rows if -math.inf < row.low < row.high < math.inf]
    yield from ["RANGES"] if ranged else []
    yield from (line("", "RNG", row.name, as_fraction(row.high) - as_fraction(row.low)) for row in ranged)
    yield "BOUNDS"
    for name, upper in zip(names, model.upper, strict=True):
        yield line("PL", "BND", name) if upper == math.inf else line("UP" if upper else "FX", "BND", name, upper)
    yield "ENDATA"


def _lp_lines(
    title: str, model: IntegerProgramme, names: list[str], are_whole: list[bool], rows: list[_ModelRow]
) -> Iterator[str]:
    def term(amount: Any, name: str = "") -> str:
        return f"{'-' if amount < 0 else '+'} {_text(amount).lstrip('-')} {name}".rstrip()

    yield from [f"\\ {title}", "Minimize" if model.minimize else "Maximize"]
    constant = [term(model.constant)] if model.constant else []
    yield from _wrapped([f"{_OBJECTIVE}:", *map(term, model.values, names), *constant])
    yield "Subject To"
    for row in rows:
        terms = [term(amount, names[variable]) for variable, amount in row.terms or [(0, 0)]]
        comparison = "=" if row.low == row.high else ">=" if row.high == math.inf else "<="
        limit = row.low if row.high == math.inf else row.high
        yield from _wrapped([f"{row.name}:", *terms, f"{comparison} {_text(limit)}"])
    variables = list(zip(names, model.upper, are_whole, strict=True))
    sections = {
        "Bounds": [f" 0 <= {name} <= {_text(upper)}" for name, upper, _ in variables if upper not in (1, math.inf)],
        "Generals": list(_wrapped(name for name, upper, is_whole in variables if is_whole and upper != 1)),
        "Binaries": list(_wrapped(name for name, upper, _ in variables if upper == 1)),
    }
    for heading, lines in sections.items():
        yield from [heading, *lines] if lines else []
    yield "End"


def _wrapped(parts: Iterable[str]) -> Iterator[str]:
    line = ""
    for part in parts:
        if line and len(line) + len(part) >= _LONGEST_LINE:
            yield line
            line = "  "
        line += f" {part}"
    yield from [line] if line else []
