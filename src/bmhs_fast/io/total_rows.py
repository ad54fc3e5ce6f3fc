"""Telling the rows that sum up a table from its items, by their labels and by their numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._input.column import decimal_places
from .._support.types import Array

# Words added here need their stem in `_scan.may_be_total`.
_WORD = r"(?:(?:grand|sub)[ -]?)?(?:totals?|totale|sums?|summe|gesamt(?:summe|ergebnis)?|somme|[合总總小][计計])"
# A label that is enough by itself.
IS_TOTAL = re.compile(rf"\W*{_WORD}(?: (?:of )?(?:all|items?|values?|weights?))*\W*(?:\(.*\))?", re.I).fullmatch
# A label such as "North Total", which needs the numbers to agree.
MENTIONS_TOTAL = re.compile(
    rf"^\W*{_WORD}\b|\b(?:{_WORD}|(?:teil)?ergebnis)\W*(?:\(.*\))?$|[合总總小][计計]$", re.I
).search
# What pivot tables and spreadsheets call their last row, but an item might be called too.
_OVERALL = re.compile(r"\W*(?:all|overall|ergebnis|average|mean|mittelwert)\W*", re.I).fullmatch

_ROUNDING = 1e-3  # the most, as a share of a total, that is put down to its terms having been rounded for display
_CONVINCING_TERMS = 3  # in a single column, fewer than these often add up to the next by chance


class TotalRow(NamedTuple):
    at: int
    certain: bool  # or else it may be a coincidence
    reason: str


def find_total_rows(labels: Sequence[object] | None, columns: Sequence[Sequence[Any]]) -> list[TotalRow]:
    """`columns` are those that a total would add up."""
    numbers = np.array(columns, float)
    found = [] if labels is None else _subtotals(labels, numbers)
    if not found:
        return totals_at_the_ends(labels, numbers)
    assert labels is not None
    others = np.setdiff1d(np.arange(len(labels)), [row.at for row in found])
    overall = totals_at_the_ends([labels[at] for at in others], numbers[:, others])
    return found + [row._replace(at=int(others[row.at])) for row in overall]


def _subtotals(labels: Sequence[object], numbers: Array) -> list[TotalRow]:
    """The rows that say so, and add up those since the last such row, or those up to the next."""
    marked = [at for at, label in enumerate(labels) if isinstance(label, str) and MENTIONS_TOTAL(label)]
    found: list[TotalRow] = []
    for at, following in zip(marked, [*marked[1:], len(labels)], strict=False):
        above = numbers[:, found[-1].at + 1 if found else 0 : at]
        below = numbers[:, at + 1 : following]
        if any(terms.size and all(map(_adds_up, terms, numbers[:, at])) for terms in (above, below)):
            found.append(TotalRow(at, True, "adds up other rows"))
    return found


def totals_at_the_ends(labels: Sequence[object] | None, columns: Sequence[Array] | Array) -> list[TotalRow]:
    """The last row or the first, if it sums up all the others."""
    count = len(columns[0])
    if count < 2:
        return []
    for at, others in ((count - 1, slice(None, -1)), (0, slice(1, None))):
        label = None if labels is None else str(labels[at])
        terms, totals = [column[others] for column in columns], [float(column[at]) for column in columns]
        sums = list(map(_adds_up, terms, totals))
        if label is not None and _OVERALL(label):
            if any(sums):
                return [TotalRow(at, True, "adds up the others")]
            if at:
                is_mean = all(_adds_up(one, total * len(one)) for one, total in zip(terms, totals, strict=True))
                return [TotalRow(at, is_mean, "is called like a summary")]
        is_repeat = all(total in one for one, total in zip(terms, totals, strict=True))
        if all(sums) and any(totals) and (not is_repeat or (label == "" and count > 2)):
            convincing = _is_convincing(terms) and not _continues_the_names(labels, at)
            if at or convincing or label == "":  # a first row is seldom a total
                return [TotalRow(at, label == "" or (convincing and at > 0), "adds up the others")]
    return []


def _adds_up(terms: Array, total: float) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        error = abs(float(terms.sum(dtype=float)) - total)
    if not error <= _ROUNDING * abs(total):
        return False
    places = decimal_places(terms.astype(float))
    rounding = (1 + math.sqrt(len(terms))) / 2 / 10**places if places else 0
    return error <= rounding + 1e-12 * abs(total)


def _is_convincing(terms: list[Array]) -> bool:
    """Columns in proportion, as where values equal weights, are no more evidence than one."""
    first = terms[0].astype(float)
    independent = any(not np.allclose(first * one.sum(), one * first.sum()) for one in terms[1:])
    return independent or len(first) >= _CONVINCING_TERMS


def _continues_the_names(labels: Sequence[object] | None, at: int) -> bool:
    """As "C" does after "B", or "box 3" after "box 2"."""
    if labels is None:
        return False
    own, neighbour = (re.sub(r"\d+|\b[A-Za-z]\b", "#", str(labels[row])) for row in (at, at - 1 if at else 1))
    return own == neighbour
