"""Which form of a problem a method's policy is run on, and the special engines that go first."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._any_constraints.listing import bands
from .._any_constraints.prover import try_a_bare_tree
from .._bmhs_plus.search import HarmonySearch
from .._lp.prices import relax
from .._model.divisibility import is_indivisible
from .._model.model import NO_LOW, Model
from .._model.placement import from_rows, placement, to_rows
from .._model.problem import Problem
from .._model.restriction import restricted
from .._multiple_knapsacks.assignment import assignment_in
from .._multiple_knapsacks.diving import Diving
from .._multiple_knapsacks.forms import as_one, can_expand, expanded, usable_capacities
from .._multiple_knapsacks.next_best import NextBestSearch
from .._multiple_knapsacks.packer import MOST_ITEMS, MOST_KNAPSACKS
from .._multiple_knapsacks.repacking import MOST_COPIES
from .._multiple_knapsacks.splitter import Splitter
from .._one_constraint.groups import GroupProver, grouping
from .._one_constraint.nested import NestedBudgets, nesting
from .._run import costs
from .._run.budget import SECOND
from .._run.state import NOTHING, Part, Run
from .._support.types import Integers
from ..methods import Auto, BMHSPlus, Exact, Method
from . import assignment, auto, exact, forms
from .short_of_time import settles_for_greedy
from .turns import spend

_SHARE_OF_ONE_LIMIT = 0.6  # of what is left, for a row with two limits under only one of them
_SHARE_WITHOUT_RULES = 0.1  # likewise for one capacity alone; less for several, whose proof is less likely
_NESTED_SHARE = 0.6  # likewise for separate budgets, where ties among the values can make the lists too long
_SHARE_AS_ONE = 0.5  # likewise for all knapsacks as one
_SPLITTING_WORK = 120  # times the square of the number of items: with few, an exact search takes over sooner
_MANY_ITEMS = 200  # beyond which that work grows no further
_SPLITTING_SHARE, _PLACING_SHARE = 0.3, 0.6  # of what is left: for splitting, and then for placing the next best
_LAST_ATTEMPTS = 20  # at splitting, where no other engine can follow: later ones seldom place more
_WORK_PER_PLACE = 200  # for one item in one knapsack: about what setting up the engines costs, twice over
_REPACKING_SHARE = 0.5  # of the work for splitting
_DIVING_SHARE, _MOST_DIVING = 0.7, 10 * SECOND  # of what is left, and where that has no end
_BAND = 200  # selections that are sorted before they are tried


class Router:
    """`search` is where a form of the problem starts again, so that it meets the engines that need no set-up."""

    def __init__(self, search: Callable[[Run[Any]], None], method: Method) -> None:
        self.search, self.method = search, method
        self.memory_limit = method.memory_limit if isinstance(method, Auto | Exact) else None  # None: no proof is tried

    def solve(self, run: Run[Any]) -> None:
        if isinstance(run.problem, Problem):
            if forms.has_structure(run.problem):
                self.solve(forms.as_model(run))
            else:
                self._follow_policy(run)
        elif run.problem.knapsacks is not None:
            self._knapsacks(run)
        elif self._solve_groups(run) and run.finished:  # most such problems need no presolve
            return
        elif not settles_for_greedy(run) and (part := forms.simplified(run)) is not None and not part.proven:
            self._simplified(part)

    def _solve_groups(self, run: Run[Model]) -> bool:
        """False if the model is no choice from groups under one limit."""
        if self.memory_limit is None or (groups := grouping(run.problem)) is None:
            return False
        spend(run, GroupProver(run, groups, self.memory_limit))
        return True

    def _follow_policy(self, run: Run[Any]) -> None:
        """On a dense 0-1 problem or a simplified model."""
        if isinstance(self.method, Auto):
            auto.search(run, self.method)
        elif isinstance(self.method, Exact):
            exact.search(run, self.method)
        elif isinstance(self.method, BMHSPlus):
            spend(run, HarmonySearch(run, self.method, relax(run)))

    def _simplified(self, run: Run[Model]) -> None:
        model = run.problem
        has_time = run.budget.has_time_for(costs.SET_UP.on(model))  # for the steps that no first selection needs
        if self.memory_limit is not None and model.m > 1:
            if (task := assignment_in(model)) is not None:
                assignment.search(run, task)
                if run.value != NOTHING:
                    return
            elif has_time:
                self._try_quick_proofs(run, self.memory_limit)
            if run.finished:
                return
        if model.m == 1:
            for form in forms.one_row(run):
                if not run.finished and (part := forms.knapsack(run, *form)) is not None:
                    if model.low[0] != NO_LOW:
                        self._leave_time_for_another_way(part, _SHARE_OF_ONE_LIMIT)
                    self.search(part)
        elif has_time and is_indivisible(model):
            run.tighten(-math.inf)
        elif has_time and (plainer := forms.with_plain_pairs(run)) is not None:
            self.solve(plainer)
            return
        elif (part := forms.dense_packing(run)) is not None:
            if forms.has_structure(part.problem):  # it would only come back here
                self._follow_policy(part)
            else:
                self.search(part)
            return
        elif has_time:
            self._bound_without_rules(run)
        if not run.finished:
            run.budget.out_of_memory = False
            self._follow_policy(forms.without_duplicates(run) if has_time else run)

    def _try_quick_proofs(self, run: Run[Model], memory_limit: int) -> None:
        if self._solve_groups(run):
            return
        if (nest := nesting(run.problem)) is not None:
            spend(run, NestedBudgets(run, nest, memory_limit), min(SECOND, run.budget.share(_NESTED_SHARE)))
        else:
            try_a_bare_tree(run, memory_limit)

    def _bound_without_rules(self, run: Run[Model]) -> None:
        """That knapsack is often quick to solve, and its best selection may even keep the rules."""
        for part in forms.without_rules(run):
            share = 0 if self.memory_limit is None else _SHARE_WITHOUT_RULES / part.problem.m**2
            part.limit(share, share * SECOND)  # even none gives the linear relaxation's bound
            self.search(part)

    def _leave_time_for_another_way(self, part: Part[Any], share: float) -> None:
        """For a form whose best selection may be none of the parent's."""
        part.limit(share, math.inf if self.memory_limit is not None else SECOND)

    def _knapsacks(self, run: Run[Model]) -> None:
        """Solve them as one and split that, which usually proves it. Else dive, try the next best, or every placing."""
        model, capacities = run.problem, usable_capacities(run.problem)
        whole = Part(run, as_one(model, capacities), 0, lambda x: _if_it_fits_one(model, x))
        self._leave_time_for_another_way(whole, _SHARE_AS_ONE)
        self.solve(whole)
        if whole.value > run.value:
            splitter = Splitter(run, capacities, whole.x)
            _split(run, splitter)
            if run.going and self.memory_limit is not None and _worth_expanding(run):
                work = min(_MOST_DIVING, run.budget.share(_DIVING_SHARE))
                spend(run, Diving(run, capacities, work, splitter.offer))
        if run.going and self.memory_limit is not None and whole.proven and len(capacities) <= MOST_KNAPSACKS:
            _place_the_next_best(run, whole, capacities, self.memory_limit)
        if not run.finished and _worth_expanding(run):
            self.solve(_in_every_knapsack(run, capacities))


