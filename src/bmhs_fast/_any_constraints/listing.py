"""Every selection of a model, in bands from the best downwards, by branch and bound."""

from __future__ import annotations

import math
from functools import partial

from .._lp.bound import Relaxation
from .._lp.reduction import relaxed_rows
from .._model.model import Model
from .._model.restriction import Restriction, restricted
from .._run import costs
from .._run.engine import Band, Bands, Tasks
from .._run.state import Run
from .._support.types import Array
from .branch_and_bound import BranchAndBound

_SLICE = 1 << 18  # of work, between two chances to stop
_FIRST_BANDS = 4  # the first band is one part in so many of the gap: a wide one lists many that are never needed


def bands(
    run: Run[Model], whole: Restriction, relaxation: Relaxation, best: int, batch: int, memory_limit: int
) -> Bands:
    """Those that reach the run's goal, at most `batch` at a time. Each band reaches twice as far below `best`.

    `relaxation` is of `whole.model`. The listing ends early only if memory runs out.
    """
    distance, unlisted = max(1, (int(relaxation.bound) + whole.offset - best) // _FIRST_BANDS), math.inf
    while unlisted >= run.goal:
        floor = max(run.goal, best - distance)
        found: list[tuple[int, Array]] = []
        part, work = restricted(whole.model, *relaxation.box(whole.model.upper, floor - whole.offset), keep_all=True)
        run.budget.charge(costs.BAND.fixed + work)
        if part is not None:
            offset = whole.offset + part.offset - part.model.floor
            rows = relaxed_rows(part.model, relaxation.duals[part.rows])
            tree = BranchAndBound(part.model, rows, memory_limit, run.watch, listing=True)
            work = 0  # of the last call, which tells whether the next is worth a thread
            while not tree.done:
                before = tree.work
                yield Tasks([partial(tree.run, max(floor, run.goal) - offset, _SLICE, _SLICE)], work)
                work = tree.work - before
                run.budget.charge(costs.KERNEL_CALL.fixed + work)
                if tree.found and tree.value + offset <= unlisted:
                    found.append((tree.value + offset, whole.lift(part.lift(tree.counts))))
                if len(found) == batch or not (tree.found or tree.done):
                    yield Band(found, unlisted)
                    found = []
                if tree.out_of_memory:
                    return
        unlisted = max(floor, run.goal) - 1
        distance = 2 * distance
        yield Band(found, unlisted)
