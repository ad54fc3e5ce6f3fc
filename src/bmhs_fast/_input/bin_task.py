"""What `pack` or `balance` is asked, checked, and still in the caller's own numbers."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from .._support.types import Array, Integers, Number
from .data import InstanceData
from .numbers import as_fraction
from .rows import Rows
from .sequences import as_floats, converted

NO_LABEL = -1


class BinType(NamedTuple):
    capacity: tuple[Number, ...]
    cost: Number
    available: int
    name: str | None = None
    takes: Array | None = None  # for each item, whether the bin may hold it


class ItemLabels(NamedTuple):
    numbers: Integers  # of each item's label
    labels: list[Hashable]
    heading: str | None = None


class InEachBin(NamedTuple):
    """A rule's rows, which every bin keeps by itself. With `each`, at most `most_rows` of them may reach that."""

    rule: object
    rows: Rows
    each: int = 0
    most_rows: int = 0

    def is_dense(self, n: int) -> bool:
        return self.rows.m == 1 and len(self.rows.items.array) == n and self.rows.counts_copies and not self.each


class BinTask(NamedTuple):
    instance: InstanceData
    counts: Integers
    types: tuple[BinType, ...]
    kerf: Number = 0
    has_stock: bool = False  # whether the types are the caller's, and not just a capacity
    families: ItemLabels | None = None
    sets: ItemLabels | None = None  # to keep together
    each_bin: tuple[InEachBin, ...] = ()  # the number of items comes last
    least_items: int = 0  # in every bin

    def lengths(self, *more: Number) -> Array:
        """The first row of weights, then the kerf and these further numbers, all in a type that holds them."""
        row = self.instance.rows[0]
        added = converted([self.kerf, *more], "kerf")
        would_round = row.dtype.kind == "i" and added.dtype.kind == "f" and row.max(initial=0) >= 2**53
        if row.dtype == object or (added.dtype == object and row.dtype.kind == "i") or would_round:
            return np.append(row.astype(object), np.array([as_fraction(one) for one in added.tolist()], object))
        return np.append(row, as_floats(added) if added.dtype == object else added)

    def heading(self, row: int) -> str:
        instance = self.instance
        return instance.constraint_names[row] if instance.constraint_names else "weight" + f"[{row}]" * (instance.m > 1)
