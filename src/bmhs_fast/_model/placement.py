"""A selection over several knapsacks, without its zeros, so that its size is that of what it holds.

A placement is an array of three rows: knapsacks, items, and the copies of that item in that knapsack. Its columns are
in order of knapsack and then of item, and no pair occurs twice. A selection without knapsacks has one dimension.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._input.column import column_of
from .._input.rows import Rows
from .._support.types import Array, Integers, Number

# Items times knapsacks, up to which a model may get a variable for each item in each. The engines need some 300 bytes
# for one, and gain nothing in a useful time on more.
MOST_PLACES = 2_000_000


def placement(knapsacks: Any, items: Any, copies: Any) -> Integers:
    """From entries in any order, which may repeat a pair or have no copies. One number stands for all entries."""
    entries = np.empty((3, np.broadcast(knapsacks, items, copies).size), np.int64)
    entries[0] = knapsacks
    entries[1] = items
    entries[2] = copies
    if not entries[2].all():
        entries = entries.compress(entries[2] != 0, axis=1)
    pairs = entries[0] * (entries[1].max(initial=0) + 1) + entries[1]
    order = np.argsort(pairs, kind="stable")  # quick where the knapsacks are in order already
    entries = entries.take(order, axis=1)
    is_new_pair = np.diff(pairs[order]) > 0
    if is_new_pair.all():
        return entries
    firsts = np.flatnonzero(np.append(True, is_new_pair))
    return np.vstack([entries[:2, firsts], np.add.reduceat(entries[2], firsts)])


def from_rows(rows: Array) -> Integers:
    """From a row of counts for each knapsack."""
    knapsacks, items = np.nonzero(rows)
    return np.array([knapsacks, items, rows[knapsacks, items]], np.int64)


def to_rows(placed: Integers, knapsacks: int, n: int) -> Integers:
    rows = np.zeros((knapsacks, n), np.int64)
    rows[placed[0], placed[1]] = placed[2]
    return rows


def totals(x: Array, n: int) -> Integers:
    """The copies of each of n items in a selection, whether or not it is a placement."""
    if x.ndim == 1:
        return x
    counts = np.zeros(n, np.int64)
    np.add.at(counts, x[1], x[2])
    return counts


def knapsack_starts(placed: Integers, knapsacks: int) -> Array:
    """Knapsack k has the columns from starts[k] to starts[k + 1] - 1."""
    return np.searchsorted(placed[0], np.arange(knapsacks + 1))


def contents(placed: Integers, knapsacks: int) -> list[Integers]:
    """For each knapsack, a row of its items and a row of their copies."""
    return np.split(placed[1:], knapsack_starts(placed, knapsacks)[1:-1], axis=1) if knapsacks else []


def copies_before(placed: Integers) -> Integers:
    """For each column, how many copies of its item are in earlier knapsacks."""
    order = np.argsort(placed[1], kind="stable")
    items, copies = placed[1:, order]
    running = np.cumsum(copies) - copies
    before = np.empty(len(order), np.int64)
    before[order] = running - running[np.searchsorted(items, items)]
    return before


def knapsack_loads(rows: Sequence[Array], placed: Integers, knapsacks: int) -> list[tuple[Number, ...]]:
    """What each knapsack holds of each of these rows of the caller's weights."""
    starts = knapsack_starts(placed, knapsacks)
    entries = np.arange(placed.shape[1])
    copies = column_of(placed[2])
    return list(zip(*(Rows("weights", starts, entries, row[placed[1]]).totals(copies) for row in rows), strict=True))
