"""The one unit that the numbers of a column may have, which is dropped."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from .._support.types import Number
from . import measures, numerals
from .errors import ReadError, shown
from .header import Row
from .measures import FOOT, INCH, Measure
from .options import Options

_WITHOUT_DIGITS = str.maketrans("", "", "0123456789.,")
# The currencies that each sign or code may stand for. Any other stands for itself.
_CURRENCIES = {
    "$": {"USD", "CAD", "AUD", "R$", "NT$", "HK$"},
    "US$": {"USD"},
    "C$": {"CAD"},
    "A$": {"AUD"},
    "€": {"EUR"},
    "£": {"GBP"},
    "₹": {"INR"},
    "¥": {"CNY", "JPY"},
    "元": {"CNY", "NT$"},
    "RMB": {"CNY"},
    "円": {"JPY"},
    "KR": {"SEK"},
}


class Example(NamedTuple):
    cell: str
    line: int
    measure: Measure | None


class ColumnUnit:
    """Cells with the column's unit, and fractions, are numbers. Those with any other word are not."""

    def __init__(self, heading: str, at: int, rows: Sequence[Row], options: Options) -> None:
        self.heading = heading
        self.where = f"in column {heading!r}"
        self.options = options
        self.unit: str | None = None
        self.in_inches = False  # whether some cell has both feet and inches
        examples = _examples(at, rows)
        self._check_currencies(examples)
        self.is_plain = not any(one.measure for one in examples)
        if not self.is_plain:
            self._find_unit(examples, [row for row in rows if row.cell(at) not in ("", "0", 0)], at)

    def parse(self, cell: object, mark: str | None, line: int | None, trust_points: bool) -> Number:
        measure = None if self.is_plain else self._measure(cell)
        if measure is None:
            return numerals.parse(cell, mark, self.where, line, trust_points=trust_points)
        return measures.parse(measure, mark, self.where, line, trust_points=trust_points, in_inches=self.in_inches)

    def is_number(self, cell: str) -> bool:
        return numerals.is_numeral(cell) or self._measure(cell) is not None

    def _measure(self, cell: object) -> Measure | None:
        measure = measures.as_measure(cell)
        return measure if measure is not None and self._common(measure) in (None, self.unit) else None

    @property
    def stated(self) -> str | None:
        """The unit of its cells, or else of its heading."""
        return self.unit or _unit_in(self.heading)

    def limit(self, measure: Measure, written: str, what: str = "capacity") -> Number:
        """An amount that was given with a unit, which must be the column's."""
        unit = self.stated
        if unit is not None and measure.unit is not None and self._common(measure) != unit:
            raise ReadError(
                f"the {what} {shown(written)} is in {measure.unit}, but the column {shown(self.heading)} is in "
                f"{unit}; units are not converted, so give it in the column's"
            )
        if unit is None and (measure.feet is not None or not measure.is_known):
            raise ReadError(f"give the {what} {shown(written)} as a number, in the unit of {shown(self.heading)}")
        mark = numerals.decimal_mark([measure.number]) or self.options.decimal
        return measures.parse(measure, mark, f"for the {what}", None, trust_points=True, in_inches=self.in_inches)

    def _common(self, measure: Measure) -> str | None:
        return INCH if self.in_inches and measure.unit == FOOT else measure.unit

    def _differ(self, first: Example, second: Example, units: Sequence[object]) -> ReadError:
        return ReadError(
            f"the column {shown(self.heading)} has different units, {units[0]} in {shown(first.cell)} and {units[1]} "
            f"in {shown(second.cell)}; units are not converted, so write all its cells in one",
            second.line,
        )

    def _check_currencies(self, examples: list[Example]) -> None:
        seen: list[tuple[Example, str, set[str]]] = []
        for example in examples:
            sign = numerals.currency_of(example.cell if example.measure is None else example.measure.number)
            if sign is not None and all(sign != other for _, other, _ in seen):
                meanings = _CURRENCIES.get(sign.upper().rstrip("."), {sign.upper()})
                for first, other, others in seen:
                    if meanings.isdisjoint(others):
                        raise self._differ(first, example, [other, sign])
                seen.append((example, sign, meanings))

    def _find_unit(self, examples: list[Example], rows: list[Row], at: int) -> None:
        """Among plain numbers, only a known unit is taken for one, and only if such cells are not to be skipped."""
        bare = next((row for row in rows if numerals.is_numeral(row.cell(at))), None)
        measured = [(one, one.measure) for one in examples if one.measure and one.measure.unit]
        if bare is not None:
            measured = [pair for pair in measured if pair[1].is_known and not self.options.skip_unusable]
        if not measured:
            self._warn_of_dates(rows, at)
            return
        self.in_inches = any(measure.feet is not None for _, measure in measured)
        first, first_measure = measured[0]
        self.unit = self._common(first_measure)
        for example, measure in measured:
            if self._common(measure) != self.unit:
                raise self._differ(first, example, [first_measure.unit, measure.unit])
        in_heading = _unit_in(self.heading)
        if in_heading not in (None, self.unit) and first_measure.is_known:
            raise ReadError(
                f"{shown(first.cell)} is in {self.unit}, but the heading {shown(self.heading)} says {in_heading}; "
                "units are not converted, so correct one of them",
                first.line,
            )
        column = f"column {shown(self.heading)}"
        if bare is not None and in_heading is None:
            problem = f"{shown(bare.cell(at))} in {column} has no unit, unlike {shown(first.cell)}"
            self.options.warn(f"{problem}, and is taken to be in {self.unit} too", bare.line)
        if self.in_inches:
            self.options.warn(f"the {column} has feet and inches, so it and its limit are in inches", first.line)
        if first_measure.is_multiplied:
            problem = f"{shown(first.cell)} in {column} is read as {first_measure.number}, without multiplying"
            self.options.warn(f"{problem}; give its limit in the same way", first.line)

    def _warn_of_dates(self, rows: list[Row], at: int) -> None:
        """Unless some cell can only be a fraction."""
        fractions = [row for row in rows if (one := measures.as_measure(row.cell(at))) and one.unit is None]
        if fractions and all(_could_be_a_date(str(row.cell(at))) for row in fractions):
            cell, line = fractions[0].cell(at), fractions[0].line
            self.options.warn(
                f"{shown(cell)} in column {shown(self.heading)} is read as a fraction, but could be a date; if it is "
                f"one, name the right column, and if not, 0 {cell} leaves no doubt",
                line,
            )


def _examples(at: int, rows: Sequence[Row]) -> list[Example]:
    """The first cell of each form, since most columns have only a few, however long they are."""
    firsts: dict[str, Row] = {}
    for row in rows:
        if isinstance(cell := row.cell(at), str) and not cell.isdigit():
            form = cell.translate(_WITHOUT_DIGITS)
            firsts.setdefault(cell if "/" in form else form, row)  # whether it is a fraction depends on its digits
    return [Example(str(row.cell(at)), row.line, measures.as_measure(row.cell(at))) for row in firsts.values()]


def _unit_in(heading: str) -> str | None:
    """As in "Length (mm)"."""
    found = re.search(r"[(\[](?:in )?([^)\]]{1,20})[)\]]", numerals.normalised(heading))
    return None if found is None or found[1] == "s" else measures.usual_spelling(found[1])  # "Length(s)" is a plural


def _could_be_a_date(cell: str) -> bool:
    found = re.fullmatch(r"([0-9]{1,2})/([0-9]{1,2})", cell)
    return found is not None and int(found[1]) <= 12
