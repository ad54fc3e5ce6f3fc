"""What to do with a model so large that setting up the engines would take most of the time limit, or more."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._bmhs_plus.first_selection import first_selection
from .._lp.bound import Relaxation
from .._model.model import NO_HIGH, Model
from .._run import costs
from .._run.budget import SECOND
from .._run.state import NOTHING, Run

_BRIEF = SECOND / 4  # work for a set-up that is made whatever the clock says, since a call may end so much late
_UNCERTAINTY = 1.6  # the set-up takes up to so many times longer than its estimate, or less long


def settles_for_greedy(run: Run[Model], set_ups: float = 1) -> bool:
    """If the time for so many set-ups is in doubt, offer a greedy selection instead, and return True.

    If that finds none, the set-up is still tried wherever it might end in time.
    """
    work = set_ups * costs.SET_UP.on(run.problem)
    if work < _BRIEF or run.settings.time_limit is None or run.budget.has_time_for(_UNCERTAINTY * work):
        return False
    has_selection = run.value != NOTHING and run.value + run.problem.floor > 0
    if not (has_selection or _offer_greedy(run)) and run.budget.has_time_for(work / _UNCERTAINTY):
        return False
    run.budget.out_of_time = True
    return True


def _offer_greedy(run: Run[Model]) -> bool:
    """Without presolve. Pairs have no price, and each longer row has an equal share of all the value."""
    model = run.problem
    is_long = np.diff(model.starts) > 2
    priced = model if is_long.all() else model.only_rows(np.flatnonzero(is_long))
    sizes = np.add.reduceat(np.abs(priced.amounts), priced.starts[:-1], dtype=float)
    prices = np.where(priced.high < NO_HIGH, 1, -1) * float(model.most) / (1 + priced.m * sizes)
    relaxation = Relaxation.at(priced, prices)
    run.tighten(relaxation.whole_bound(model))
    x, _ = first_selection(model, replace(relaxation, levels=-1))  # such rough prices rank, but favour nothing
    if not model.fits(x):
        return False
    run.offer(x, model.value_of(x), "greedy")
    return True
