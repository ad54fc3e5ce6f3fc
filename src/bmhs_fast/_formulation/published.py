"""The problem as the published algorithms see it: they improvise, and drop again, even the items that cannot fit."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._input.column import column_of
from .._input.data import InstanceData
from .._input.numbers import as_fraction
from .._input.weights import check_size
from .._model.problem import Problem
from .._model.units import FLOAT_SLACK, Units
from .._support.types import LARGEST, Array, Number, Selection
from .packing import Packing, packing_of


class WithHeavyItems(NamedTuple):
    problem: Problem
    packing: Packing  # without them
    is_open: Selection  # which of the caller's items the problem has

    @property
    def units(self) -> Units:
        return self.packing.units

    @property
    def exact(self) -> bool:
        return self.packing.exact

    def counts(self, x: Array) -> Array:
        return self.packing.counts(x[self.packing.is_open[self.is_open]])

    def variables(self, counts: Array) -> Array:
        x: Array = counts[self.is_open].astype(bool)
        return x


def for_published(instance: InstanceData, formulation: object) -> Packing | WithHeavyItems:
    """No feasible selection holds such an item, so it needs no value, and no more weight than breaks a constraint."""
    packing = formulation if instance.is_plain else _as_if_plain(instance)
    assert isinstance(packing, Packing)
    is_heavy = packing.is_left_out & (instance.values > 0)
    count = int(np.count_nonzero(is_heavy))
    sums = zip(packing.weights.sum(axis=1).tolist(), packing.capacity.tolist(), strict=True)
    if not (count and packing.n) or any(weight + count * (capacity + 1) > LARGEST for weight, capacity in sums):
        return packing
    is_open, rows = packing.is_open | is_heavy, instance.rows
    light = packing.is_open[is_open]
    values = np.zeros(len(light), np.int64)
    weights = np.zeros((packing.m, len(light)), np.int64)
    values[light], weights[:, light] = packing.values, packing.weights
    broken = np.array([_too_heavy(rows[row][is_heavy], instance.capacities[row]) for row in packing.binding])
    weights[:, ~light] = (broken | ~broken.any(axis=0)) * (packing.capacity[:, None] + 1)
    return WithHeavyItems(Problem(values, weights, packing.capacity, packing.margin, packing.units), packing, is_open)


def _as_if_plain(instance: InstanceData) -> Packing | None:
    check_size(instance.n, instance.m)
    return packing_of(instance.value_column, tuple(map(column_of, instance.rows)), instance.capacities, None)


def _too_heavy(weights: Array, capacity: Number) -> Array:
    limit = as_fraction(capacity)
    if weights.dtype == np.int64:
        return weights > min(math.floor(limit), LARGEST)
    return weights > (float(limit * (1 + FLOAT_SLACK)) if weights.dtype == np.float64 else limit)
