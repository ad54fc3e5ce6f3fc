"""The Lagrangian bound on a packing's loss, which is true for any dual values of the items."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._support.rounding_error import PAIRWISE, allowance
from .._support.types import Array, Integers


class DualSolution(NamedTuple):
    """No pattern is worth more, at the dual values of its `items`, than the cost and the dual value of its type."""

    bound: float
    items: Array
    types: Array

    @classmethod
    def of(cls, duals: Array, tops: Array, counts: Integers, costs: Array, supply: Integers) -> DualSolution:
        """A bin of each type holds items whose dual values add up to its top at most."""
        types = np.maximum(0, tops - costs)
        worth = float((duals * counts).sum())
        magnitude = worth + float((np.where(tops > 0.5 * costs, tops, 0) * supply).sum())
        return cls(worth - float((types * supply).sum()) - allowance(magnitude, PAIRWISE), duals, types)

    @classmethod
    def scaled(cls, duals: Array, tops: Array, counts: Integers, costs: Array, supply: Integers) -> DualSolution:
        """By the factor that gives the best bound (Farley, 1990), which is possible if no item may be left out."""
        worth = float((duals * counts).sum())
        useful = np.flatnonzero((tops > 0) & (supply > 0))
        order = useful[np.argsort(costs[useful] / tops[useful], kind="stable")]
        held = np.cumsum(tops[order] * supply[order])
        if worth - allowance(worth, len(held) + PAIRWISE) > held.max(initial=0):
            return cls(math.inf, duals, tops)
        if not len(order):
            return cls(0, duals, tops)
        last = order[min(len(order) - 1, int(np.searchsorted(held, worth)))]
        factor = costs[last] / tops[last]
        return cls.of(factor * duals, factor * tops, counts, costs, supply)
