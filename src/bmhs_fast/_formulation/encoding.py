"""From values, quantities, rules and knapsacks to one `Model`, and from its selections back to the caller's items."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .._input.column import Column, column_of
from .._input.data import InstanceData
from .._input.helpers import Helpers
from .._input.rows import Rows, dense_row
from .._input.terms import SoftRows, value_type
from .._model.bins import Bins
from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.placement import MOST_PLACES, copies_before, from_rows, placement, totals
from .._model.units import FLOAT_MARGIN, Units
from .._support.types import Array, Integers
from .copies import most_copies
from .integer_rows import assembled, first_copies, whole_column, whole_rows
from .knapsacks import fitting_copies, whole_knapsacks
from .rounding import rounded_values
from .terms import whole_objective


class Encoding(NamedTuple):
    """Variable j is the number of copies of item j.

    Where a rule asks whether an item of several copies is taken at all, j is only its first copy, and the
    others have a second variable. Those follow the items', and the rules' helpers come last.
    """

    problem: Model
    units: Units
    split: Array  # the items that have such a second variable
    unrounded: Array | None  # the float that each variable adds, to be maximised, if one rounding may be too coarse
    items: int
    helpers: list[Helpers]

    @property
    def visible(self) -> int:
        """How many variables there are without the helpers. Only those tell selections apart."""
        return self.items + len(self.split)

    @property
    def owners(self) -> Array:
        """Each variable's item; for a helper, one past the last."""
        return np.concatenate([np.arange(self.items), self.split, np.full(self.problem.n - self.visible, self.items)])

    def counts(self, x: Array) -> Integers:
        """The copies of each item, as a placement if x is one."""
        if self.problem.n == self.items:
            return x
        if x.ndim == 2:
            x = x[:, x[1] < self.visible]
            return placement(x[0], self.owners[x[1]], x[2])
        counts = x[: self.items].astype(np.int64)
        counts[self.split] += x[self.items : self.visible]
        return counts

    def variables(self, counts: Integers) -> Integers:
        """The reverse of `counts`, without the copies that the model leaves out because they can only do harm."""
        upper, n = self.problem.upper, self.items
        knapsacks, items, copies = placed = counts if counts.ndim == 2 else from_rows(counts[None])
        before = copies_before(placed)
        second = np.full(n, -1)
        second[self.split] = n + np.arange(len(self.split))
        first = np.clip(upper[items] - before, 0, copies)
        most = upper[items] + np.where(second[items] < 0, 0, upper[second[items]])
        others = np.clip(most - before, 0, copies) - first
        x = placement(np.tile(knapsacks, 2), np.append(items, second[items]), np.append(first, others))
        if self.helpers:
            values = np.concatenate([one.values_for(totals(self.counts(x), n)) for one in self.helpers])
            x = placement(*np.hstack([x, placement(0, np.arange(self.visible, len(upper)), values)]))
        return x if counts.ndim == 2 else totals(x, len(upper))


