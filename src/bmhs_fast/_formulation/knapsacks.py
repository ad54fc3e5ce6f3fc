"""The weights and capacities of several knapsacks, or of bins, in integers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._input.column import Column, column_of
from .._input.data import InstanceData
from .._input.items import Items
from .._input.sequences import as_floats
from .._model.placement import MOST_PLACES
from .._support.types import Array, Integers, Number
from .integer_rows import whole_column
from .rounding import rounded_knapsacks

Capacities = Sequence[Sequence[Number]]  # for each knapsack, one for each constraint
_SAFETY = 1e-8  # for counting the copies that fit in float arithmetic, which must never rule one out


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
    limited = [
        pair
        for row, limits in zip(instance.rows, zip(*knapsacks, strict=True), strict=True)
        for pair in whole_weights("weights", row, limits, most, instance.items)
    ]
    weights, capacities = (np.array(part, np.int64) for part in zip(*limited, strict=True))
    return weights, np.ascontiguousarray(capacities.T)


def whole_weights(
    name: str, row: Array, limits: Sequence[Number], most: Column, items: Items
) -> Iterator[tuple[Integers, Integers]]:
    """Rows of whole weights, each with its limits, that stand for this one. No limit is above all the weights."""
    pairs: Iterable[tuple[Any, ...]]
    if (whole := whole_column(name, column_of(row), most, 1, True, False, items)) is None:
        pairs = rounded_knapsacks(np.where(most.array > 0, row, 0), most.array, limits)
    else:
        known = {limit: whole[1].limit(limit, 1) for limit in set(limits)}
        pairs = [(whole[0], np.array([known[limit] for limit in limits], np.int64))]
    for weights, whole_limits in pairs:
        yield weights, np.minimum(whole_limits, weights @ most.array)
