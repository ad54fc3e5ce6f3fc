"""Bounds from the number of items in a selection, which close the gap on correlated problems.

The break solution has b items, and every selection has either at most b or at least b + 1. Each case
gets its own Lagrangian bound, with one multiplier for the capacity and one for the count.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._model.numbers import Array, Integers

_ROUNDS = 24


class Dual(NamedTuple):
    """Multipliers and their bound, which includes enough for its own and one item's rounding error."""

    per_weight: float
    per_item: float
    bound: float


def count_duals(
    values: Integers, weights: Integers, capacity: int, count: int, ratio: float, halted: Callable[[], bool]
) -> list[Dual]:
    """The best duals found for at most `count` items and, if more can fit, for more."""
    cases = [(count, -1)]
    if int(np.partition(weights, count)[: count + 1].sum()) <= capacity:
        cases.append((count + 1, 1))
    real_values, real_weights = values.astype(float), weights.astype(float)
    return [_minimise(real_values, real_weights, capacity, *case, ratio, halted) for case in cases]


def _minimise(
    values: Array, weights: Array, capacity: int, count: int, side: int, ratio: float, halted: Callable[[], bool]
) -> Dual:
    """Search the capacity's multiplier by cutting planes; for each, the count's follows by selection."""
    value_sum, weight_sum = float(values.sum()), float(weights.sum())

    def evaluate(per_weight: float) -> tuple[Dual, float]:
        reduced = values - per_weight * weights
        kth = float(np.partition(reduced, len(values) - count)[len(values) - count])
        per_item = min(kth, 0.0) if side > 0 else max(kth, 0.0)
        reduced -= per_item
        chosen = reduced > 0
        bound = per_weight * capacity + per_item * count + float(np.maximum(reduced, 0).sum())
        bound += (value_sum + 2 * per_weight * weight_sum + 2 * abs(per_item) * len(values)) * 2.0**-45
        used = float((weights * chosen).sum())
        if per_item == kth:  # items at the threshold make up the count
            used += (count - np.count_nonzero(chosen)) * float(weights[reduced == 0].mean())
        return Dual(per_weight, per_item, bound), capacity - used

    best, slope = evaluate(ratio)
    ends = {slope >= 0: (best, slope)}  # the nearest points at which the bound rises and falls
    for _ in range(_ROUNDS):
        if len(ends) == 2:
            (left, falling), (right, rising) = ends[False], ends[True]
            rise = right.bound - left.bound - rising * (right.per_weight - left.per_weight)
            point = left.per_weight + rise / (falling - rising)
            lowest = left.bound + falling * (point - left.per_weight)
            if not left.per_weight < point < right.per_weight or best.bound - lowest < 0.01:
                break
        elif True in ends and ends[True][0].per_weight == 0:
            break
        else:
            point = 0.0 if True in ends else 2 * ends[False][0].per_weight
        if halted() or not math.isfinite(point):
            break
        dual, slope = evaluate(point)
        ends[slope >= 0] = dual, slope
        best = min(best, dual, key=lambda candidate: candidate.bound)
    return best
