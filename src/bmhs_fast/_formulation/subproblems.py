"""Parts of a model whose values are floats, in which those need less rounding than in the whole.

The unit of rounding follows from the largest values that are still open. So a part in which the large ones are fixed
can tell the small ones apart.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from .._input.column import total_of
from .._input.sequences import as_floats
from .._model.model import NO_HIGH, Model
from .._model.placement import MOST_PLACES
from .._model.restriction import restricted
from .._model.units import FLOAT_MARGIN
from .._support.types import Array, Integers
from .rounding import rounded_values

# A split fixes the values down to this share of the largest. A smaller share saves splits, but leaves the rest of the
# subproblem with differences too small for its bounds.
_LARGE = 2.0**-10


class Rounded(NamedTuple):
    """A subproblem in integers: a selection is worth at most (its value in `model` + `offset`) times `unit`."""

    model: Model
    offset: int
    unit: Fraction
    lift: Callable[[Integers], Integers]  # to a selection of the whole
    project: Callable[[Integers], Integers]  # the reverse, which need not fit
    kept: Array | None = None  # the variables of the whole that `model` has, unless it has all


def as_rounded(model: Model, fixed: int, unit: Fraction) -> Rounded:
    """With a margin, unless signs can cancel. Else no value but 0 is below both `fixed` and the least item's."""
    values = np.append(model.values[model.values != 0], fixed) if fixed else model.values[model.values != 0]
    if len(values) and (values.min() > 0 or values.max() < 0):
        model = model.replace(margin=1 + int(FLOAT_MARGIN * max(abs(fixed), np.abs(values).min())))
    return Rounded(model, model.floor + fixed, unit, lambda x: x, lambda x: x)


@dataclass
class Subproblem:
    """The selections of `model` with each variable from `low` to `high`. None is worth more than `bound`."""

    model: Model  # the whole one, with a row for each split that has left something out
    values: Array  # the floats
    low: Integers
    high: Integers
    bound: Fraction | float = math.inf

    @property
    def sizes(self) -> Array:
        """How much each variable can change the value."""
        with np.errstate(over="ignore"):
            sizes: Array = np.minimum(np.abs(self.values) * (self.high - self.low), 1e308)
        return sizes

    def worth_at_least(self, value: Fraction) -> Self:
        """Without the counts that lose more than all other variables together could make up for."""
        best = total_of(self.values, np.where(self.values > 0, self.high, self.low), True)
        doubt = (abs(best) + abs(value)) / 10**9  # more than `best` may be off by
        spare = as_floats([max(Fraction(0), best - value + doubt)])[0]
        with np.errstate(all="ignore"):
            steps = np.where(self.values != 0, spare / np.abs(self.values) if spare < 1e308 else np.inf, np.inf)
        span = self.high - self.low
        reach = np.where(steps < 4e18, np.minimum(span, np.minimum(steps, 4e18).astype(np.int64)), span)
        low = np.where(self.values > 0, self.high - reach, self.low)
        return replace(self, low=low, high=low + reach)

    def split(self, x: Integers) -> list[Self]:
        """Into those whose large variables are as in x, or near it, and then the others."""
        sizes = self.sizes
        low = self.low
        high = self.high
        largest = int(np.argmax(sizes))
        is_large = sizes >= _LARGE * sizes.max()
        at_an_end = is_large & (high - low < 1 / _LARGE) & ((x == low) | (x == high))
        if at_an_end[largest]:
            items = np.flatnonzero(at_an_end)
            signs = np.where(x[items] == low[items], 1, -1)
            moved = self.model.with_rows(np.array([len(items)]), items, signs, int(signs @ x[items]) + 1, NO_HIGH)
            near = replace(self, low=np.where(at_an_end, x, low), high=np.where(at_an_end, x, high))
            return [near, replace(self, model=moved)]
        count = int(x[largest])
        least = int(low[largest])
        most = int(high[largest])
        reach = int(_LARGE * (most - least))
        ranges = (
            (max(least, count - reach), min(most, count + reach)),
            (least, count - reach - 1),
            (count + reach + 1, most),
        )
        is_it = np.arange(len(x)) == largest
        return [
            replace(self, low=np.where(is_it, first, low), high=np.where(is_it, last, high))
            for first, last in ranges
            if first <= last
        ]

    def rounded(self) -> Rounded | None:
        """None if the rows allow no selection here. Narrows `low` and `high` to what they do allow."""
        model = self.model
        restriction, _ = restricted(model.replace(knapsacks=None), self.low, self.high, keep_all=True)
        if restriction is None:
            return None
        self.low, self.high = restriction.base, restriction.lift(restriction.model.upper)
        if model.knapsacks is None:
            fixed = total_of(self.values, self.low, True, exactly=True)
            whole, unit = rounded_values(self.values[restriction.kept], restriction.model.upper, fixed)
            part = as_rounded(restriction.model.replace(values=whole), math.ceil(fixed / unit), unit)
            return part._replace(lift=restriction.lift, project=restriction.project, kept=restriction.kept)
        # What is fixed must still be placed, so it keeps its variables.
        is_fixed, copies = self.low == self.high, len(model.knapsacks.capacities)
        fixed = total_of(self.values, self.low * is_fixed, True, exactly=True)
        most = np.where(is_fixed, 0, self.high) * (copies if model.n * copies <= MOST_PLACES else 1)
        whole, unit = rounded_values(self.values, most, fixed)
        return as_rounded(model.within(self.low, self.high).replace(values=whole), math.ceil(fixed / unit), unit)
