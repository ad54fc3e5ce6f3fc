"""A bound on the cost of a packing from choosing whole bins, without asking which item goes where."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.model import NO_HIGH, Model
from .._run import costs
from .._run.state import Part
from .._support.rounding_error import FEW_ROUNDINGS, PAIRWISE, allowance
from .._support.types import Array
from .diving import Diving
from .progress import Packings

_FINEST = 2**30  # units of the highest amount in a row
_STOCK_WORK = 500_000


class StockRelaxation:
    """The cheapest whole numbers of bins that together have room for the items.

    Room is measured in each row, and in the dual values of column generation once there are any.
    """

    def __init__(self, packings: Packings, diving: Diving | None) -> None:
        self.packings = packings
        self.diving = diving
        self.has_run = self.has_used_duals = False

    @property
    def done(self) -> bool:
        has_duals = self.diving is not None and self.diving.root is not None
        return self.has_run and (self.has_used_duals or not has_duals)

    def advance(self, work: int) -> Iterator[Part[Any]]:
        run = self.packings.run
        problem = run.problem
        bins = problem.bins
        affordable = np.where(bins.costs > 0, problem.most // np.maximum(1, bins.costs), NO_HIGH)
        nothing = np.zeros(0, np.int64)
        upper = np.minimum(problem.usable_supply, affordable)
        model = Model(-bins.costs, upper, np.zeros(1, np.intp), nothing, nothing, nothing, nothing)
        model = _with_demand(model, np.ones(model.n), self.packings.fewest_bins)
        for capacities, weights in zip(bins.capacities.T, bins.weights, strict=True):
            model = _with_demand(model, capacities, (weights * problem.counts.astype(float)).sum())
        if self.diving is not None and (root := self.diving.root) is not None:
            self.has_used_duals = True
            if root.bound > -math.inf:
                model = _with_demand(model, bins.costs + root.types, (root.items * problem.counts).sum())
        self.has_run = True
        run.budget.charge(costs.BOUNDED_MODEL.on(model))
        part: Part[Any] = Part(run, model, problem.most + model.floor, lambda _: None)
        part.allowance = _STOCK_WORK
        yield part


def _with_demand(model: Model, sizes: Array, needed: float) -> Model:
    """With a row in whole units, which is rounded in favour of the bins."""
    finest = min(_FINEST / max(1e-30, sizes.max()), 2.0**61 / (1 + (sizes * model.upper.astype(float)).sum()))
    scale = math.ldexp(1, math.frexp(finest)[1] - 1)
    amounts = np.ceil(sizes * scale * (1 + FEW_ROUNDINGS)).astype(np.int64)
    least = min(NO_HIGH, math.floor((needed - allowance(needed, PAIRWISE)) * scale))
    kinds = np.flatnonzero(amounts)
    return model.with_rows(np.array([len(kinds)]), kinds, amounts[kinds], least, NO_HIGH) if len(kinds) else model
