"""The weights as rows of the model, and what a selection makes of them."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from .blocks import Block, dense_row
from .numbers import Array, Integers, Number, number_type, weighted_total
from .placement import knapsack_starts
from .weights import Rows, SparseRows


def capacity_blocks(rows: Rows, capacities: Sequence[Number]) -> list[Block]:
    if isinstance(rows, SparseRows):
        return [Block("weights", *rows.arrays(), (), capacities)]
    names = ["weights"] if len(rows) == 1 else (f"weights[{index}]" for index in range(len(rows)))
    limited = zip(names, rows, capacities, strict=True)
    return [dense_row(name, row, (), [capacity]) for name, row, capacity in limited if capacity != np.inf]


def loads(rows: Rows, counts: Integers) -> tuple[Number, ...]:
    """What so many copies of each item weigh in each constraint."""
    if not isinstance(rows, SparseRows):
        return tuple(weighted_total(row, counts) for row in rows)
    copies = counts[rows.items]
    taken = Block("", *rows.arrays())._replace(items=copies).where(copies > 0)
    return _sums(taken.starts, taken.amounts, taken.items)


def knapsack_loads(rows: Rows, placed: Integers, knapsacks: int) -> list[tuple[Number, ...]]:
    """Likewise for each knapsack of a placement."""
    starts = knapsack_starts(placed, knapsacks)
    return list(zip(*(_sums(starts, row[placed[1]], placed[2]) for row in rows), strict=True))


def _sums(starts: Array, amounts: Array, copies: Integers) -> tuple[Number, ...]:
    """Of so many copies of the amounts, from each start to the next."""
    if amounts.dtype == np.int64 and (amounts * copies.astype(float)).sum() < 9e18:
        return tuple(np.diff(np.append(0, np.cumsum(amounts * copies))[starts]).tolist())
    nothing = number_type(amounts)(0)
    return tuple(
        weighted_total(amounts[start:end], copies[start:end]) if end > start else nothing
        for start, end in pairwise(starts.tolist())
    )
