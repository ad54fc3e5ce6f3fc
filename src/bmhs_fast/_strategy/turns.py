"""Handing out work to engines, a slice at a time."""

from __future__ import annotations

import math
from collections.abc import Callable

from .._plus.ensemble import Ensemble
from .._run.engine import Engine, Prover
from .._run.state import Run

_SLICE = 1 << 18  # of work, between two reports of the best value and the bound
_FIRST_HARMONIES = 20_000


def finished(run: Run) -> bool:
    """Even a run that is out of time or iterations packs greedily, rather than return nothing."""
    return not run.going and (run.proven or run.value > 0 or run.watch.reason not in (None, "time_limit"))


def spend(run: Run, engine: Engine, work: float = math.inf, until: Callable[[], bool] = bool) -> None:
    """Advance an engine by about so much work, a slice at a time, unless it or the run ends first."""
    limit = run.budget.work + work
    while run.going and not engine.done and (before := run.budget.work) < limit and not until():
        engine.advance(int(min(_SLICE, limit - before + 1, run.budget.work_left)))
        if run.budget.work == before:  # it has nothing to do for now
            return


def warm_up(run: Run, harmonies: Ensemble) -> None:
    """Find a selection that is good enough for a proof to start from."""
    spend(run, harmonies, until=lambda: harmonies.count >= _FIRST_HARMONIES)


def race(run: Run, provers: list[Prover], work: float) -> None:
    """Give each slice to the prover that looks nearest to its end."""
    limit = run.budget.work + work
    while run.going and run.budget.work < limit and (provers := [one for one in provers if not one.done]):
        spend(run, min(provers, key=lambda prover: prover.forecast), _SLICE)