def encode(instance: InstanceData, spare: int = 0, further: Sequence[Rows] = ()) -> Encoding:
    """With `further` rows besides its own. `spare` is for a run that lists selections; see `most_copies`."""
    values, sign = _values_and_sign(instance)
    items = instance.items
    knapsacks = instance.knapsack_capacities
    all_rows = [*_capacity_rows(instance), *instance.rule_rows, *further]
    most = possible_copies(instance, all_rows, spare)
    split, helpers = first_copies(all_rows, most), list[Helpers]()
    count = instance.n + len(split)
    for rule in instance.rules:
        if (own := rule.helpers(most.array, count, spare > 0)) is not None:
            helpers.append(own)
            all_rows = all_rows + own.rows
            count = count + len(own.upper)
    objective = whole_objective(instance, most.array, count, spare > 0) if instance.terms else None
    if objective is not None:
        helpers += objective.helpers
        all_rows = [rows for rows in all_rows if len(rows.lows) or len(rows.highs)]
        all_rows += [rows for own in objective.helpers for rows in own.rows]
        count += len(objective.helper_values)
    upper = most.array
    if count > instance.n:
        upper = np.concatenate([upper, upper[split] - 1, *(own.upper for own in helpers)])
    worst = most if count == instance.n else column_of(upper)
    if knapsacks and instance.n * len(knapsacks) <= MOST_PLACES:  # each copy may get a variable in every knapsack
        worst = column_of(np.minimum(upper, NO_HIGH // len(knapsacks)) * len(knapsacks))
    parts = [part for rows in all_rows for part in whole_rows(rows, worst, items)]

    # Decimals far apart in size are rounded all the same, so that the search can leave out the large ones.
    unit: Fraction | int
    unrounded, margin = None, 1
    if objective is not None:
        signed, unit, exact = objective.values, objective.unit, objective.is_exact
    elif (whole := whole_column("values", values, worst, sign, False, not spare, items)) is None:
        unrounded = sign * np.where(most.array > 0, values.array, 0)
        (signed, unit), exact = rounded_values(unrounded, worst.array[: instance.n]), False
    else:
        signed = whole[0]
        exact = whole[1].exact
        unit = 1 if values.number_type is int else whole[1].unit
        margin = 1 if exact else 1 + int(FLOAT_MARGIN * whole[1].integers.array.min())

    def widened(numbers: Array) -> Array:
        """From a number for each item, or rows of them, to one for each variable."""
        zeros = np.zeros((*numbers.shape[:-1], count - instance.n - len(split)), numbers.dtype)
        return np.concatenate([numbers, numbers[..., split], zeros], axis=-1)

    if count > instance.n:
        signed = widened(signed)
        unrounded = None if unrounded is None else widened(unrounded)
    if objective is not None:
        signed[count - len(objective.helper_values) :] = objective.helper_values
    if len(split):
        model = _with_second_variables(signed, upper, parts, split, instance.n).replace(margin=margin)
    else:
        model = Model(signed, upper, *assembled(parts, None), margin)
    if knapsacks:
        weights, capacities = whole_knapsacks(instance, knapsacks, most)
        model = model.replace(knapsacks=Bins.knapsacks(widened(weights), capacities))
    units = Units(
        model.floor, unit if sign > 0 else -unit, value_type(instance) if objective else values.number_type, exact
    )
    return Encoding(model, units, split, unrounded, instance.n, helpers)


def possible_copies(instance: InstanceData, all_rows: list[Rows] | None = None, spare: int = 0) -> Column:
    """Of each item, as far as each of the rows shows by itself. They are the instance's own, unless given."""
    if all_rows is None:
        all_rows = [*_capacity_rows(instance), *instance.rule_rows]
    fitting = fitting_copies(instance, instance.knapsack_capacities) if instance.knapsack_capacities else None
    useful = max([rule.useful_copies for rule in instance.rules], default=0)
    soft_rows = [term.rows for term in instance.terms if isinstance(term, SoftRows)]
    return most_copies(instance, *_values_and_sign(instance), all_rows, soft_rows, fitting, spare + useful)


def _values_and_sign(instance: InstanceData) -> tuple[Column, int]:
    if instance.objective is not None:  # any item might pay
        return column_of(np.ones(instance.n, np.int64)), 1
    return instance.value_column, -1 if instance.minimize else 1


def _capacity_rows(instance: InstanceData) -> list[Rows]:
    if instance.sparse_weights is not None:
        return [Rows("weights", *instance.sparse_weights.arrays(), (), instance.capacities)]
    return [
        dense_row("weights" if instance.m == 1 else f"weights[{row}]", weights, (), [instance.capacities[row]])
        for row, weights in enumerate(instance.weight_columns)
        if instance.capacities[row] != math.inf
    ]


def _with_second_variables(values: Integers, most: Integers, parts: list[Any], split: Array, items: int) -> Model:
    """With a row for each, by which the other copies are taken only with the first."""
    second = np.full(len(most), -1)
    upper = most.copy()
    count = len(split)
    second[split], upper[split] = items + np.arange(count), 1
    model = Model(values, upper, *assembled(parts, column_of(second)))
    variables = np.column_stack([split, second[split]]).ravel()
    amounts = np.column_stack([-upper[second[split]], np.ones(count, np.int64)]).ravel()
    return model.with_rows(np.full(count, 2), variables, amounts, NO_LOW, 0)
