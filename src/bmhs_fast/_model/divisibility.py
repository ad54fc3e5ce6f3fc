"""Sums that no whole numbers can meet, whatever their bounds: thirteen odd numbers never have an even sum."""

from __future__ import annotations

import numpy as np

from .._support.types import Array
from .model import NO_LOW, Model

_MOST_ROWS = 12  # that are examined besides the counts; eliminating more makes the numbers huge
_SAMPLE = 40  # columns, which nearly always reach every sum that all of them do


def is_indivisible(model: Model) -> bool:
    """Whether the rows with two limits contradict each other in whole numbers. The model must be presolved."""
    rows = np.flatnonzero(model.low > NO_LOW)
    if len(rows) < 2:  # presolve has divided each by its own common divisor
        return False
    part = model.only_rows(rows)
    firsts, row_of = part.starts[:-1], part.row_of_entry

    # An exact count fixes its first variable in terms of the others. So it can be eliminated, unless counts overlap.
    is_count = (part.low == part.high) & np.logical_and.reduceat(part.amounts == 1, firsts)
    owner = np.full(model.n, part.m)
    np.minimum.at(owner, part.variables[is_count[row_of]], row_of[is_count[row_of]])
    is_count &= np.logical_and.reduceat(owner[part.variables] == row_of, firsts)
    if is_count.all():
        return False
    rest = part.only_rows(np.flatnonzero(~is_count)[:_MOST_ROWS])
    amounts = rest.dense()
    leaders = part.variables[firsts]
    counted = is_count[row_of]
    shifts = amounts[:, leaders[is_count]].astype(object) @ part.high[is_count].astype(object)
    amounts[:, part.variables[counted]] -= amounts[:, leaders[row_of[counted]]]
    lows = rest.low.astype(object) - shifts
    highs = rest.high.astype(object) - shifts

    for divisor, low, high in zip(np.gcd.reduce(amounts, axis=1).tolist(), lows, highs, strict=True):
        if (high - high % divisor < low) if divisor else not low <= 0 <= high:
            return True
    equations, sums = amounts[lows == highs], lows[lows == highs]
    if len(sums) < 2 or _is_reached(equations[:, :: 1 + model.n // _SAMPLE], sums):
        return False
    return not _is_reached(_distinct_columns(equations), sums)


def _distinct_columns(rows: Array) -> Array:
    """Those that are not all zeros. `numpy.unique` takes seconds on 100,000 of them."""
    rows = rows[:, rows.any(axis=0)]
    rows = rows[:, np.lexsort(rows[::-1])]
    is_new = np.ones(rows.shape[1], bool)
    is_new[1:] = (rows[:, 1:] != rows[:, :-1]).any(axis=0)
    return rows[:, is_new]


def _is_reached(columns: Array, sums: Array) -> bool:
    """Whether whole multiples of the columns add up to the sums, by Euclid's algorithm on one row after another."""
    columns = columns.astype(object)
    for row in range(len(sums)):
        while len(nonzero := np.flatnonzero(columns[row])) > 1:
            pivot = nonzero[np.argmin(np.abs(columns[row, nonzero]))]
            others = nonzero[nonzero != pivot]
            columns[:, others] -= np.outer(columns[:, pivot], columns[row, others] // columns[row, pivot])
        if len(nonzero):
            sums = sums - columns[:, nonzero[0]] * (sums[row] // columns[row, nonzero[0]])
            columns = np.delete(columns, nonzero, axis=1)
        if sums[row]:
            return False
    return True
