"""The integer problem that the kernels solve, and the way back to the caller's items and units."""

from __future__ import annotations

import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from .numbers import (
    FLOAT_SLACK,
    LARGEST,
    Array,
    Integers,
    Number,
    Selection,
    as_fraction,
    is_typed,
    number_type,
    scale,
)
from .units import FLOAT_MARGIN, Units


@dataclass(frozen=True, eq=False)
class Problem:
    """What is left to decide once the obvious is settled.

    Every item has a positive value, fits alone and has some weight; every constraint can be broken;
    no sum passes 63 bits. So either there are no items at all, or there are two or more.
    """

    values: Integers
    weights: Integers  # one row a constraint
    capacity: Integers
    open: Selection  # which of the caller's items these are
    taken: Selection  # the caller's items that are in every answer
    too_heavy: Array  # the indices of those with a value that do not fit alone
    heavy_rows: Selection  # for each constraint and each of those, whether it is too heavy there
    units: Units  # its offset is the value of `taken`
    margin: int  # the least gain that counts as better
    exact: bool  # whether the integers are the caller's numbers without rounding

    @property
    def n(self) -> int:
        return len(self.values)

    @property
    def m(self) -> int:
        return len(self.capacity)

    @property
    def size(self) -> int:
        return self.weights.size

    @property
    def most(self) -> int:
        """The value that no selection can pass."""
        return int(self.values.sum())

    def value_of(self, x: Array) -> int:
        return int(self.values @ x)

    def expand(self, x: Selection) -> Selection:
        """A selection of these items as one of the caller's."""
        if len(x) == len(self.open):
            return x
        full = self.taken.copy()
        full[self.open] = x
        return full

    def fits(self, x: Selection) -> bool:
        return bool((self.weights @ x <= self.capacity).all())

    def with_heavy_items(self) -> Problem:
        """The problem as the published algorithms see it: they improvise and drop such items too.

        No feasible selection holds one, so it needs no value, and no more weight than breaks a constraint.
        """
        count = len(self.too_heavy)
        if count == 0 or self.n == 0:
            return self
        sums = zip(self.weights.sum(axis=1).tolist(), self.capacity.tolist(), strict=True)
        if any(weight + count * (capacity + 1) > LARGEST for weight, capacity in sums):
            return self
        is_open = self.open.copy()
        is_open[self.too_heavy] = True
        light = self.open[is_open]
        values = np.zeros(len(light), np.int64)
        values[light] = self.values
        weights = np.zeros((self.m, len(light)), np.int64)
        weights[:, light] = self.weights
        broken = self.heavy_rows | ~self.heavy_rows.any(axis=0)
        weights[:, ~light] = broken * (self.capacity[:, None] + 1)
        return replace(self, values=values, weights=weights, open=is_open)


def _only(column: Array, keep: Selection) -> Array:
    return column if keep.all() else column[keep]


def _stacked(rows: list[Integers]) -> Integers:
    """A row at a time, so that Ctrl-C gets through."""
    matrix = np.empty((len(rows), len(rows[0]) if rows else 0), np.int64)
    for index, row in enumerate(rows):
        matrix[index] = row
    return matrix


def _fits_alone(row: Array, capacity: Number) -> Selection:
    """Exact, except that floats get the benefit of the doubt."""
    if capacity == math.inf:
        return np.ones(len(row), bool)
    limit = as_fraction(capacity)
    if row.dtype == np.int64:
        return row <= min(math.floor(limit), LARGEST)
    if row.dtype == np.float64:
        return row <= float(min(limit * (1 + FLOAT_SLACK), Fraction(sys.float_info.max)))
    return np.array([Fraction(weight) <= limit for weight in row], bool)


def _constraint(row: Array, capacity: Number, name: str) -> tuple[Integers, int, bool] | None:
    """The weights and the capacity as integers, and whether exactly so; None if everything fits."""
    if capacity == math.inf:
        return None
    limit = as_fraction(capacity)
    try:
        weights, unit, exact = scale(row, name, round_up=False)
    except ValueError:
        if sum(map(Fraction, row.tolist())) <= limit:
            return None
        raise
    if row.dtype == np.float64 and not (exact and (not isinstance(capacity, float) or is_typed(capacity))):
        # At most one unit, so that whole numbers and decimals stay exact.
        limit += min(limit * FLOAT_SLACK, unit / 2) if exact else limit * FLOAT_SLACK
    room = math.floor(limit / unit)
    return (weights, room, exact) if int(weights.sum()) > room else None


def _margin(values: Integers, constraints: list[tuple[Integers, int, bool]]) -> int:
    """The optimum is at least the best item, and at least the linear relaxation's over m + 1."""
    share = min((room / int(weights.sum()) for weights, room, _ in constraints), default=1)
    return int(FLOAT_MARGIN * max(int(values.max()), share * int(values.sum()) / (len(constraints) + 1))) + 1


def reduce(values: Array, rows: Sequence[Array], capacities: Sequence[Number]) -> Problem:
    """Settle the items and constraints that need no search, and scale the rest to integers."""
    valuable = np.asarray(values > 0, bool)
    fitting = [_fits_alone(row, capacity) for row, capacity in zip(rows, capacities, strict=True)]
    while True:
        useful = np.logical_and.reduce([valuable, *fitting])
        binding = {}
        for index, (row, capacity) in enumerate(zip(rows, capacities, strict=True)):
            name = "weights" if len(rows) == 1 else f"weights[{index}]"
            if constraint := _constraint(_only(row, useful), capacity, name):
                binding[index] = constraint
        doubted = [k for k, (row, room, _) in binding.items() if rows[k].dtype == float and row.max() > room]
        if not doubted:
            break
        for index in doubted:
            fitting[index][useful] = binding[index][0] <= binding[index][1]

    scaled = scale(_only(values, useful), "values", round_up=True)
    weighty = np.zeros(len(scaled.integers), bool)
    for weights, _, _ in binding.values():
        weighty |= weights > 0
    is_open = useful.copy()
    if not weighty.all():
        is_open[useful] = weighty
    kept = [_only(weights, weighty) for weights, _, _ in binding.values()]
    too_heavy = np.flatnonzero(valuable & ~useful)
    offset = 0 if weighty.all() else int(scaled.integers[~weighty].sum())
    return Problem(
        values=_only(scaled.integers, weighty),
        weights=kept[0][None] if len(kept) == 1 else _stacked(kept),
        capacity=np.array([room for _, room, _ in binding.values()], np.int64),
        open=is_open,
        taken=useful & ~is_open,
        too_heavy=too_heavy,
        heavy_rows=np.array([~fitting[index][too_heavy] for index in binding], bool),
        units=Units(offset, scaled.unit, number_type(values), scaled.exact),
        margin=1 if scaled.exact else _margin(scaled.integers, list(binding.values())),
        exact=scaled.exact and all(exact for _, _, exact in binding.values()),
    )
