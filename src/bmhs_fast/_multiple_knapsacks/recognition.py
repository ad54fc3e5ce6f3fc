"""Recognising several knapsacks in a model that has a variable for each item in each of them.

It is an assignment in which an item has the same value and weights wherever it goes. Any further rows must be on the
items' totals.
"""

from __future__ import annotations

import numpy as np

from .._model.bins import Bins
from .._model.model import NO_HIGH, Model
from .._model.placement import MOST_PLACES, placement
from .._run import costs
from .._run.state import NOTHING, Part, Run
from .._support.types import Array, Integers

_FEWEST_ROWS = 6  # a smaller model is solved sooner than it is looked at
_NONE = -1


def as_knapsacks(run: Run[Model]) -> Part[Model] | None:
    model = run.problem
    if model.m < _FEWEST_ROWS or model.knapsacks is not None or (item_rows := _item_rows(model)) is None:
        return None
    run.budget.charge(costs.RECOGNITION.on(model))
    model = model.only_rows(np.flatnonzero(np.diff(model.starts) | (model.low > 0) | (model.high < 0)))
    item_of = _items(run.problem, item_rows)
    is_on_totals = _are_on_totals(model, item_of)
    if (found := _knapsacks(model.only_rows(np.flatnonzero(~is_on_totals)), item_of)) is None:
        return None
    bins, variable_at = found
    totals = _on_the_totals(model.only_rows(np.flatnonzero(is_on_totals)), item_of)
    if not _allows_all_that_fits(model, totals, bins, variable_at):
        return None

    def lift(placed: Integers) -> Integers:
        x = np.zeros(model.n, np.int64)
        x[variable_at[placed[0], placed[1]]] = placed[2]
        return x

    whole = totals.replace(knapsacks=bins)
    part = Part(run, whole, whole.floor - model.floor, lift)
    if run.value != NOTHING:
        knapsacks, items = np.nonzero(variable_at != _NONE)
        part.offer(placement(knapsacks, items, run.x[variable_at[knapsacks, items]]), run.value - part.offset)
    return part


def _item_rows(model: Model) -> Model | None:
    """Rows that count variables of one value, and share none. None unless they have most of the variables."""
    lengths = np.diff(model.starts)
    values = model.values[model.variables]
    is_unlike = (model.amounts != 1) | (values != values[np.repeat(model.starts[:-1], lengths)])
    unlike_before = np.append(0, np.cumsum(is_unlike))
    rows = np.flatnonzero((lengths > 1) & (np.diff(unlike_before[model.starts]) == 0) & (model.high < NO_HIGH))
    if 2 * lengths[rows].sum() < np.count_nonzero(model.upper):
        return None
    rows = model.disjoint_rows(rows[np.argsort(lengths[rows], kind="stable")])
    is_mostly_others = 2 * (model.m - len(rows)) > model.n  # as with conflicts between items of one value
    return None if is_mostly_others or not len(rows) else model.only_rows(rows)


def _items(model: Model, item_rows: Model) -> Integers:
    """Each variable's. One that is in no such row is an item by itself, unless it must be 0."""
    item_of = np.full(model.n, _NONE, np.int64)
    item_of[item_rows.variables] = item_rows.row_of_entry
    alone = np.flatnonzero((item_of == _NONE) & (model.upper > 0))
    item_of[alone] = item_rows.m + np.arange(len(alone))
    return np.where(model.upper > 0, item_of, _NONE)


def _are_on_totals(model: Model, item_of: Integers) -> Array:
    """The rows that have the same amount for all the variables of each of their items."""
    items = item_of[model.variables]
    order = np.argsort(model.row_of_entry.astype(np.int64) * (model.n + 1) + items, kind="stable")
    rows, items, amounts = model.row_of_entry[order], items[order], model.amounts[order]
    firsts = np.flatnonzero(np.append(True, (np.diff(rows) != 0) | (np.diff(items) != 0) | (np.diff(amounts) != 0)))
    is_partial = np.diff(firsts, append=len(rows)) != np.bincount(item_of + 1)[items[firsts] + 1]
    are_on_totals: Array = np.bincount(rows[firsts], is_partial | (items[firsts] == _NONE), model.m) == 0
    return are_on_totals


