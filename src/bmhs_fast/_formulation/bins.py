"""From the caller's items, bins and rules to `Bins`, and from their packings back.

Items that are kept together become one unit. Units that are alike in everything then become copies of one size.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._input.bin_task import BinTask
from .._input.column import column_of
from .._model.bins import ANY_FAMILY, Bins
from .._model.patterns import Patterns
from .._model.sizes import Sizes
from .._support.types import Array, Integers, Number
from .bin_rules import sparse_rules
from .knapsacks import fitting_copies, whole_weights
from .misfits import check_rules_alone, misfit
from .together import Together

_MOST_COPIES = 2**62


class BinEncoding(NamedTuple):
    bins: Bins  # without costs
    sizes: Sizes
    together: Together
    length_row: int  # that stands for the caller's first

    def of_items(self, packing: Patterns) -> Patterns:
        """The same packing in the caller's items."""
        placed, repeats, origins = self.sizes.spread(np.ascontiguousarray(packing.placed), packing.repeats)
        return Patterns(self.together.of_items(placed), repeats, packing.kinds[origins])

    def size_of(self) -> Integers:
        """For each unit. It is 0 for one without copies."""
        sizes = np.arange(len(self.sizes.counts), dtype=np.int64)
        a_bin_for_each = np.array([sizes, sizes, self.sizes.counts])
        (patterns, units, _), _, origins = self.sizes.spread(a_bin_for_each, np.ones_like(sizes))
        size_of = np.zeros(len(self.together.counts), np.int64)
        size_of[units] = origins[patterns]
        return size_of


def encode_bins(task: BinTask, lengths: Integers | None = None, measures_room: bool = False) -> BinEncoding:
    """Whole `lengths` take the place of the weights, and have no limit.

    If it `measures_room`, the room that is left in the first row can be compared from one type to another.
    """
    together = Together(task)
    check_rules_alone(task, together)
    most = _most_in_a_bin(task, together)
    if lengths is None:
        rows = _weight_rows(task, most, measures_room)
    else:
        rows = [(lengths, np.full(len(task.types), lengths @ task.counts))]
    order = _fullest_first(rows, task.counts)
    rows = [rows[row] for row in order] + _rule_rows(task, most)
    classes, allowed = _classes(task, together)
    units = Bins(
        columns=np.column_stack([together.sums(weights) for weights, _ in rows]),
        capacities=np.column_stack([limits for _, limits in rows]),
        costs=np.zeros(len(task.types), np.int64),
        supply=np.array([one.available for one in task.types], np.int64),
        families=None if task.families is None else together.highest(task.families.numbers),
        classes=classes,
        allowed=allowed,
        rules=sparse_rules(task, together),
        least=task.least_items,
    )
    for unit in np.flatnonzero(~units.taken_by(range(len(task.types))) & (together.counts > 0))[:1].tolist():
        raise misfit(task, together, unit)
    sizes = Sizes(_what_tells_apart(units), together.counts)
    return BinEncoding(units.only(sizes.first), sizes, together, order.index(0))


def _most_in_a_bin(task: BinTask, together: Together) -> Integers:
    """Of each item, or more. The kernels add up two copies before they know whether those fit."""
    fitting = fitting_copies(task.instance, [task.instance.capacities]).array
    needed = np.where(together.is_member, task.counts, np.minimum(task.counts, 1))
    for item in np.flatnonzero(fitting < needed)[:1].tolist():
        raise misfit(task, together, int(together.unit_of[item]))
    most: Integers = np.minimum(task.counts, np.clip(fitting, 2, _MOST_COPIES).astype(np.int64))
    return np.maximum(most, needed)


