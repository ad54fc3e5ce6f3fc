"""The weights as rows of the model, and what a selection makes of them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .blocks import Block, dense_row
from .numbers import Integers, Number, total, weighted_total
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
    if taken.amounts.dtype == np.int64 and (taken.amounts * taken.items.astype(float)).sum() < 9e18:
        return tuple(np.diff(np.append(0, np.cumsum(taken.amounts * taken.items))[taken.starts]).tolist())
    nothing = total(rows.amounts, np.zeros(0, np.intp))
    return tuple(weighted_total(row.amounts, row.items) if len(row.items) else nothing for row in taken.singly())
