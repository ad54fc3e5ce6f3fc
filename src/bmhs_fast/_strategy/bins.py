"""The policy for bin packing."""

from __future__ import annotations

from .._model.bins import Bins
from .._multiple_knapsacks.bins import MOST_SIZES, GilmoreGomory, OneBinFewer, decreasing, offer, simple_bound
from .._multiple_knapsacks.repacking import MOST_COPIES
from .._run import costs
from .._run.budget import SECOND
from .._run.state import Run
from .turns import spend

_TURN = 250_000  # work; the local search nearly always needs less to find a packing, if there is one
# Without a time limit, a run ends early where the rest of its second would save hardly one bin in ten thousand:
_MOST_PATTERNS = 50_000  # at once with more than these,
_SMALL_GAP, _EARLY = 1e-4, SECOND // 4  # and after so much work with a gap below this


def start_with_first_fit(run: Run[Bins]) -> None:
    bins = run.problem
    offer(run, decreasing(run, bins.counts), "first fit")
    if not run.budget.has_time_for(costs.SIMPLE_BOUND.of(entries=bins.columns.size)):
        bins = bins._replace(columns=bins.columns[:, :1], capacity=bins.capacity[:1])  # the fullest constraint
    run.tighten(bins.most - simple_bound(bins))


def search(run: Run[Bins]) -> None:
    """The local search and the bound take turns, since either may end the run."""
    bins, has_limit = run.problem, run.settings.time_limit is not None
    run.budget.limit_work()
    start_with_first_fit(run)
    if len(run.x.repeats) > _MOST_PATTERNS and not has_limit:
        run.budget.work_limit = 0
    fewer, bound, are_many = OneBinFewer(run), None, bins.most > MOST_COPIES
    while run.going and not (fewer.done and (bins.n > MOST_SIZES or (bound and bound.done))):
        if not are_many or bins.n > MOST_SIZES or (bound and bound.done):  # else the mixture saves far more bins
            spend(run, fewer, _TURN)
        if run.going and bins.n <= MOST_SIZES and not (bound := bound or GilmoreGomory(run)).done:
            spend(run, bound, 4 * _TURN if are_many else _TURN)
            if are_many and not bound.done:
                bound.round_down()
        if not has_limit and run.bound - run.value < _SMALL_GAP * run.x.bins:
            run.budget.work_limit = _EARLY