def _weight_rows(task: BinTask, most: Integers, measures_room: bool) -> list[tuple[Integers, Integers]]:
    """With the kerf added to every item and to every capacity, which leaves one cut fewer than there are items."""
    instance = task.instance
    rows: list[tuple[Integers, Integers]] = []
    for row, weights in enumerate(instance.rows):
        limits = [one.capacity[row] for one in task.types]
        if row > 0 or not (task.kerf or measures_room):
            rows += whole_weights("weights", weights, limits, column_of(most), instance.items)
            continue
        finite = [limit for limit in set(limits) if measures_room and limit < np.inf]
        copies = np.concatenate([most, [most.sum() + 1], np.ones(len(finite), np.int64)])
        for whole, capacities in whole_weights(
            "weights", task.lengths(*finite), limits, column_of(copies), instance.items
        ):
            kerf = whole[instance.n]
            rows.append((whole[: instance.n] + kerf, np.minimum(capacities, whole @ copies - kerf) + kerf))
    return rows


def _fullest_first(rows: Sequence[tuple[Integers, Integers]], counts: Integers) -> list[int]:
    """But a row that only counts the items is no use for sorting them."""
    if len(rows) == 1:
        return [0]
    bins_needed = [(weights * counts.astype(float)).sum() / (1.0 + limits.max()) for weights, limits in rows]
    is_constant = [bool((weights == weights[:1]).all()) for weights, _ in rows]
    return sorted(range(len(rows)), key=lambda row: (is_constant[row], -bins_needed[row]))


def _rule_rows(task: BinTask, most: Integers) -> list[tuple[Integers, Integers]]:
    """Of the rules that have an amount for every item. A least number of items needs the last row to count them."""
    instance = task.instance
    dense: list[tuple[str, Array, Number]] = [
        (limit.rows.name, limit.rows.amounts.array, limit.rows.highs[0])
        for limit in task.each_bin
        if limit.is_dense(instance.n)
    ]
    if task.least_items and not (dense and (dense[-1][1] == 1).all()):
        dense.append(("the counts", np.ones(instance.n, np.int64), np.inf))
    return [
        pair
        for name, amounts, high in dense
        for pair in whole_weights(name, amounts, [high] * len(task.types), column_of(most), instance.items)
    ]


def _classes(task: BinTask, together: Together) -> tuple[Integers | None, Array | None]:
    """Units are of one class if the same types may hold them."""
    masks = {kind: together.all(one.takes) for kind, one in enumerate(task.types) if one.takes is not None}
    masks = {kind: mask for kind, mask in masks.items() if not mask.all()}
    if not masks:
        return None, None
    classes = np.zeros(len(together.counts), np.int64)
    for mask in {mask.tobytes(): mask for mask in masks.values()}.values():
        _, firsts, classes = np.unique(2 * classes + mask, return_index=True, return_inverse=True)
    allowed = np.ones((len(firsts), len(task.types)), bool)
    for kind, mask in masks.items():
        allowed[:, kind] = mask[firsts]
    return classes.astype(np.int64), allowed


def _what_tells_apart(units: Bins) -> Integers:
    """Rows by which sizes are sorted, each falling: the family, the weights, and then whatever else may differ."""
    count = len(units.columns)
    rows = list(units.weights)
    if units.families is not None:
        rows.insert(0, np.where(units.families == ANY_FAMILY, 0, 1 + units.families.max() - units.families))
    if units.classes is not None:
        rows.append(units.classes)
    if units.rules is not None:  # a unit is only compared with others if it has one entry at most
        starts, own_rows, amounts = units.rules.entries
        lengths = np.diff(starts)
        firsts = np.minimum(starts[:-1], len(amounts) - 1)
        is_alone = (lengths > 1) | (np.diff(units.rules.masks.starts) > 0)
        rows.append(np.where(is_alone, count - np.arange(count), 0))
        rows.append(np.where(lengths > 0, len(units.rules.limits) - own_rows[firsts], 0))
        rows.append(np.where(lengths > 0, amounts[firsts], 0))
    return np.array([row for row in rows if (row != row[:1]).any()] or rows[:1], np.int64)