def _split(run: Run[Model], splitter: Splitter) -> None:
    """The local search is the quicker with few items in a knapsack, and subset sums where weights have many digits."""
    items = splitter.counts.sum(dtype=float)
    splitter.advance(0)  # even if time is up, rather than return nothing
    if _worth_expanding(run):
        work = min(_SPLITTING_WORK * min(items, _MANY_ITEMS) ** 2, run.budget.share(_SPLITTING_SHARE))
        if run.going and items <= MOST_COPIES:
            with splitter.repacking() as search:
                spend(run, search, _REPACKING_SHARE * work)
        spend(run, splitter, (1 - _REPACKING_SHARE) * work)
    elif splitter.attempt_work <= run.budget.share(1):
        spend(run, splitter, _LAST_ATTEMPTS * splitter.attempt_work)


def _worth_expanding(run: Run[Model]) -> bool:
    """If there is work enough left to gain from it, or no other way to a selection."""
    model = run.problem
    assert model.knapsacks is not None
    work = _WORK_PER_PLACE * model.n * len(model.knapsacks.capacities)
    return can_expand(model) and (run.value <= 0 or work <= max(SECOND, run.budget.share(1)))


def _in_every_knapsack(run: Run[Model], capacities: Integers) -> Part[Model]:
    model, count = run.problem, len(capacities)
    everywhere = expanded(model, capacities)
    run.budget.charge(costs.BOUNDED_MODEL.on(everywhere))
    part = Part(run, everywhere, everywhere.floor - model.floor, lambda x: from_rows(x.reshape(count, -1)))
    if run.value != NOTHING:
        part.offer(to_rows(run.x, count, model.n).ravel(), run.value - part.offset)
    return part


def _place_the_next_best(run: Run[Model], whole: Run[Model], capacities: Integers, memory_limit: int) -> None:
    restriction, _ = restricted(whole.problem, keep_all=True)
    if restriction is not None and whole.x.sum(dtype=float) <= MOST_ITEMS:
        relaxation = relax(Part(run, restriction.model, restriction.offset, lambda _: None))
        listing = bands(run, restriction, relaxation, whole.value, _BAND, memory_limit)
        spend(run, NextBestSearch(run, capacities, listing), run.budget.share(_PLACING_SHARE))


def _if_it_fits_one(model: Model, x: Integers) -> Integers | None:
    assert model.knapsacks is not None
    fitting = (model.knapsacks.weights @ x <= model.knapsacks.capacities).all(axis=1)
    return placement(np.argmax(fitting), np.arange(model.n), x) if fitting.any() else None
