"""Whether filled bins keep what the caller asked, judged in the caller's own numbers and apart from the engines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._support.types import Array, Integers, Number
from .bin_task import NO_LABEL, BinTask, InEachBin
from .column import column_of
from .rows import Rows


class Breach(NamedTuple):
    bin: int
    items: Array  # that have a part in it
    rule: object  # or None for `separate_by`


def are_within(task: BinTask, placed: Integers, kinds: Integers, capacities: Sequence[Sequence[Number]]) -> bool:
    """Whether each bin of a placement is within the capacities of its type, kerf included, and may hold its items."""
    bins, items, copies = placed
    starts = np.searchsorted(bins, np.arange(len(kinds) + 1))
    for row, weights in enumerate(task.instance.rows):
        highs = [capacities[0][row]] if len(capacities) == 1 else [capacities[kind][row] for kind in kinds.tolist()]
        if row == 0 and task.kerf and len(kinds):
            cuts = np.add.reduceat(copies, starts[:-1]) - 1
            amounts = task.lengths()[np.insert(items, starts[1:], task.instance.n)]
            is_kept = _are_kept(starts + np.arange(len(starts)), amounts, np.insert(copies, starts[1:], cuts), highs)
        else:
            is_kept = _are_kept(starts, weights[items], copies, highs)
        if not is_kept:
            return False
    restricted = [(kind, one.takes) for kind, one in enumerate(task.types) if one.takes is not None]
    return all(takes[items[kinds[bins] == kind]].all() for kind, takes in restricted)


def _are_kept(starts: Array, amounts: Array, copies: Integers, highs: Sequence[Number]) -> bool:
    return Rows("weights", starts, np.arange(len(copies)), amounts, (), highs).are_kept_by(column_of(copies))


def broken_rule(task: BinTask, placed: Integers) -> Breach | None:
    """The first of `separate_by` and `each_bin` that some bin breaks."""
    if task.families is not None:
        bins, items, _ = placed.compress(task.families.numbers[placed[1]] != NO_LABEL, axis=1)
        is_mixed = (np.diff(bins) == 0) & (np.diff(task.families.numbers[items]) != 0)
        for at in np.flatnonzero(is_mixed)[:1].tolist():
            return Breach(int(bins[at]), items[at : at + 2], None)
    return next(filter(None, (_breach_of(limit, placed, task.instance.n) for limit in task.each_bin)), None)


def _breach_of(limit: InEachBin, placed: Integers, n: int) -> Breach | None:
    rows = limit.rows
    columns, entries, row_of = _entries_by_bin(limit, placed, n)
    bins, items, copies = placed.take(columns, axis=1)
    is_first = np.append(True, (np.diff(bins) != 0) | (np.diff(row_of) != 0))[: len(bins)]
    starts = np.append(np.flatnonzero(is_first), len(bins))
    if not len(bins):
        return None
    if limit.each:
        reached = np.bincount(bins[is_first], np.add.reduceat(copies, starts[:-1]) >= limit.each)
        over = np.flatnonzero(reached > limit.most_rows)
        return Breach(int(over[0]), np.unique(items[bins == over[0]]), limit.rule) if len(over) else None
    highs = list(rows.highs) if len(rows.highs) == 1 else [rows.highs[row] for row in row_of[is_first].tolist()]
    copies = copies if rows.counts_copies else np.minimum(1, copies)
    sums = Rows(rows.name, starts, np.arange(len(bins)), rows.amounts.array[entries], (), highs)
    if sums.are_kept_by(column_of(copies)):
        return None
    totals = sums.totals(column_of(copies))
    at = next(at for at, total in enumerate(totals) if total > highs[at if len(highs) > 1 else 0])
    return Breach(int(bins[starts[at]]), np.unique(items[starts[at] : starts[at + 1]]), limit.rule)


def _entries_by_bin(limit: InEachBin, placed: Integers, n: int) -> tuple[Array, Array, Array]:
    """Each pair of a column of the placement and an entry of the rule for the same item, and the entry's row. They are
    in order of bin and then of row."""
    rows = limit.rows
    if limit.is_dense(n):
        return np.arange(placed.shape[1]), placed[1], np.zeros(placed.shape[1], np.int64)
    by_item = np.argsort(rows.items.array, kind="stable")
    lengths = np.bincount(rows.items.array, minlength=n)
    firsts = (np.cumsum(lengths) - lengths)[placed[1]]
    lengths = lengths[placed[1]]
    columns = np.repeat(np.arange(len(lengths)), lengths)
    entries = by_item[np.arange(len(columns)) + np.repeat(firsts - (np.cumsum(lengths) - lengths), lengths)]
    row_of = np.repeat(np.arange(rows.m), np.diff(rows.starts.array))[entries]
    order = np.argsort(placed[0][columns] * rows.m + row_of, kind="stable")
    return columns[order], entries[order], row_of[order]
