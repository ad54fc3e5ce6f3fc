"""The proof for at most one, or exactly one, of each group under one limit."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model.groups import disjoint_groups
from .._model.model import NO_LOW, Model
from .._model.numbers import Array
from .._run.state import Run
from .choices import Choices


class Grouping(NamedTuple):
    variables: Array  # of the options, group by group; n for "none of them"
    starts: Array
    limit: int | None  # the one other row


def grouping(model: Model) -> Grouping | None:
    """The model's groups, if that is all there is to it. A variable in no group is one by itself."""
    if model.m < 1 or model.size > 2 * model.n or model.upper.max() > 1:
        return None
    is_group, group_of = disjoint_groups(model)
    others, alone = np.flatnonzero(~is_group), np.flatnonzero(group_of < 0)
    if len(others) > 1 or len(others) == model.m or (model.low[others] != NO_LOW).any():
        return None
    group_of[alone] = model.m + np.arange(len(alone))
    optional = np.concatenate([np.flatnonzero(is_group & (model.low < 1)), group_of[alone]])
    groups = np.concatenate([group_of, optional])
    order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    return Grouping(
        np.minimum(order, model.n), np.append(0, np.cumsum(sizes[sizes > 0])), next(iter(others.tolist()), None)
    )


class GroupProver:
    def __init__(self, run: Run[Model], groups: Grouping, memory_limit: int) -> None:
        model = run.problem
        weights, capacity = np.zeros(model.n + 1, np.int64), 0
        if groups.limit is not None:
            row = slice(*model.starts[groups.limit : groups.limit + 2])
            weights[model.variables[row]], capacity = model.amounts[row], int(model.high[groups.limit])
        values, weights = np.append(model.values, 0)[groups.variables], weights[groups.variables]
        self.run, self.variables = run, groups.variables
        self.choices = Choices(values, weights, groups.starts, capacity, model.margin, memory_limit, run.watch)
        run.budget.charge(self.choices.work)
        self._report()

    @property
    def out_of_memory(self) -> bool:
        return self.choices.out_of_memory

    @property
    def done(self) -> bool:
        return self.out_of_memory or self.run.proven

    def advance(self, work: int) -> None:
        run, choices = self.run, self.choices
        work_before, steps_before = choices.work, choices.steps
        choices.run(run.goal + run.problem.floor, work, run.budget.steps_left)
        run.budget.charge(1 + choices.work - work_before, choices.steps - steps_before)
        self._report()

    def _report(self) -> None:
        run, model, choices = self.run, self.run.problem, self.choices
        if choices.feasible and choices.value - model.floor > run.value:
            x = np.zeros(model.n + 1, np.int64)
            x[self.variables[choices.selection]] = 1
            run.offer(x[:-1], choices.value - model.floor)
        run.tighten(choices.bound - model.floor)
