"""The engines for the caller's own function, and the feasible selections that they start from."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from functools import cached_property
from random import Random
from typing import Any

import numpy as np

from .._model.model import Model
from .._model.placement import MOST_PLACES, totals
from .._model.units import Units
from .._multiple_knapsacks.forms import can_expand, expanded, with_totals
from .._objective.function_model import FunctionModel
from .._objective.listing import Listing
from .._objective.paper import PaperLoop
from .._objective.search import FunctionSearch
from .._run.budget import SECOND
from .._run.function import FunctionRun
from .._run.state import NOTHING, Run, Settings
from .._support.types import LARGEST, Integers
from ..methods import BMHS, Auto, BMHSPlus, Exact

_MOST_LISTED = 10**7  # selections, where only time limits the run
_MOST_WALKED = 10**6  # selections, up to which a random walk may show that there are more
_LISTED_PER_WORK = 0.05  # what a quick function gets through
_WORK_PER_SELECTION = 30  # of counting, where there are few dead ends
_COUNTING_SHARE = 0.25  # of what is left, all of which is lost if they turn out too many
_SLICE = 1 << 18  # of counting, between two chances to stop
_FIRST_BATCH = 8  # evaluations between two reports, which double from there
_TRIAL_SHARE = 0.05  # of the time, after which listing ends
_HOPELESS = 1.2  # if it would need so many times the rest
_FRESH_START, _CALL = SECOND // 40, 100_000  # the work for one feasible selection, and for setting that up
_FRESH_STARTS = 2 * SECOND  # the work that may go into finding feasible selections, unless there is a time limit
_PATIENCE = 20  # fresh starts in a row that lead to nothing new


def _task(run: FunctionRun) -> FunctionModel:
    model, owners = run.problem, run.owners.astype(np.intp)
    if model.knapsacks is not None:
        capacities = model.knapsacks.capacities
        if not can_expand(model):
            raise ValueError(
                f"with a function, items times knapsacks are limited to {MOST_PLACES:,}, and to fewer with many rules; "
                f"these are {run.items:,} items and {len(capacities):,} knapsacks"
            )
        model = expanded(model, capacities)
        owners = np.tile(owners, len(capacities))
    return FunctionModel(run, model, owners, run.objective.signature)


def _listing_if_short(task: FunctionModel, start: Integers, whatever_its_length: bool) -> Listing | None:
    """Counting asks the function nothing."""
    run, model = task.run, task.model
    listing = Listing(task, model, 0) if model is run.problem else Listing(task, with_totals(run.problem), model.n)
    if whatever_its_length:
        return listing
    most = _MOST_LISTED if run.budget.iterations is None else max(1, run.budget.iterations)
    most = int(min(most, run.budget.share(_LISTED_PER_WORK) if run.budget.iterations is None else LARGEST - 1))
    if listing.is_surely_more_than(most, run.settings.seed):
        return None
    work = min(SECOND + _WORK_PER_SELECTION * most, run.budget.share(_COUNTING_SHARE))
    walked = most > _MOST_WALKED
    while not listing.done and listing.count <= most and listing.work < work and not run.watch.poll():
        if not walked and listing.work > _WORK_PER_SELECTION * (
            listing.count + most / 3
        ):  # dead ends are holding it up
            if listing.reaches_more_than(task, start, most):
                return None
            walked = True
        listing.count_on(most, _SLICE)
    return listing if listing.done and listing.count <= most else None


def _enumerate(task: FunctionModel, listing: Listing, start: Integers) -> float:
    """Ask about every selection, unless `auto` sees that time will not allow it. Returns the best score."""
    run = task.run
    count = listing.count
    began = time.perf_counter()
    listing.trial.evaluate(start)
    task.report(listing.trial, Exact.name)
    listing.rewind(totals(task.shaped(start), run.problem.n))
    while not (listing.done or run.watch.poll()):
        if not run.budget.iterations_left:
            listing.count_on(run.watch.iterations, SECOND)  # there may be none left, but for the start
            break
        listing.evaluate_on(min(run.budget.iterations_left, _FIRST_BATCH + run.watch.iterations))
        task.report(listing.trial, Exact.name)
        spent, left = time.perf_counter() - began, run.watch.remaining
        if spent > _TRIAL_SHARE * left and spent * (count - listing.count) > _HOPELESS * left * listing.count:
            break
    if listing.done and listing.count == run.watch.iterations and not listing.trial.caller.failed:
        run.tighten(run.value)
    return listing.trial.best_score


class FunctionStarts:
    """Starts the engines for a function. Their feasible selections come from `search`, for items with values."""

    def __init__(self, run: Any, search: Callable[[Run[Model]], None]) -> None:
        self.run: FunctionRun = run
        self.search = search
        self.task = _task(run)
        self.initial = None if run.initial is None else self.task.flattened(run.initial)
        self.random = Random(run.settings.seed)
        self.best_listed: tuple[Integers, float] | None = None  # with its score
        self.work = self.fruitless = self.evaluations = 0

    def run_the_paper(self) -> None:
        run, method = self.run, self.run.settings.method
        assert isinstance(method, BMHS)
        loop = PaperLoop(self.task, method, self.initial)
        while not (loop.done or (run.found and run.watch.poll()) or loop.trial.caller.failed):
            loop.run()
            self.task.report(loop.trial, method.name)

    def enumerate_if_short(self) -> None:
        if self.start is None:
            return
        listing = _listing_if_short(self.task, self.start, isinstance(self.run.settings.method, Exact))
        if listing is not None:
            score = _enumerate(self.task, listing, self.start)
            self.best_listed = listing.trial.best, score

    def harmony_search(self, method: BMHSPlus) -> FunctionSearch | None:
        if self.start is None or (self.best_listed is not None and not self.run.going):
            return None
        search = FunctionSearch(self.task, method, self.another)
        if self.best_listed is None:
            search.start_from(self.start, scattered=self.initial is None)
        else:
            search.start_from(*self.best_listed)
        return search

    @cached_property
    def start(self) -> Integers | None:
        return self._first() if self.initial is None else self.initial

    def _first(self) -> Integers | None:
        run, nothing = self.run, np.zeros(self.task.model.n, np.int64)
        if self.task.model.fits(nothing):
            return nothing
        exact = isinstance(run.settings.method, Exact)
        work = math.inf if exact or run.settings.time_limit is not None else SECOND
        inner = self._solve(nothing[: run.problem.n], work)
        if inner.value == NOTHING:
            run.tighten(-math.inf if inner.proven else LARGEST)
            run.budget.work_limit = 0
        return None if inner.value == NOTHING else self.task.flattened(inner.x)

    def another(self) -> Integers | None:
        run = self.run
        while run.going and (run.settings.time_limit is not None or self.work < _FRESH_STARTS):
            self.fruitless = self.fruitless + 1 if run.watch.iterations == self.evaluations else 0
            self.evaluations = run.watch.iterations
            if self.fruitless > _PATIENCE:
                break
            values = np.array(self.random.choices((-1, 0, 1), k=run.problem.n), np.int64)
            if (inner := self._solve(values, _FRESH_START)).value != NOTHING:
                return self.task.flattened(inner.x)
        return None

    def _solve(self, values: Integers, work: float) -> Run[Model]:
        outer, model = self.run, self.run.problem.replace(values=values)
        limit = None if outer.settings.time_limit is None else max(0, outer.watch.remaining)
        settings = Settings(Auto(), self.random.getrandbits(63), time_limit=limit)
        inner = Run(model, Units(model.floor, outer.units.unit, int, True), settings)
        inner.budget.work_limit, inner.watch.listener = work, outer.watch.poll
        self.search(inner)
        outer.watch.share_stop(inner.watch)
        self.work += inner.budget.work + _CALL
        return inner
