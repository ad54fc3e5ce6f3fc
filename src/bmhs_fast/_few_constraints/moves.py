"""The ways to leave the choice that some dual values suggest, and what each costs at those dual values.

Every selection is worth exactly the dual values' bound, less the costs of its moves, less its slack at the dual values.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from .._model.model import NO_HIGH, Model
from .._support.rounding_error import FEW_ROUNDINGS, PAIRWISE, allowance
from .._support.types import Array, Integers, Selection

_MOST_MOVES = 20_000
_SUMS = 8  # more than the rounded sums that meet in one test: the bound, the goal, and both sides of the moves' costs


class Shape(NamedTuple):
    """A model as groups, of which a selection has at most one variable each, under a few dense rows."""

    model: Model
    rows: Array  # the model's other rows
    weights: Integers  # theirs, with a column of zeros at the end for "none of the group"
    group_of: Array
    optional: Array  # the groups that may stay empty

    @classmethod
    def of(cls, model: Model, most_rows: int) -> Self | None:
        is_group, group_of = model.disjoint_groups()
        rows = np.flatnonzero(~is_group)
        if len(rows) > most_rows:
            return None
        weights, dense = np.zeros((len(rows), model.n + 1), np.int64), ~is_group[model.row_of_entry]
        weights[np.searchsorted(rows, model.row_of_entry[dense]), model.variables[dense]] = model.amounts[dense]
        return cls(model, rows, weights, group_of, np.flatnonzero(is_group & (model.low < 1)))


@dataclass(frozen=True)
class Moves:
    """Group by group, the groups in the order of their cheapest move. Entry 0 of a sum is the value."""

    bound: float  # from the model's floor, with enough for the rounding of every cost
    duals: Array
    base: Integers  # the selection without any move
    start: Integers  # its sums, and their limits
    low: Integers
    high: Integers
    changes: Integers  # what each move adds to the sums
    costs: Array
    groups: Array
    entering: Array  # a move adds `steps` of this variable, and takes one of `leaving` away; n stands for none
    steps: Integers
    leaving: Array

    @classmethod
    def at(cls, shape: Shape, weights: Integers, low: Integers, high: Integers, duals: Array, goal: int) -> Self | None:
        """Those that a selection worth `goal` can afford, under these dense rows. None if they are too many."""
        model, values = shape.model, np.append(shape.model.values, 0)
        limits = np.where(duals > 0, high, low)
        duals = np.where(np.abs(limits) < NO_HIGH, duals, 0)
        terms = duals[:, None] * weights
        reduced = values - terms.sum(axis=0)
        alone = np.flatnonzero(shape.group_of < 0)
        base = np.zeros(model.n + 1, np.int64)
        base[alone] = np.where(reduced[alone] > 0, model.upper[alone], 0)

        options = np.concatenate([np.flatnonzero(shape.group_of >= 0), np.full(len(shape.optional), model.n)])
        owners = np.concatenate([shape.group_of[shape.group_of >= 0], shape.optional])
        order = np.lexsort((-reduced[options], owners))
        options, owners = options[order], owners[order]
        leads = np.diff(owners, prepend=-1) != 0
        leaders = options[leads][np.cumsum(leads) - 1]
        base[options[leads]] = 1

        magnitude = np.abs(duals * limits).sum() + model.most + (np.abs(terms[:, :-1]) * model.upper).sum()
        bound = float((duals * limits).sum() + (reduced * base).sum()) - model.floor
        bound += _SUMS * allowance(magnitude, len(duals) + PAIRWISE)
        with np.errstate(divide="ignore"):
            affordable = max(1e-300, bound - goal) / np.abs(reduced[alone]) * (1 + FEW_ROUNDINGS)
        reach = np.minimum(model.upper[alone], np.floor(affordable))
        if reach.sum() + len(options) > _MOST_MOVES:
            return None
        counts = reach.astype(np.intp)
        single = np.repeat(alone, counts)
        distance = np.arange(len(single)) - np.repeat(np.cumsum(counts) - counts, counts) + 1
        entering = np.concatenate([single, options[~leads]])
        steps = np.concatenate(
            [np.where(base[single] > 0, -distance, distance), np.ones(np.count_nonzero(~leads), np.int64)]
        )
        leaving = np.concatenate([np.full(len(single), model.n), leaders[~leads]])
        costs = reduced[leaving] - reduced[entering] * steps
        groups = np.concatenate([model.m + single, owners[~leads]])

        cheapest = np.full(model.m + model.n, math.inf)
        np.minimum.at(cheapest, groups, costs)
        order = np.lexsort((costs, groups, cheapest[groups]))
        order = order[costs[order] <= bound - goal]
        entering = entering[order]
        steps = steps[order].astype(np.int64)
        leaving = leaving[order]
        table = np.vstack([values, weights])
        start = table @ base
        start[0] -= model.floor
        changes = np.ascontiguousarray((table[:, entering] * steps - table[:, leaving]).T)
        numbers = (np.cumsum(np.diff(groups[order], prepend=-1) != 0) - 1).astype(np.int32)
        low, high = (np.append(np.int64(0), side) for side in (low, high))
        return cls(bound, duals, base, start, low, high, changes, costs[order], numbers, entering, steps, leaving)

    def selection(self, chosen: Array | Selection) -> Integers:
        x = self.base.copy()
        x[self.entering[chosen]] += self.steps[chosen]
        x[self.leaving[chosen]] -= 1
        return x[:-1]
