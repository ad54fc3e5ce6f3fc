"""Numbers as people write them: currency and percent signs, thousands separators, decimal commas."""

from __future__ import annotations

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from .._support.types import Number
from .errors import ReadError, option, shown

_CURRENCY = r"(?:(?:US|R|NT|HK|A|C)?[$€£¥₹₩₽¢元円]|USD|EUR|GBP|CHF|CNY|RMB|JPY|CAD|AUD|INR|SEK|kr\.?|zł)"
_NUMERAL = re.compile(
    rf"'?(?P<open>\()?(?P<sign>[-+]?) ?(?P<before>{_CURRENCY})? ?(?P<inner>[-+]?)"
    rf"(?P<digits>[.,]?[0-9](?:[0-9.,' ]{{0,400}}[0-9])?\.?)(?P<exponent>e[-+]?[0-9]{{1,3}})?"
    rf" ?(?:(?P<after>{_CURRENCY})|%)?(?(open)\))",
    re.IGNORECASE,
)
_LOOKALIKES = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\u2044": "/", "\u200b": None, "\u200e": None}
)

# A digit and then a fraction or an exponent in one character, which normalising would run together.
_JOINT = re.compile(r"(?<=[0-9])(?=[¼-¾⅐-⅞¹²³⁰⁴-⁹])")
_DATE = re.compile(
    r"[0-9]{1,4}([-/.])[0-9]{1,2}\1[0-9]{1,4}\b.*|[0-9]{1,2}/[0-9]{1,4}"
    r"|([0-9]+[-. ]+)?(jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])(?(2)|[-. ]+[0-9]+)",
    re.IGNORECASE,
)


def normalised(cell: str) -> str:
    """With plain characters in place of those that look like them."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", _JOINT.sub(" ", cell)).translate(_LOOKALIKES)
    return cell.strip()


def _grammar(mark: str, separator: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}(?P<separator>[{separator}' ])[0-9]{{3}}(?:(?P=separator)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{separator}][0-9]{{2}})+[{separator}][0-9]{{3}}"
    return re.compile(rf"(?P<whole>[0-9]*|{thousands}|{lakhs})(?:[{mark}](?P<fraction>[0-9]*))?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def _whole_if_it_is(number: float) -> float:
    return int(number) if number == int(number) and abs(number) < 2**53 else number


def _readings(cell: str) -> dict[str, Number]:
    """What the cell means for each decimal mark under which it is a number."""
    found = _NUMERAL.fullmatch(normalised(cell))
    if found is None or (found["sign"] and found["inner"]):
        return {}
    sign = "-" if found["open"] or "-" in found["sign"] + found["inner"] else ""
    readings: dict[str, Number] = {}
    for mark, grammar in _GRAMMARS.items():
        parts = grammar.fullmatch(found["digits"])
        if parts is None or (found["exponent"] and not parts["whole"].isdigit() and parts["whole"]):
            continue
        whole = re.sub(r"\D", "", parts["whole"]) or "0"
        fraction = (parts["fraction"] or "").rstrip("0")
        spelled = f"{sign}{whole}.{fraction}{found['exponent'] or ''}"
        if not fraction and not found["exponent"]:
            readings[mark] = int(sign + whole)
        elif math.isfinite(float(spelled)):
            readings[mark] = _whole_if_it_is(float(spelled))
        else:
            readings[mark] = Decimal(spelled)
    return readings


def is_numeral(cell: object) -> bool:
    return bool(_readings(cell)) if isinstance(cell, str) else type(cell) in (int, float, Decimal)


def currency_of(cell: str) -> str | None:
    """The sign or the code beside a number."""
    found = _NUMERAL.fullmatch(normalised(cell))
    return None if found is None else found["before"] or found["after"]


def looks_like_a_date(cell: object) -> bool:
    return isinstance(cell, datetime.date) or (isinstance(cell, str) and _DATE.fullmatch(cell) is not None)


def is_percentage(cell: object) -> bool:
    return isinstance(cell, str) and cell.rstrip(") ").endswith(("%", "\uff05"))


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark, if some cell is a number with only one of the two."""
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit() and len(readings := _readings(cell)) == 1:
            return next(iter(readings))
    return None


def parse(cell: object, mark: str | None, where: str, line: int | None, *, trust_points: bool = True) -> Number:
    """One cell's number. Without a known mark 1,234 is ambiguous, and so is 1.234 unless `trust_points`."""
    if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < math.inf:
        return _whole_if_it_is(cell)
    if isinstance(cell, Decimal) and cell.is_finite():
        return cell
    if isinstance(cell, str) and cell.isascii() and cell.isdigit() and len(cell) < 400:
        return int(cell)
    readings = _readings(cell) if isinstance(cell, str) else {}
    if not readings and looks_like_a_date(cell):
        raise ReadError(
            f"{shown(cell)} {where} is not a number, but looks like a date; a spreadsheet makes one of a fraction such "
            "as 3/4, or of 3.4, unless the column is formatted as text",
            line,
        )
    if not readings:
        raise ReadError(f"{shown(cell)} {where} is not a number", line)
    if mark is not None:
        if mark not in readings:
            problem = f"{shown(cell)} {where} is not a number if the decimal mark is {mark!r}, as it is elsewhere"
            raise ReadError(f"{problem}; correct the cell, or set the mark with {option('decimal')}", line)
        return readings[mark]
    if len(set(readings.values())) > 1 and not (trust_points and "," not in str(cell)):
        raise ReadError(
            f"{shown(cell)} {where} is ambiguous: it could be {readings['.']} or {readings[',']}; name the "
            f"decimal mark with {option('decimal', '.', ',')}",
            line,
        )
    return next(iter(readings.values()))
