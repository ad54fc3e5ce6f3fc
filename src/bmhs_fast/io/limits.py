"""What the entries of `at_least`, `at_most`, `exactly` and `slots` mean for a table's columns."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from .errors import ReadError, option, shown
from .headings import key
from .options import Options
from .subjects import readings

EVERY_LABEL = "*"
SLOT = "slots"


class Limit(NamedTuple):
    side: str  # or SLOT
    column: int | None  # None for the number of items
    label: str | None
    number: Any
    amounts: int | None = None  # the column that is added up for each label in `column`
    each: int | None = None  # for a limit on distinct labels, how often each must occur

    @property
    def needs_labels(self) -> bool:
        """Else `column` is added up if it holds numbers."""
        return (self.label, self.amounts, self.each) != (None, None, None)


def limits_of(options: Options, locate: Callable[[str], int]) -> list[Limit]:
    """`locate` finds a column by its heading, or raises."""
    labels = dict.fromkeys(map(locate, map(str, options.label_columns or ())))
    free = [Limit("at_least", column, None, 0, each=1) for column in labels]
    if options.amount_column is not None:
        free.append(Limit("at_most", locate(str(options.amount_column)), None, math.inf))
    return free + [
        _limit(side, str(subject), number, locate)
        for side in ("at_least", "at_most", "exactly", SLOT)
        for subject, number in (getattr(options, side) or {}).items()
    ]


def _limit(side: str, text: str, number: Any, locate: Callable[[str], int]) -> Limit:
    if key(text) == "items" and side != SLOT:
        return Limit(side, None, None, number)
    possible = [one for one in readings(text) if side != SLOT or (one.label and one.amounts is None)]
    failure = ReadError(f"{option('slots')} takes COLUMN:SLOT=N, but {shown(text)} names no slot")
    for reading in possible:
        try:
            amounts = None if reading.amounts is None else locate(reading.amounts)
            return Limit(side, locate(reading.column), reading.label, number, amounts, reading.each)
        except ReadError as error:
            failure = error
    raise failure


def refuse_columns(text: str) -> int:
    """In place of `locate`, for a problem that is no table."""
    raise ReadError(f"{shown(text)} is not 'items', and only a table has columns for {option('at_most')} and its like")
