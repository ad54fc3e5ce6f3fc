"""A second total as whole numbers, and the selections found so far that none beats in both total and value."""

from __future__ import annotations

import math
from bisect import bisect_right
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._formulation.integer_rows import whole_column
from .._input.column import Column, column_of
from .._input.numbers import as_fraction
from .._model.model import NO_LOW, Model
from .._model.placement import totals
from .._model.units import FLOAT_SLACK
from .._support.types import Array, Integers, Number
from .scores import Scores

_ROUNDED_BITS = 50  # for the sum of floats that are no decimals


class SecondTotal:
    """Less of it is better."""

    def __init__(self, amounts: Column, sign: int, scores: Scores) -> None:
        encoding, self.model = scores.encoding, scores.model
        most = np.bincount(encoding.owners, self.model.upper, encoding.items + 1)[:-1].clip(0, 2**62).astype(np.int64)
        worst = column_of(most * len(scores.instance.knapsack_capacities or [1]))
        whole = whole_column(
            "the amounts of the second total", amounts, worst, sign, False, False, scores.instance.items
        )
        self.sign = sign
        self.is_exact = whole is not None
        if whole is not None:
            integers, self.unit = whole[0], Fraction(whole[1].unit)
        else:
            usable = sign * np.where(most > 0, amounts.array, 0)
            shift = _ROUNDED_BITS - math.frexp(min(1e308, float((np.abs(usable) * most).sum())))[1]
            integers, self.unit = np.floor(np.ldexp(usable, shift)).astype(np.int64), Fraction(2) ** -shift
        self.weights: Integers = np.append(integers, 0)[encoding.owners]  # of each variable
        self.least = int(np.minimum(self.weights, 0) @ self.model.upper)
        self.most = int(np.maximum(self.weights, 0) @ self.model.upper)

    def of(self, x: Array) -> int:
        return int(self.weights @ totals(x, self.model.n))

    def limit(self, given: Number) -> int:
        """From the caller's numbers."""
        if abs(given) == math.inf:
            return self.most if self.sign * given > 0 else self.least - 1
        units = self.sign * as_fraction(given) / self.unit
        slack = abs(units) * FLOAT_SLACK if isinstance(given, float) and not self.is_exact else 0
        return max(self.least - 1, min(self.most, math.floor(units + slack)))

    def within(self, limit: int) -> Model:
        """The model with a last row for it."""
        variables = np.flatnonzero(self.weights)
        return self.model.with_rows(np.array([len(variables)]), variables, self.weights[variables], NO_LOW, limit)


class FrontierPoint(NamedTuple):
    total: int
    score: int | Fraction
    x: Array


class Points:
    """In the order of their totals, which is also that of their scores."""

    def __init__(self) -> None:
        self.totals: list[int] = []
        self.points: list[FrontierPoint] = []

    def best_within(self, limit: int) -> FrontierPoint | None:
        at = bisect_right(self.totals, limit)
        return self.points[at - 1] if at else None

    def admits(self, total: int, score: int | Fraction) -> bool:
        rival = self.best_within(total)
        return rival is None or rival.score < score

    def offer(self, point: FrontierPoint) -> None:
        if not self.admits(point.total, point.score):
            return
        start = stop = bisect_right(self.totals, point.total - 1)
        while stop < len(self.points) and self.points[stop].score <= point.score:
            stop += 1
        self.totals[start:stop] = [point.total]
        self.points[start:stop] = [point]
