"""`bmhs+`: harmony search alone."""

from __future__ import annotations

from functools import partial
from typing import Any

from .._lp.prices import relax
from .._plus.ensemble import Ensemble
from .._run.state import Run
from ..methods import BMHSPlus
from .routes import Router
from .turns import spend


def search(run: Run[Any], method: BMHSPlus) -> None:
    run.budget.limit_work()
    Router(partial(_policy, method), None).solve(run)


def _policy(method: BMHSPlus, run: Run[Any]) -> None:
    spend(run, Ensemble(run, method, relax(run)))
