"""The steps of presolve, repeated while they gain. Each keeps a best selection, and returns None if there is none."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._model.restriction import restricted
from .._run import costs
from .._run.budget import Budget
from .._support.types import Integers
from .cliques import with_maximal_cliques
from .dominated_columns import without_dominated_columns
from .dominated_rows import without_dominated_rows
from .form import Form, with_entries
from .probing import Probing

_MOST_ROUNDS = 5
_WORTH_REPEATING = 0.9  # of the entries: a round that leaves more is the last


def within(form: Form, budget: Budget, low: Integers | None = None, high: Integers | None = None) -> Form | None:
    """Without what these bounds and the rows settle, and with amounts no larger than they need to be."""
    part, work = restricted(form.model, low, high)
    budget.charge(work + costs.FORM.on(form.model))
    return None if part is None else form.restricted_to(part)


def merge_cliques(form: Form, budget: Budget) -> Form | None:
    model, work = with_maximal_cliques(form.model, costs.MERGING_CLIQUES.on(form.model))
    budget.charge(work)
    return form.with_model(model)


def drop_rows(form: Form, budget: Budget) -> Form | None:
    model, work = without_dominated_rows(form.model, costs.DOMINATED_ROWS.on(form.model))
    budget.charge(work)
    return form if model is form.model else within(form.with_model(model), budget)


def drop_columns(form: Form, budget: Budget) -> Form | None:
    upper, work = without_dominated_columns(form.model, costs.DOMINATED_COLUMNS.on(form.model))
    budget.charge(work)
    return form if upper.all() else within(form, budget, None, upper)


def probe(form: Form, budget: Budget) -> Form | None:
    model = form.model
    probing = Probing(model)
    fits = probing.run(costs.PROBING.on(model))
    budget.charge(probing.domain.work)
    if not fits:
        return None
    if not probing.finds:
        return form
    if len(rows := np.flatnonzero(probing.rooms)):
        variables, is_taken = np.divmod(probing.strengthened[rows], 2)
        rooms = probing.rooms[rows]
        high = model.high.copy()
        high[rows] -= np.where(is_taken, 0, rooms)
        amounts = np.append(model.amounts, np.where(is_taken, rooms, -rooms))
        entries = np.append(model.row_of_entry, rows), np.append(model.variables, variables), amounts
        form = form.with_model(with_entries(model.replace(high=high), *entries))
        budget.charge(costs.NEW_ENTRIES.on(model))
    low, high = probing.domain.bounds
    is_follower = probing.leaders != np.arange(model.n)
    if is_follower.any():  # a follower's own bounds follow from the rows
        form = form.substituted(probing.leaders, probing.scales, probing.shifts)
        budget.charge(costs.NEW_ENTRIES.on(model))
    return within(form, budget, low * ~is_follower, high * ~is_follower)


STEPS: tuple[Callable[[Form, Budget], Form | None], ...] = (merge_cliques, drop_rows, drop_columns, probe)


def presolved(start: Form, budget: Budget, low: Integers | None = None, high: Integers | None = None) -> Form | None:
    form = within(start, budget, low, high)
    for _ in range(_MOST_ROUNDS):
        size = 0 if form is None else form.model.size
        for step in STEPS:
            if form is None or not form.model.m or not budget.has_time_for(costs.PROBING.on(form.model)):
                return form
            form = step(form, budget)
        if form is None or form.model.size > _WORTH_REPEATING * size:
            break
    return form
