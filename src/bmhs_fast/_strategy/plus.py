"""`bmhs+`: harmony search alone."""

from __future__ import annotations

from contextlib import closing

from .._lp.prices import relax
from .._plus.ensemble import Ensemble
from .._run.state import Run
from ..methods import BMHSPlus
from .turns import spend


def search(run: Run, method: BMHSPlus) -> None:
    run.budget.limit_work()
    with closing(Ensemble(run, method, relax(run))) as harmonies:
        spend(run, harmonies)
