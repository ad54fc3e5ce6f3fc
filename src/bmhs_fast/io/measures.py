"""Numbers as workshops write them: with a unit or an inch mark, as fractions, or in feet and inches."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .._input.numbers import as_fraction, is_typed
from .._support.types import Number
from . import numerals

INCH, FOOT = "in", "ft"
# Each unit with its other spellings. A plural in s needs no entry. Units are compared, and never converted.
_UNITS = (
    "mm millimeter millimetre, cm centimeter centimetre, dm, m meter metre mtr, km, μm, yd yard, mi mile, "
    "in inch inches zoll, ft foot feet, mm2, cm2, m2 sqm, ft2 sqft, in2, cm3 cc, m3 cbm, ft3 cuft, in3, "
    "mg, g gram gr, kg kilo kilogram, t tonne, ton, lb pound, oz ounce, ml, cl, dl, l liter litre ltr, gal gallon, "
    "ms, s sec second, min minute, h hr hour std, d day, wk week, "
    "kb, mb, gb, tb, kib, mib, gib, tib, w, kw, mw, wh, kwh, mwh, cal, kcal, kj, pc piece stk stück ea, pt point"
)
_SPELLINGS = {word: entry.split()[0] for entry in _UNITS.split(", ") for word in entry.split()}
_SPELLINGS |= dict.fromkeys(['"', "''", "\u201d", "\u201c", "\u2032\u2032"], INCH) | dict.fromkeys(
    ["'", "\u2032"], FOOT
)
_MULTIPLIERS = ("k", "thousand", "tsd", "mn", "mio", "million", "b", "bn", "mrd", "billion", "万", "千", "亿")

_MARK = r"""["\u201c\u201d]|['\u2032]{1,2}"""
_WORD = r"(?:(?:sq|cu)\.? )?[^\W\d_]{1,20}(?:(?<=[mtn])[23])?(?:/[^\W\d_]{1,20})?"
_WITH_UNIT = re.compile(rf"(?P<number>.{{0,80}}?[0-9]) ?(?P<unit>{_MARK}|{_WORD})\.?")
_FRACTION = re.compile(
    r"(?P<sign>-?)(?:(?P<whole>[0-9]{1,18})[ -]+)?(?P<top>[1-9][0-9]{0,8})/(?P<bottom>[1-9][0-9]{0,8})"
)
_FEET_AND_INCHES = re.compile(
    rf"(?P<feet>[0-9]{{1,9}}) ?(?:['\u2032]|ft\.?|feet|foot)[ -]*"
    rf"(?P<number>[0-9][-0-9 /.,]*?) ?(?:{_MARK}|in\.?|inch(?:es)?)?"
)


class Measure(NamedTuple):
    number: str  # a numeral or a fraction
    unit: str | None  # in its usual spelling
    is_known: bool = True  # whether that is one of the usual units, and not just any word
    feet: int | None = None  # that come before so many inches

    @property
    def is_multiplied(self) -> bool:
        return self.unit in _MULTIPLIERS


def usual_spelling(unit: str) -> str | None:
    """None if it is no unit that we know."""
    word = unit.casefold().replace(". ", "").replace(" ", "")
    return _SPELLINGS.get(word) or _SPELLINGS.get(word.removesuffix("s"))


def as_measure(cell: object) -> Measure | None:
    """None for a plain numeral too."""
    if not isinstance(cell, str) or cell.isalpha() or cell.isdigit() or numerals.is_numeral(cell):
        return None
    text = numerals.normalised(cell)
    if as_a_fraction(text) is not None:
        return Measure(text, None)
    if (found := _FEET_AND_INCHES.fullmatch(text)) and _is_number(found["number"]):
        return Measure(found["number"], INCH, feet=int(found["feet"]))
    found = _WITH_UNIT.fullmatch(text)
    if found is None or not _is_number(found["number"]) or numerals.looks_like_a_date(text):
        return None
    number, unit = found["number"], found["unit"]
    is_money = numerals.currency_of(number) is not None
    if unit == "M" or (is_money and unit in ("m", "mm", "MM")):
        return Measure(number, "million", is_known=False)
    spelling = None if is_money else usual_spelling(unit)
    return Measure(number, spelling or unit.casefold().removesuffix("s"), is_known=spelling is not None)


def _is_number(text: str) -> bool:
    return numerals.is_numeral(text) or as_a_fraction(text) is not None


def as_a_fraction(text: str) -> Fraction | None:
    """Only a proper one, perhaps after a whole number: 25/12 and 03/04 are likelier to be dates."""
    found = _FRACTION.fullmatch(text)
    if found is None or int(found["top"]) >= int(found["bottom"]):
        return None
    size = int(found["whole"] or 0) + Fraction(int(found["top"]), int(found["bottom"]))
    return -size if found["sign"] else size


def is_measure(cell: object) -> bool:
    """Whether it is surely an amount, although no plain numeral. "3/4" and "12 eggs" may be something else."""
    measure = as_measure(cell)
    return measure is not None and measure.is_known and not numerals.looks_like_a_date(cell)


def is_amount(cell: object) -> bool:
    return numerals.is_numeral(cell) or is_measure(cell)


def are_amounts(cells: Sequence[object]) -> bool:
    """Whether most of a column's cells surely are, or all have the same word after a number, as in "3 pallets"."""
    if 2 * sum(map(is_amount, cells)) >= len(cells):
        return len(cells) > 0
    first = as_measure(cells[0])
    if first is None or first.unit is None:
        return False
    return all((measure := as_measure(cell)) is not None and measure.unit == first.unit for cell in cells)


def rough_size(measure: Measure) -> Number:
    """Its number, under whichever decimal mark makes it one."""
    mark = numerals.decimal_mark([measure.number]) or "."
    return parse(measure, mark, "", None, trust_points=True, in_inches=False)


def number_part(cell: object) -> object:
    """The cell without its unit."""
    measure = as_measure(cell)
    return cell if measure is None else measure.number


def parse(
    measure: Measure, mark: str | None, where: str, line: int | None, *, trust_points: bool, in_inches: bool
) -> Number:
    """As `numerals.parse`. Feet become inches if the others are `in_inches`."""
    number: Number | None = as_a_fraction(measure.number)
    if number is None:
        number = numerals.parse(measure.number, mark, where, line, trust_points=trust_points)
    if measure.feet is not None:
        number = 12 * measure.feet + as_fraction(number)
    elif in_inches and measure.unit == FOOT:
        number = 12 * as_fraction(number)
    return _simplest(number) if isinstance(number, Fraction) else number


def _simplest(number: Fraction) -> Number:
    """An integer or a short decimal where that is the same number, so that it is shown like one."""
    if number.denominator == 1:
        return int(number)
    is_decimal = abs(number) < 1e15 and is_typed(float(number)) and as_fraction(float(number)) == number
    return float(number) if is_decimal else number
