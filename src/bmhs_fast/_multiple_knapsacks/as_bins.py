"""Several knapsacks as a problem for the engines of bins, in which equal knapsacks are one type."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.bins import REQUIRED, BinProblem, Bins
from .._model.model import Model
from .._model.patterns import Patterns
from .._model.placement import placement
from .._model.sizes import Sizes
from .._run import costs
from .._run.state import NOTHING, Part, Run
from .._support.types import Integers
from .forms import least_copies

_GROWTH = 3  # of the work, each time that the same selection is tried again


def _as_part(
    run: Run[Model], capacities: Integers, counts: Integers, values: Integers | None, offset: int, is_relaxation: bool
) -> Part[BinProblem]:
    """`counts` and `values` may run over the model's variables more than once."""
    model = run.problem
    assert model.knapsacks is not None
    weights = np.tile(model.knapsacks.weights, len(counts) // model.n)
    sizes = Sizes(weights if values is None else np.vstack([weights, values]), counts)
    types, kinds, supply = np.unique(capacities, axis=0, return_inverse=True, return_counts=True)
    bins = Bins(np.ascontiguousarray(weights[:, sizes.first].T), types, np.zeros(len(types), np.int64), supply)
    own_values = None if values is None else values[sizes.first]
    most = 0 if own_values is None else int((own_values * (own_values != REQUIRED)) @ sizes.counts)
    run.budget.charge(costs.AS_BINS.of(len(counts) + len(capacities)))

    def lift(packing: Patterns) -> Integers | None:
        packing = packing.singly()
        (patterns, items, copies), _, origins = sizes.spread(np.ascontiguousarray(packing.placed), packing.repeats)
        placed = placement(packing.bins_among(kinds.ravel())[origins[patterns]], items % model.n, copies)
        return placed if model.fits(placed) else None

    return Part(run, BinProblem(bins, sizes.counts, most, own_values), offset, lift, is_relaxation)


def as_bins(run: Run[Model], capacities: Integers) -> Part[BinProblem] | None:
    """The rules are left out, but for the copies that must be taken."""
    model = run.problem
    least = least_copies(model)[0]
    counts = np.append(least, (model.upper - least) * (model.values > 0))
    values = np.append(np.full(model.n, REQUIRED), np.maximum(0, model.values))
    return _as_part(run, capacities, counts, values, model.value_of(least), True) if counts.any() else None


class SurrogatePlacing:
    """Tries to place all of the best selection that the knapsacks could hold if they were one."""

    def __init__(self, run: Run[Model], capacities: Integers, surrogate: Run[Model]) -> None:
        self.run = run
        self.capacities = capacities
        self.surrogate = surrogate
        self.tried = self.refuted = NOTHING  # values of such selections
        self.allowance = 0.0

    @property
    def done(self) -> bool:
        return self.surrogate.value <= max(self.run.value, self.refuted)

    def advance(self, work: int) -> Iterator[Part[Any]]:
        value = self.surrogate.value
        self.allowance = _GROWTH * self.allowance if value == self.tried else costs.FIRST_PLACING.on(self.run.problem)
        self.tried = value
        part = _as_part(self.run, self.capacities, self.surrogate.x.astype(np.int64), None, value, False)
        part.allowance = self.allowance
        yield part
        if part.proven:
            self.refuted = value
