"""The weights and capacities of several knapsacks, or of bins, in integers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._input.column import Column, column_of
from .._input.data import InstanceData
from .._input.items import UNLIMITED
from .._input.sequences import as_floats
from .._model.bins import Bins
from .._model.placement import MOST_PLACES
from .._model.sizes import Sizes
from .._support.checks import spelled_out
from .._support.types import Array, Integers, Number
from .integer_rows import whole_column
from .rounding import rounded_knapsacks

Capacities = Sequence[Sequence[Number]]  # for each knapsack, one for each constraint
_SAFETY = 1e-8  # for counting the copies that fit in float arithmetic, which must never rule one out
_MOST_COPIES = 2**62


def fitting_copies(instance: InstanceData, knapsacks: Capacities) -> Column:
    """At least as many copies of each item as the knapsacks could hold if they held nothing else."""
    rows = np.array([as_floats(row) for row in instance.rows])
    kinds = Counter(map(tuple, knapsacks))
    capacities = np.array([as_floats(one) for one in kinds])
    numbers = np.array(list(kinds.values()))

    def within(capacity: Array) -> Array:
        copies: Array = np.floor(np.where(rows > 0, capacity[:, None] / rows, np.inf).min(axis=0) * (1 + _SAFETY))
        return copies

    with np.errstate(all="ignore"):
        if instance.n * len(capacities) > MOST_PLACES:
            together = (numbers[:, None] * capacities).sum(axis=0)
            return column_of(np.minimum(within(together), within(capacities.max(axis=0)) * len(knapsacks)))
        each = (number * within(capacity) for number, capacity in zip(numbers, capacities, strict=True))
        return column_of(sum(each, np.zeros(instance.n)))


def whole_knapsacks(instance: InstanceData, knapsacks: Capacities, most: Column) -> tuple[Integers, Integers]:
    """A row of weights for each constraint, and a row of capacities for each knapsack."""
    limited: list[tuple[Any, ...]] = []
    for row, limits in zip(instance.rows, zip(*knapsacks, strict=True), strict=True):
        if (whole := whole_column("weights", column_of(row), most, 1, True, False, instance.items)) is None:
            limited += rounded_knapsacks(np.where(most.array > 0, row, 0), most.array, limits)
        else:
            known = {limit: whole[1].limit(limit, 1) for limit in set(limits)}
            limited.append((whole[0], [known[limit] for limit in limits]))
    weights, capacities = (np.array(part, np.int64) for part in zip(*limited, strict=True))
    return weights, np.ascontiguousarray(np.minimum(capacities.T, weights @ most.array))


def as_bins(instance: InstanceData) -> tuple[Bins, Sizes]:
    """With the instance's capacity as that of each bin."""
    counts = np.ones(instance.n, np.int64) if instance.copies is None else instance.copies.array
    if counts.sum(dtype=float) >= _MOST_COPIES:
        problem = "is unlimited" if counts.max() == UNLIMITED else "makes over 2**62 copies in all"
        raise ValueError(
            f"the quantity of {instance.items.called(int(np.argmax(counts)))} {problem}, but all must be packed"
        )
    fitting = fitting_copies(instance, [instance.capacities]).array
    most = np.where(fitting < counts, np.minimum(fitting, _MOST_COPIES).astype(np.int64), counts)
    weights, (capacity,) = whole_knapsacks(instance, [instance.capacities], column_of(most))
    for item in np.flatnonzero((counts > 0) & ((most == 0) | (weights > capacity[:, None]).any(axis=0)))[:1].tolist():
        pairs = zip((row[item] for row in instance.rows), instance.capacities, strict=True)
        row, (weight, limit) = next((row, pair) for row, pair in enumerate(pairs) if pair[0] > pair[1])
        what = instance.constraint_names[row] if instance.constraint_names else "weight" + f"[{row}]" * (instance.m > 1)
        raise ValueError(
            f"{instance.items.called(item)} is larger than a bin: its {what} is {spelled_out(weight)}, and a bin holds "
            f"{spelled_out(limit)}"
        )
    if len(weights) > 1:  # the fullest first
        rows = np.argsort(-(weights / (1.0 + capacity[:, None]) * counts).sum(axis=1), kind="stable")
        weights, capacity = weights[rows], capacity[rows]
    sizes = Sizes(weights, counts)
    return Bins(np.ascontiguousarray(weights[:, sizes.first].T), sizes.counts, capacity, int(counts.sum())), sizes
