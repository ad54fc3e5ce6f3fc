"""For each item, the best selection with the opposite decision on it."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

import numpy as np

from .._input.numbers import as_type
from .._input.terms import exact_value, value_type
from .._lp.duals import relax
from .._model.model import NO_HIGH, NO_LOW
from .._support.types import Array, Integers
from ..result import Result
from .inquiry import Inquiry
from .one_row import OneRow, has_one_capacity
from .scores import Scores
from .trees import ExpectantTrees


class Source(Protocol):
    def selection(self, item: int) -> Integers:
        """The copies of each item, or a placement, with the opposite decision on this one."""


class Swaps(NamedTuple):
    """A selection, by how it differs from another."""

    other: Integers
    items: Array
    counts: Integers

    def selection(self, item: int) -> Integers:
        counts = self.other.copy()
        counts[self.items] = self.counts
        return counts


class Placed(NamedTuple):
    placement: Integers

    def selection(self, item: int) -> Integers:
        return self.placement


class Losses:
    """Every selection that is found counts for all the items in which it differs from the result."""

    def __init__(self, scores: Scores, result: Result, inquiry: Inquiry, usual_work: float) -> None:
        self.scores = scores
        self.result = result
        self.inquiry = inquiry
        self.counts = result.counts
        n, model = scores.instance.n, scores.model
        self.proven = ~result.x & (model.upper[:n] == 0)
        self.best = np.zeros(n, np.int64 if scores.are_whole else object)
        self.source_of = np.full(n, -1)
        self.sources: list[Source] = []
        self.order = np.arange(n)
        self.ceilings = np.full(n, np.inf)  # of the scores
        self.trees = ExpectantTrees(usual_work, self._narrow)
        self.one_row: OneRow | None = None

    @property
    def open(self) -> list[int]:
        items: list[int] = self.order[~self.proven[self.order]].tolist()
        return items

    def settle_many(self) -> None:
        """What can be done for all the items together."""
        scores, model = self.scores, self.scores.model
        self.inquiry.count(int(self.proven.sum()))
        if scores.are_whole and has_one_capacity(model, scores.instance.n):
            self.one_row = OneRow(model, self.result.x, self.inquiry)
            self.proven |= ~self.one_row.fits
            for values, changes in self.one_row.answers():
                self.sources.append(changes)
                self.best[changes.items] = values
                self.source_of[changes.items] = len(self.sources) - 1
                self.proven[changes.items] = True
                self.inquiry.count(len(values))
        elif scores.are_whole and model.knapsacks is None and model.n:
            self.inquiry.search(scores.instance, scores.encoding, self.inquiry.share(4), search=self._bound_all)

    def _bound_all(self, run: Any) -> None:
        relaxation = relax(run)
        n = len(self.counts)
        reduced = relaxation.reduced[:n]
        costs = np.maximum(0, np.where(self.result.x, reduced * self.scores.model.upper[:n], -reduced))
        self.ceilings = relaxation.bound - costs * (1 - 1e-9)
        self.order = np.argsort(-costs, kind="stable")  # since a large loss narrows the questions after it

    def ask(self, item: int, seconds: float | None) -> None:
        has_selection = self.source_of[item] >= 0
        if has_selection and self.scores.are_whole and float(self.ceilings[item]) < int(self.best[item]) + 1:
            x, is_proven = None, True
        elif self.one_row is not None:
            x, is_proven = self.one_row.solve(item, seconds)
        else:
            x, is_proven = self._solve(item, seconds)
        if x is not None:
            self._share(self.scores.settled(x))
        if is_proven:
            self.proven[item] = True
            self.inquiry.count()

    def _solve(self, item: int, seconds: float | None) -> tuple[Array | None, bool]:
        scores = self.scores
        low, high = (NO_LOW, 0) if self.result.x[item] else (1, NO_HIGH)
        model = scores.model.with_rows(np.ones(1, int), np.array([item]), np.ones(1, int), low, high)
        encoding = scores.encoding._replace(problem=model)
        known = self.source_of[item]
        start = None if known < 0 else encoding.variables(self.sources[known].selection(item))
        answer = self.inquiry.solve(scores.instance, encoding, seconds, start, self.trees if scores.are_whole else None)
        return answer.x, answer.is_proven

    def _narrow(self, low: Integers, high: Integers, goal: int) -> None:
        """An item whose opposite decision is known to miss the goal stays as it is in the result."""
        stays = np.flatnonzero(self.proven & ((self.source_of < 0) | (self.best < goal)))
        is_chosen = self.result.x[stays]
        low[stays[is_chosen]] = np.maximum(1, low[stays[is_chosen]])
        high[stays[~is_chosen]] = 0

    def _share(self, x: Array) -> None:
        score = self.scores.of(x)
        counts = self.scores.counts(x)
        flipped = np.flatnonzero(((counts > 0) != self.result.x) & ~self.proven)
        improved = flipped[(self.source_of[flipped] < 0) | (self.best[flipped] < score)]
        if not len(improved):
            return
        changed = np.flatnonzero(counts != self.counts)
        self.sources.append(
            Placed(self.scores.encoding.counts(x)) if x.ndim > 1 else Swaps(self.counts, changed, counts[changed])
        )
        self.source_of[improved] = len(self.sources) - 1
        self.best[improved] = score

    def as_numbers(self) -> Array:
        """Floats, unless those could not hold the caller's numbers."""
        scores = self.scores
        kind = value_type(scores.instance)
        differences = self._result_score() - self.best.astype(object)
        losses: Array
        if kind is float or (kind is int and np.abs(differences).max(initial=0) < 2**53):
            losses = (differences * scores.unit.numerator / scores.unit.denominator).astype(float)
        else:
            losses = np.array([as_type(one * scores.unit, kind) for one in differences], object)
        losses[self.source_of < 0] = math.inf
        return losses

    def _result_score(self) -> int | Fraction:
        scores, result = self.scores, self.result
        units = scores.encoding.units
        if scores.are_whole and not units.exact:
            return scores.of(
                scores.encoding.variables(self.counts if result.placement is None else result.placement[0])
            )
        value = exact_value(scores.instance, self.counts)
        if not scores.are_whole:
            return -value if scores.instance.minimize else value
        return int(value / units.unit) - units.offset
