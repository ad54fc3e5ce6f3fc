"""The policy for bin packing."""

from __future__ import annotations

from .._model.bins import Bins
from .._multiple_knapsacks.bins import MOST_SIZES, GilmoreGomory, OneBinFewer, decreasing, offer, simple_bound
from .._multiple_knapsacks.repacking import MOST_COPIES
from .._run.state import Run
from .turns import spend

_TURN = 250_000  # work; the local search nearly always needs less to find a packing, if there is one
_MOST_PATTERNS = 50_000  # beyond which a second's search would save no bin in ten thousand


def search(run: Run[Bins]) -> None:
    """The local search and the bound take turns, since either may end the run."""
    bins = run.problem
    run.budget.limit_work()
    offer(run, decreasing(run, bins.counts), "first fit")
    run.tighten(bins.most - simple_bound(bins))
    if len(run.x.repeats) > _MOST_PATTERNS and run.settings.time_limit is None:
        run.budget.work_limit = 0
    fewer = OneBinFewer(run)
    if bins.most <= MOST_COPIES:
        spend(run, fewer, _TURN)
    if run.going and bins.n <= MOST_SIZES:
        bound = GilmoreGomory(run)
        while run.going and not bound.done:
            spend(run, bound, 3 * _TURN)
            spend(run, fewer, _TURN if bins.most <= MOST_COPIES else 0)
            if bins.most > MOST_COPIES and not run.proven:  # its mixture saves far more bins than a search could
                bound.round_down()
    spend(run, fewer)
