"""One size for each item and each type of bin, in which a row counts by how tight it is. It only guides."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model.bins import REQUIRED, BinProblem
from .._support.types import Array

_SQUARINGS = 3  # of a row's tightness, so that one with a tenth to spare counts half as much as the tightest
_ROUNDS = 25  # for finding the rows' scales where there is a choice of items or of types
_STEP = 0.5  # by which a round may lower the scale of a row
_SAMPLE = 2000  # items, at most, in those rounds


class BinSizes(NamedTuple):
    scales: Array  # of each row
    items: Array
    types: Array

    @classmethod
    def of(cls, problem: BinProblem) -> BinSizes:
        bins = problem.bins
        supply = problem.usable_supply + 1e-9
        usual = 1 + (bins.capacities * supply[:, None]).sum(axis=0) / supply.sum()
        totals = np.array([(row * problem.counts.astype(float)).sum() for row in bins.weights]) / usual
        if problem.m == 1:
            emphasis = np.ones(1)
        elif problem.values is not None:
            emphasis = _at_the_margin(problem, usual * supply.sum())
        elif len(bins.costs) > 1 and bins.costs.any():
            emphasis = _for_the_cheapest_mix(bins.capacities / usual, bins.costs, totals)
        else:
            tightness = totals + 1e-30
            emphasis = tightness / tightness.max()
            for _ in range(_SQUARINGS):
                emphasis = emphasis * emphasis
        scales = emphasis / emphasis.sum() / usual
        return cls(scales, sizes_of(bins.columns, scales), sizes_of(bins.capacities, scales))

    def best_first(self, problem: BinProblem) -> Array:
        """The items by their value for their size, after the required ones."""
        assert problem.values is not None
        return _best_first(problem.values, self.items)


def sizes_of(columns: Array, scales: Array) -> Array:
    """Row by row, since a matrix product rounds differently from one processor to the next."""
    sizes = np.zeros(len(columns))
    for row, scale in zip(columns.T, scales, strict=True):
        sizes += row * scale
    return sizes


def _best_first(values: Array, sizes: Array) -> Array:
    return np.argsort(-np.where(values == REQUIRED, np.inf, values / (sizes + 1e-30)), kind="stable")


def _for_the_cheapest_mix(capacities: Array, costs: Array, totals: Array) -> Array:
    """A row counts more while the type that is cheapest for its size holds too little of it, and less otherwise.

    The mean over the rounds nears the dual values of the relaxation in which items are liquids. It leaves out supply.
    """
    emphasis = np.ones(len(totals))
    mean = np.zeros(len(totals))
    costs = np.where(costs > 0, costs, np.inf)  # what is free is seldom plenty
    for turn in range(_ROUNDS):
        cheapest = capacities[np.argmin(costs / (sizes_of(capacities, emphasis) + 1e-30))]
        tightness = totals / (cheapest + 1e-9) + 1e-30
        emphasis = emphasis * (1 - _STEP + _STEP * tightness / tightness.max())
        emphasis /= emphasis.sum()
        mean += turn * emphasis
    return mean


def _at_the_margin(problem: BinProblem, capacity: Array) -> Array:
    """How much each row must count, so that the best items that all bins together hold overfill none."""
    assert problem.values is not None
    step = 1 + problem.n // _SAMPLE
    shares = problem.bins.columns[::step] / capacity
    counts = problem.counts[::step] * float(step)
    emphasis = np.ones(problem.m)
    for _ in range(_ROUNDS):
        sizes = sizes_of(shares, emphasis / emphasis.sum())
        order = _best_first(problem.values[::step], sizes)
        totals = sizes[order] * counts[order]
        taken = counts[order] * np.clip((1 + totals - np.cumsum(totals)) / (totals + 1e-30), 0, 1)
        tightness = (shares[order] * taken[:, None]).sum(axis=0) + 1e-9
        tightness /= tightness.max()
        emphasis = emphasis * tightness * tightness + 1e-30
    return emphasis
