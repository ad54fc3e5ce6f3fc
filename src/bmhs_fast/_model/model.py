"""The general integer problem: whole numbers of copies, under sparse rows with limits on either side."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from .numbers import LARGEST, Array, Integers
from .placement import totals
from .sparse import activities, compressed, transposed

NO_LOW, NO_HIGH = -LARGEST, LARGEST
# Items times knapsacks, up to which a model may get a variable for each item in each. The engines need some 300 bytes
# for one, and gain nothing in a useful time on more.
MOST_PLACES = 2_000_000


class Knapsacks(NamedTuple):
    weights: Integers  # a row for each constraint, with an entry for each variable
    capacities: Integers  # a row for each knapsack, with an entry for each constraint

    def loads(self, placed: Integers) -> Integers:
        """In the shape of `capacities`."""
        loads = np.zeros_like(self.capacities)
        np.add.at(loads, placed[0], (self.weights[:, placed[1]] * placed[2]).T)
        return loads


@dataclass(frozen=True, eq=False)
class Model:
    """Maximise ``values @ x`` with each x from 0 to `upper`, and each row's sum from `low` to `high`.

    No row names a variable twice, and neither the values nor a row can add up to more than 63 bits, signs aside.
    A run counts values from `floor`, the least there is, so that they are never negative.

    With `knapsacks`, a selection is a placement, and the model's rows apply to its totals.
    """

    values: Integers
    upper: Integers
    starts: Array  # row r has the entries starts[r] to starts[r + 1] - 1
    variables: Array  # int32
    amounts: Integers
    low: Integers
    high: Integers
    margin: int = 1  # the least gain that counts as better
    knapsacks: Knapsacks | None = None

    @classmethod
    def packing(cls, values: Integers, weights: Integers, capacity: Integers, margin: int = 1) -> Self:
        """The 0-1 problem with these dense rows of weights."""
        ones, low = np.ones(len(values), np.int64), np.full(len(capacity), NO_LOW, np.int64)
        return cls(np.ascontiguousarray(values), ones, *compressed(weights), low, capacity, margin)

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def m(self) -> int:
        return len(self.high)

    @property
    def size(self) -> int:
        return len(self.amounts)

    @cached_property
    def floor(self) -> int:
        return int(np.minimum(self.values, 0) @ self.upper)

    @cached_property
    def most(self) -> int:
        """The value that no selection can pass."""
        return int(np.abs(self.values) @ self.upper)

    @cached_property
    def columns(self) -> tuple[Array, Array, Integers]:
        """For each variable: where its entries start, their rows, and their amounts."""
        return transposed(self.starts, self.variables, self.amounts, self.n)

    @cached_property
    def row_of_entry(self) -> Array:
        return np.repeat(np.arange(self.m, dtype=np.int32), np.diff(self.starts))

    def with_rows(self, lengths: Array, variables: Array, amounts: Array, low: Any, high: Any) -> Self:
        """With further rows of so many entries each. `low` and `high` are one limit for all of them, or one each."""
        low, high = (np.broadcast_to(np.asarray(side, np.int64), len(lengths)) for side in (low, high))
        return replace(
            self,
            starts=np.concatenate([self.starts, self.size + np.cumsum(lengths)]).astype(np.intp),
            variables=np.concatenate([self.variables, variables]).astype(np.int32),
            amounts=np.concatenate([self.amounts, amounts]).astype(np.int64, copy=False),
            low=np.concatenate([self.low, low]),
            high=np.concatenate([self.high, high]),
        )

    def within(self, low: Integers, high: Integers) -> Self:
        """With these bounds on the variables, and a row for each lower one."""
        raised = np.flatnonzero(low)
        ones = np.ones(len(raised), np.int64)
        return replace(self, upper=high).with_rows(ones, raised, ones, low[raised], NO_HIGH)

    def value_of(self, x: Array) -> int:
        return int(totals(x, self.n) @ self.values) - self.floor

    def fits(self, x: Array) -> bool:
        if self.knapsacks is not None:
            if (self.knapsacks.loads(x) > self.knapsacks.capacities).any():
                return False
            x = totals(x, self.n)
        if (x < 0).any() or (x > self.upper).any():
            return False
        sums = activities(self.starts, self.variables, self.amounts, np.ascontiguousarray(x, np.int64))
        return bool(((self.low <= sums) & (sums <= self.high)).all())
