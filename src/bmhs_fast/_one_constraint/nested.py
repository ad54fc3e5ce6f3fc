"""Separate budgets under at most one common limit, such as one for each department and one for all.

With a dual value on the common limit, each budget is a knapsack of its own. A dynamic programme lists, for all of them
at once, the selections that come within some loss of that knapsack's best. Choosing one from each list is a knapsack
with groups. Whatever is not listed loses more, so the lists are lengthened until that proves the choice.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from .._input.column import column_of
from .._model.model import NO_LOW, Model
from .._run import costs
from .._run.state import NOTHING, Run
from .._support.rounding_error import PAIRWISE, allowance
from .._support.types import Array, Integers
from .bounded import pieces
from .choices import Choices

_FEWEST_ITEMS = 200  # below which branch and bound ends before the lists are set up
_MOST_DUALS = 30  # that are tried; a dozen nearly always end at the best
_FIRST_LOSS = 0.001  # of the usual value
_FIRST_WIDTH, _MOST_STATES = 64, 30_000_000  # in one list, and in all steps of all, at eight bytes each
_GROWTH = 3  # of both, from one round to the next
_SUMS = 8  # more than the rounded sums that meet in one test: the bound, and the losses of two states


class Nesting(NamedTuple):
    """0-1 pieces of the variables, in order of their budgets. A variable in none has one of its own, which is 0."""

    owners: Array
    sizes: Integers
    budget_of: Array
    values: Integers
    own: Integers  # each piece's amount in its budget
    common: Integers
    budgets: Integers
    limit: int


def nesting(model: Model) -> Nesting | None:
    """None unless the presolved model has that shape."""
    if model.n < _FEWEST_ITEMS or model.m < 2 or model.size > 2 * model.n or (model.low != NO_LOW).any():
        return None
    if model.amounts.min() < 0 or model.values.min() <= 0 or model.high.min() < 0:
        return None
    rows = np.arange(model.m)
    common = np.zeros(model.n, np.int64)
    limit = 0
    if np.bincount(model.variables).max() > 1:
        longest = np.argmax(np.diff(model.starts), keepdims=True)
        rows = np.delete(rows, longest)
        common = model.only_rows(longest).dense()[0]
        limit = model.high[longest].item()
    rest = model.only_rows(rows)
    if rest.m < 2 or np.bincount(rest.variables).max() > 1:
        return None
    budget_of = np.full(model.n, -1)
    own = np.zeros(model.n, np.int64)
    free = model.n - rest.size
    budget_of[rest.variables], own[rest.variables] = rest.row_of_entry, rest.amounts
    budget_of[budget_of < 0] = rest.m + np.arange(free)
    owners, sizes = pieces(model.upper)
    order = np.argsort(budget_of[owners], kind="stable")
    owners, sizes = owners[order], sizes[order]
    values, own, common = (column[owners] * sizes for column in (model.values, own, common))
    return Nesting(owners, sizes, budget_of[owners], values, own, common, np.pad(rest.high, (0, free)), limit)


class _Duals(NamedTuple):
    """The linear relaxation at one dual value on the common limit."""

    common: float
    own: Array  # for each budget
    taken: Array  # the pieces that it takes whole
    bound: float
    slack: float  # in the common limit


def _at_dual(nest: Nesting, dual: float) -> _Duals:
    gains = nest.values - dual * nest.common
    count = len(nest.budgets)
    ratios = np.divide(gains, nest.own, out=np.full(len(gains), np.inf), where=nest.own > 0)
    useful = np.flatnonzero(gains > 0)
    order = useful[np.argsort(-ratios[useful], kind="stable")]
    order = order[np.argsort(nest.budget_of[order], kind="stable")]
    budget_of, weights = nest.budget_of[order], nest.own[order]
    before = np.cumsum(weights) - weights  # may wrap, but the differences within a budget do not
    room = nest.budgets[budget_of] - (before - before[np.searchsorted(budget_of, np.arange(count))[budget_of]])
    is_break = (room >= 0) & (room < weights)
    own = np.zeros(count)
    taken = np.zeros(len(gains), bool)
    own[budget_of[is_break]], taken[order[room >= weights]] = ratios[order[is_break]], True
    used = nest.common[taken].sum() + (nest.common[order[is_break]] * (room[is_break] / weights[is_break])).sum()
    surplus = np.maximum(0, gains - own[nest.budget_of] * nest.own).sum()
    return _Duals(dual, own, taken, dual * nest.limit + (own * nest.budgets).sum() + surplus, nest.limit - used)


def _best_duals(run: Run[Model], nest: Nesting) -> _Duals:
    """The bound is convex in the dual value, so each next one is where the tangents on either side meet."""
    low = _at_dual(nest, 0)
    if low.slack >= 0:
        return low
    high = _at_dual(nest, 2 * float((nest.values / nest.common.clip(1)).max()))
    for _ in range(_MOST_DUALS):
        run.budget.charge(costs.BUDGET_DUALS.of(len(nest.values)))
        step = (high.bound - low.bound - high.slack * (high.common - low.common)) / (low.slack - high.slack)
        if not low.common < low.common + step < high.common or not run.going:
            break
        middle = _at_dual(nest, low.common + step)
        is_best = middle.bound <= (low.bound + low.slack * step) * (1 + 1e-12)
        low, high = (middle, high) if middle.slack < 0 else (low, middle)
        if is_best:
            break
    return min(low, high, key=lambda duals: duals.bound)


class NestedBudgets:
    def __init__(self, run: Run[Model], nest: Nesting, memory_limit: int) -> None:
        self.run = run
        self.nest = nest
        self.memory_limit = memory_limit
        self.duals = duals = _best_duals(run, nest)
        charges = duals.common * nest.common + duals.own[nest.budget_of] * nest.own
        magnitude = run.problem.most + charges.sum() + duals.bound
        self.allowance = _SUMS * allowance(magnitude, len(charges) + PAIRWISE)
        self.regrets = np.abs(nest.values - charges)  # what it costs to change the relaxation's choice of each piece
        self.order = np.lexsort((self.regrets, nest.budget_of))
        self.starts = np.searchsorted(nest.budget_of, np.arange(len(nest.budgets) + 1))
        self.first_loss = _FIRST_LOSS * float(np.median(nest.values))
        self.loss = self.first_loss if duals.common else 0.0
        self.width, self.lists = _FIRST_WIDTH, _BudgetStates(self, np.inf)
        self.done = bool(np.median(self.regrets) <= self.allowance)  # values in proportion to amounts: nothing to list
        run.tighten(math.floor(duals.bound + self.allowance))

    def advance(self, work: int) -> None:
        """One step of the lists, or else the choice from them."""
        if not self.lists.extend():
            self._choose(self.lists)
            self.lists = _BudgetStates(self, self.lists.least)

    def _choose(self, lists: _BudgetStates) -> None:
        run, nest = self.run, self.nest
        options = np.flatnonzero(lists.room >= 0)
        starts = np.searchsorted(lists.budget[options], np.arange(len(nest.budgets) + 1))
        values, weights, firsts = map(column_of, (lists.value[options], lists.common[options], starts))
        margin, count = run.problem.margin, len(nest.budgets)
        choices = Choices(values, weights, firsts, count, nest.limit, margin, self.memory_limit, run.watch)
        choices.run(run.goal, _GROWTH * lists.work, run.budget.steps_left)
        run.budget.charge(choices.work, choices.steps)
        if choices.feasible and choices.value > run.value:
            x = np.zeros(run.problem.n, np.int64)
            taken = lists.selection(options[choices.selection])
            np.add.at(x, nest.owners[taken], nest.sizes[taken])
            run.offer(x, choices.value)
        ceiling = self.duals.bound + self.allowance - lists.least.sum()
        if lists.are_whole:
            run.tighten(min(math.floor(ceiling), max(choices.bound, math.floor(ceiling - self.loss))))
        else:
            self.width *= _GROWTH
        needed = math.inf if run.value == NOTHING else ceiling - run.goal + 2 * self.allowance + 0.5
        self.loss = min(_GROWTH * max(self.loss, self.first_loss), max(self.loss, needed))
        self.done = run.proven or _GROWTH * lists.states > _MOST_STATES


class _BudgetStates:
    """States in order of their budgets. Each step offers every budget's next piece, the cheapest to change first."""

    def __init__(self, engine: NestedBudgets, known: Array | float) -> None:
        """Some selection of each budget is `known` to lose no more."""
        self.known = known
        self.work = 0
        self.states = 0
        nest = engine.nest
        taken = engine.duals.taken
        count = len(engine.nest.budgets)
        self.engine = engine
        self.budget = np.arange(count)
        self.regret = np.zeros(count)
        self.are_whole = True
        self.value, used, self.common = sums = np.zeros((3, count), np.int64)
        for total, column in zip(sums, (nest.values, nest.own, nest.common), strict=True):
            np.add.at(total, nest.budget_of[taken], column[taken])
        self.room = nest.budgets - used
        self.least = engine.duals.own * self.room  # of the losses of each budget's feasible states
        self.trail: list[tuple[Array, Array]] = []  # for each step and state: the state before, and the piece or -1

    def extend(self) -> bool:
        """False if no state could afford its budget's next piece."""
        engine = self.engine
        nest = self.engine.nest
        count = len(self.budget)
        most = self._most()
        offered, regrets = self._pieces(len(self.trail))
        changed = np.flatnonzero(self.regret + regrets[self.budget] <= most[self.budget])
        if not len(changed):
            return False
        self.work += (work := costs.BUDGET_STATES.of(count + len(changed)))
        engine.run.budget.charge(work)
        parents = np.concatenate([np.arange(count), changed])
        piece, budget = offered[self.budget[changed]], self.budget[parents]
        sign = np.where(engine.duals.taken[piece], -1, 1)

        def with_changed(column: Array, change: Array) -> Array:
            return np.concatenate([column, column[changed] + change])

        value = with_changed(self.value, sign * nest.values[piece])
        room = with_changed(self.room, -sign * nest.own[piece])
        common = with_changed(self.common, sign * nest.common[piece])
        regret = with_changed(self.regret, engine.regrets[piece])
        unused = np.where(room >= 0, engine.duals.own[budget] * room, np.inf)
        np.minimum.at(self.least, budget, regret + unused)
        is_best = regret + unused <= self.least[budget]
        following = self._pieces(len(self.trail) + 1)[1]
        kept = np.flatnonzero(is_best | (regret + np.minimum(unused, following[budget]) <= self._most()[budget]))
        kept = kept[_undominated(budget[kept], value[kept], room[kept], common[kept])]
        if np.bincount(budget[kept]).max() > engine.width:
            nearness = np.where(is_best, -1, regret + engine.duals.own[budget] * np.abs(room))
            kept, self.are_whole = kept[_first_of_each(budget[kept], nearness[kept], engine.width)], False
        self.states += len(kept)
        self.trail.append((parents[kept].astype(np.int32), np.append(np.full(count, -1), piece)[kept].astype(np.int32)))
        self.budget = budget[kept]
        self.value = value[kept]
        self.room = room[kept]
        self.common, self.regret = common[kept], regret[kept]
        return True

    def _most(self) -> Array:
        """That a state of each budget may lose."""
        most: Array = np.minimum(self.least, self.known) + self.engine.loss + self.engine.allowance
        return most

    def _pieces(self, step: int) -> tuple[Array, Array]:
        """Each budget's, and its regret, which is infinite if there is none left."""
        starts, order = self.engine.starts, self.engine.order
        offered = order[np.minimum(starts[:-1] + step, len(order) - 1)]
        return offered, np.where(starts[:-1] + step < starts[1:], self.engine.regrets[offered], np.inf)

    def selection(self, states: Array) -> Array:
        taken: Array = self.engine.duals.taken.copy()
        for parents, changes in reversed(self.trail):
            taken[changes[states][changes[states] >= 0]] ^= True
            states = parents[states]
        return taken


def _undominated(budget: Array, value: Integers, room: Integers, common: Integers) -> Array:
    """In order of budget. Each is compared with the most valuable of those that use no more of the common limit, which
    finds every dominated one if both limits are on the same amounts."""
    order = np.lexsort((-value, -room, common, budget))
    ranks = np.empty(len(order), np.intp)  # by budget and then value, so a running maximum never spans two budgets
    by_value = np.lexsort((-np.arange(len(order)), value[order], budget[order]))
    ranks[by_value] = np.arange(len(order))
    leaders = order[by_value[np.maximum.accumulate(ranks)]]
    kept: Array = order[(leaders == order) | (room[leaders] < room[order])]
    return kept


def _first_of_each(budget: Array, keys: Array, count: int) -> Array:
    order = np.lexsort((keys, budget))
    kept: Array = order[np.arange(len(order)) - np.searchsorted(budget, budget[order]) < count]
    return kept