def _knapsacks(rows: Model, item_of: Integers) -> tuple[Bins, Integers] | None:
    """From their capacities, which each must list in the same order; and the variable of each item in each."""
    items = item_of[rows.variables]
    if rows.m < 2 or (rows.low > 0).any() or (rows.high < 0).any() or rows.amounts.min() < 0 or items.min() == _NONE:
        return None
    first_row = np.full(rows.n, rows.m)  # of each variable, and then of each row's knapsack
    np.minimum.at(first_row, rows.variables, rows.row_of_entry)
    heads, knapsack_of_row = np.unique(
        np.minimum.reduceat(first_row[rows.variables], rows.starts[:-1]), return_inverse=True
    )
    count, n = len(heads), int(item_of.max()) + 1
    if count < 2 or (np.bincount(knapsack_of_row) * count != rows.m).any() or rows.m * n > MOST_PLACES:
        return None
    by_knapsack = np.argsort(knapsack_of_row, kind="stable").reshape(count, -1)
    variable_at = np.full((count, n), _NONE, np.int64)
    variable_at[knapsack_of_row[rows.row_of_entry], items] = rows.variables
    placed = variable_at[variable_at != _NONE]
    is_each_once = np.array_equal(np.bincount(placed, minlength=rows.n), item_of != _NONE)
    if not is_each_once or (variable_at[knapsack_of_row[rows.row_of_entry], items] != rows.variables).any():
        return None
    amounts = np.zeros((rows.m, n), np.int64)
    amounts[rows.row_of_entry, items] = rows.amounts
    amounts = amounts[by_knapsack]
    weights = amounts.max(axis=0)
    if (amounts != weights * (variable_at != _NONE)[:, None]).any():
        return None
    most = np.bincount(item_of + 1, rows.upper)[1:]
    if (weights.astype(float) @ most).max() * count > NO_HIGH / 2:  # the engines add up all the capacities
        return None
    capacities = np.minimum(rows.high[by_knapsack], weights @ most.astype(np.int64))
    return Bins.knapsacks(weights, capacities), variable_at


def _on_the_totals(rows: Model, item_of: Integers) -> Model:
    """With a variable for each item, which a row on that item alone only bounds."""
    variables = np.flatnonzero(item_of != _NONE)
    n = int(item_of.max()) + 1
    first = np.zeros(n, np.int64)
    first[item_of[variables]] = variables
    upper = np.zeros(n, np.int64)
    np.add.at(upper, item_of[variables], rows.upper[variables])
    is_kept = first[item_of[rows.variables]] == rows.variables
    starts = np.append(0, np.cumsum(is_kept))[rows.starts]
    entries = item_of[rows.variables[is_kept]], rows.amounts[is_kept]
    model = Model(rows.values[first], upper, starts, *entries, rows.low, rows.high, rows.margin)

    single = np.flatnonzero((np.diff(starts) == 1) & (rows.high >= 0))
    single = single[model.amounts[starts[single]] == 1]
    upper, high = upper.copy(), rows.high.copy()
    np.minimum.at(upper, model.variables[starts[single]], high[single])
    high[single] = NO_HIGH
    return model.replace(upper=upper, high=high).only_rows(np.delete(np.arange(rows.m), single[rows.low[single] <= 0]))


def _allows_all_that_fits(model: Model, totals: Model, bins: Bins, variable_at: Integers) -> bool:
    """Whether no variable's bound, or its absence, keeps a copy out of a knapsack that has room for it."""
    allowed = np.where(variable_at == _NONE, 0, model.upper[variable_at])
    knapsacks, items = np.nonzero(allowed < totals.upper)
    weights = bins.columns[items]
    fitting = np.where(weights > 0, bins.capacities[knapsacks] // np.maximum(1, weights), NO_HIGH).min(axis=1)
    return bool((fitting <= allowed[knapsacks, items]).all())
