"""A model with knapsacks in two forms without them: all as one, and with a variable for each item in each."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.placement import MOST_PLACES, from_rows, placement, to_rows
from .._run import costs
from .._run.state import NOTHING, Part, Run
from .._support.types import Array, Integers


def _with_rows(model: Model, lengths: Array, variables: Array, amounts: Array, low: Any, high: Integers) -> Model:
    return model.with_rows(lengths, variables, amounts, low, high).replace(knapsacks=None)


def usable_capacities(model: Model) -> Integers:
    """Each capacity, lowered to a multiple of the weights' common divisor."""
    assert model.knapsacks is not None
    weights = model.knapsacks.weights
    capacities = model.knapsacks.capacities
    usable: Integers = capacities - capacities % np.gcd.reduce(weights, axis=1).clip(1)
    return usable


def least_copies(model: Model) -> tuple[Integers, Model]:
    """Of each variable, by the rows that demand some of it alone, as `Include` does; and the model without those."""
    rows = np.flatnonzero((np.diff(model.starts) == 1) & (model.high == NO_HIGH))
    rows = rows[model.amounts[model.starts[rows]] > 0]
    least, entries = np.zeros(model.n, np.int64), model.starts[rows]
    np.maximum.at(least, model.variables[entries], -(-model.low[rows].clip(0) // model.amounts[entries]))
    if not len(rows) or (least > model.upper).any():
        return np.zeros_like(least), model
    return least, model.only_rows(np.delete(np.arange(model.m), rows))


def as_one(model: Model, capacities: Integers) -> Model:
    """Every selection of the knapsacks is one of this model, but not the reverse."""
    assert model.knapsacks is not None
    weights = model.knapsacks.weights
    rows, variables = np.nonzero(weights)
    totals = [
        min(sum(column), int(row @ model.upper)) for column, row in zip(capacities.T.tolist(), weights, strict=True)
    ]
    return _with_rows(
        model,
        np.bincount(rows, minlength=len(weights)),
        variables,
        weights[rows, variables],
        NO_LOW,
        np.array(totals, np.int64),
    )


def surrogate_of(run: Run[Model], capacities: Integers) -> Part[Model]:
    """The surrogate relaxation: all knapsacks as one. A selection that fits a single knapsack is passed on."""
    model = run.problem

    def lift(x: Integers) -> Integers | None:
        assert model.knapsacks is not None
        fitting = (model.knapsacks.weights @ x <= model.knapsacks.capacities).all(axis=1)
        return placement(np.argmax(fitting), np.arange(model.n), x) if fitting.any() else None

    return Part(run, as_one(model, capacities), 0, lift)


def in_every_knapsack(run: Run[Model], capacities: Integers) -> Part[Model]:
    model = run.problem
    count = len(capacities)
    everywhere = expanded(model, capacities)
    run.budget.charge(costs.BOUNDED_MODEL.on(everywhere))
    part = Part(run, everywhere, everywhere.floor - model.floor, lambda x: from_rows(x.reshape(count, -1)))
    if run.value != NOTHING:
        part.offer(to_rows(run.x, count, model.n).ravel(), run.value - part.offset)
    return part


def can_expand(model: Model) -> bool:
    """Whether a variable for each item in each knapsack is within the limit on memory. Long rules count too."""
    assert model.knapsacks is not None
    return (
        max(model.n, (model.size + model.knapsacks.weights.size) // 4) * len(model.knapsacks.capacities) <= MOST_PLACES
    )


def with_totals(model: Model) -> Model:
    """`expanded`, and after its variables one for the total of each over the knapsacks."""
    assert model.knapsacks is not None
    capacities, n = model.knapsacks.capacities, model.n
    spread = expanded(model, capacities)
    one = as_one(model, capacities)
    count = len(capacities)
    upper = np.concatenate([spread.upper, model.upper])
    whole = spread.replace(values=np.zeros(len(upper), np.int64), upper=upper)
    whole = whole.with_rows(np.diff(one.starts), one.variables + spread.n, one.amounts, one.low, one.high)
    variables = (np.arange(n)[:, None] + n * np.arange(count + 1)).ravel()
    return whole.with_rows(np.full(n, count + 1), variables, np.tile([1] * count + [-1], n), 0, 0)


def expanded(model: Model, capacities: Integers) -> Model:
    """Variable k * n + j is variable j in knapsack k."""
    assert model.knapsacks is not None
    weights = model.knapsacks.weights
    count = len(capacities)
    n = model.n
    least, model = least_copies(model)
    shifts = n * np.arange(count)
    spread = model.replace(
        values=np.tile(model.values, count),
        upper=np.tile(model.upper, count),
        starts=model.starts * count,
        variables=(model.variables[:, None] + shifts).ravel(),
        amounts=np.repeat(model.amounts, count),
    )
    rows, variables = np.nonzero(weights)
    return _with_rows(
        spread,
        np.concatenate([np.full(n, count), np.tile(np.bincount(rows, minlength=len(weights)), count)]),
        np.concatenate([(np.arange(n)[:, None] + shifts).ravel(), (shifts[:, None] + variables).ravel()]),
        np.concatenate([np.ones(n * count, np.int64), np.tile(weights[rows, variables], count)]),
        np.concatenate([np.where(least > 0, least, NO_LOW), np.full(capacities.size, NO_LOW)]),
        np.concatenate([model.upper, capacities.ravel()]),
    )
