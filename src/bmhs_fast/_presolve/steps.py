"""The steps of presolve, repeated while they gain. Each keeps a best selection, and returns None if there is none."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._model.restriction import restricted
from .._run import costs
from .._run.state import Run
from .._support.types import Integers
from .cliques import with_maximal_cliques
from .dominated_columns import without_dominated_columns
from .dominated_rows import without_dominated_rows
from .form import Form, with_entries
from .probing import Probing

_MOST_ROUNDS = 5
_WORTH_REPEATING = 0.9  # of the entries: a round that leaves more is the last


def within(form: Form, run: Run[Any], low: Integers | None = None, high: Integers | None = None) -> Form | None:
    """Without what these bounds and the rows settle, and with amounts no larger than they need to be."""
    part, work = restricted(form.model, low, high)
    run.budget.charge(work + costs.FORM.on(form.model))
    return None if part is None else form.restricted_to(part)


def merge_cliques(form: Form, run: Run[Any]) -> Form | None:
    model, work = with_maximal_cliques(form.model, costs.MERGING_CLIQUES.on(form.model), run.watch)
    run.budget.charge(work)
    return form.with_model(model)


def drop_rows(form: Form, run: Run[Any]) -> Form | None:
    model, work = without_dominated_rows(form.model, costs.DOMINATED_ROWS.on(form.model), run.watch)
    run.budget.charge(work)
    return form if model is form.model else within(form.with_model(model), run)


def drop_columns(form: Form, run: Run[Any]) -> Form | None:
    upper, work = without_dominated_columns(form.model, costs.DOMINATED_COLUMNS.on(form.model), run.watch)
    run.budget.charge(work)
    return form if upper.all() else within(form, run, None, upper)


def probe(form: Form, run: Run[Any]) -> Form | None:
    model = form.model
    probing = Probing(model)
    fits = probing.run(costs.PROBING.on(model), run.watch)
    run.budget.charge(probing.domain.work)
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
        run.budget.charge(costs.NEW_ENTRIES.on(model))
    low, high = probing.domain.bounds
    is_follower = probing.leaders != np.arange(model.n)
    if is_follower.any():  # a follower's own bounds follow from the rows
        form = form.substituted(probing.leaders, probing.scales, probing.shifts)
        run.budget.charge(costs.NEW_ENTRIES.on(model))
    return within(form, run, low * ~is_follower, high * ~is_follower)


STEPS: tuple[Callable[[Form, Run[Any]], Form | None], ...] = (merge_cliques, drop_rows, drop_columns, probe)


def presolved(start: Form, run: Run[Any], low: Integers | None = None, high: Integers | None = None) -> Form | None:
    form = within(start, run, low, high)
    for _ in range(_MOST_ROUNDS):
        size = 0 if form is None else form.model.size
        for step in STEPS:
            if form is None or not form.model.m or run.watch.poll():
                return form
            form = step(form, run)
        if form is None or form.model.size > _WORTH_REPEATING * size:
            break
    return form
