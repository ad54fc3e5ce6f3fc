"""The course of `pack`."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from .._bins.greedy import start_with_first_fit
from .._bins.progress import Packings
from .._formulation.bin_objectives import least_cost
from .._formulation.bins import BinEncoding, encode_bins
from .._input.bin_task import BinTask
from .._input.column import total_of
from .._input.sequences import converted
from .._model.balancing import Offcut
from .._model.bins import BinProblem
from .._model.patterns import Patterns
from .._model.units import Units
from .._run.state import NOTHING, Run, Settings
from .._strategy.planning import search_bins
from .._support.checks import flag
from .._support.types import Number
from ..result import Result, Stock
from .bin_arguments import packing_task
from .bin_results import allow_for_size, check_packing, packing_result
from .course import perform
from .initial_bins import WarmStart, start_of
from .progress import Callback
from .shortage import no_packing

_OFFCUT_SHARE = 0.3  # of the time or the work, which the search for the least cost leaves to that for an offcut


def pack(
    settings: Settings, callback: Callback | None, progress: bool, prefer_offcut: Any, initial: Any, repair: Any,
    **given: Any,
) -> Result:  # fmt: skip
    task = packing_task(**given)
    prefer_offcut = flag(prefer_offcut, "prefer_offcut") and bool(task.counts.any())
    encoding = encode_bins(task, measures_room=prefer_offcut)
    run = Run(*least_cost(task, encoding), settings)
    allow_for_size(run, task)
    if prefer_offcut:
        run.budget.usual_work *= 1 - _OFFCUT_SHARE
        run.watch.extend(-_OFFCUT_SHARE * (settings.time_limit or 0) if settings.time_limit != math.inf else 0)
    start = None if initial is None else start_of(run, initial, flag(repair, "repair"), task, encoding)
    perform(run, partial(_search, start), task.instance, None, callback, progress)
    if run.value == NOTHING and not run.proven:  # Ctrl-C may have come before even that
        start_with_first_fit(Packings(run))
    if run.value == NOTHING:
        raise no_packing(run, task, encoding)
    packing = run.x
    try:
        if prefer_offcut and run.watch.reason in (None, "time_limit"):
            packing = _with_the_largest_offcut(run, task, encoding, callback, progress)
        return _checked_result(run, task, _of_items(packing, encoding, start), prefer_offcut)
    except KeyboardInterrupt:  # the search is over, so only a second one may cost its result
        run.watch.interrupt()
    return _checked_result(run, task, _of_items(packing, encoding, start), prefer_offcut)


def _search(start: WarmStart | None, run: Run[BinProblem]) -> None:
    if start is not None:
        start.offer_to(run)
    search_bins(run)


def _of_items(packing: Patterns, encoding: BinEncoding, start: WarmStart | None) -> Patterns:
    return start.of_items if start is not None and packing is start.of_sizes else encoding.of_items(packing)


class _OffcutRun(Run[Offcut]):
    """The caller is still told of the cost."""

    first: Run[BinProblem]

    def standing(self) -> tuple[Number, Number]:
        return self.first.standing()


def _with_the_largest_offcut(
    first: Run[BinProblem], task: BinTask, encoding: BinEncoding, callback: Callback | None, progress: bool
) -> Patterns:
    whole = first.problem
    problem = Offcut(whole._replace(most=whole.most - first.value), encoding.length_row)
    run = _OffcutRun(problem, Units(0, 1, int, first.units.exact), first.settings)
    run.first = first
    allow_for_size(run, task)
    run.budget.usual_work -= min(first.budget.work, first.budget.usual_work)
    run.offer(first.x, problem.value_of(first.x))
    perform(run, search_bins, task.instance, None, callback, progress)
    first.watch.take_stop(run.watch)
    packing: Patterns = run.x
    first.offer(packing, whole.value_of(packing), first.finder)  # it may even be cheaper
    return packing


def _checked_result(run: Run[BinProblem], task: BinTask, packing: Patterns, prefer_offcut: bool) -> Result:
    check_packing(task, packing, [one.capacity for one in task.types])
    cost = total_of(converted([one.cost for one in task.types], "the costs"), packing.used(len(task.types)))
    count = len(packing.repeats)
    return packing_result(
        run,
        task,
        cost,
        placement=(packing.placed, count),
        repeats=packing.repeats if packing.bins > count else None,
        kinds=packing.kinds if task.has_stock else None,
        stock=_stock_of(task) if task.has_stock or task.kerf or task.families or prefer_offcut else None,
    )


def _stock_of(task: BinTask) -> Stock:
    stock = Stock(tuple(one[:4] for one in task.types), task.kerf)
    if task.families is None:
        return stock
    numbers, labels, heading = task.families
    return stock._replace(families=numbers, labels=tuple(map(str, labels)), heading=heading or stock.heading)
