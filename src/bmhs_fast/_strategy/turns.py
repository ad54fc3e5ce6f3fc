"""Handing out work to engines, a slice at a time."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from .._bmhs_plus.search import HarmonySearch
from .._model.problem import Problem
from .._run.engine import Engine, Prover
from .._run.state import Run

_SLICE = 1 << 18  # of work, between two reports of the best value and the bound
_FIRST_HARMONIES = 20_000
_FIRST_UNDER_RULES = 4000  # which cost several times as much
# Shares of work, as multiples of a turn of harmony search.
PROOF_TURNS = 6  # for a proof within reach: more ends it sooner, but costs selections if the forecast was wrong
_TOKEN_SHARE = 1 / 32  # for any other, which is enough to keep its forecast up to date
_LEAST_SHARE, _MOST_SHARE = 0.25, 3  # for an engine that looks for better selections
_REWARD, _DECAY = 2, 0.9  # of that share, after a turn with a better selection and after one without


def spend(run: Run[Any], engine: Engine, work: float = math.inf, until: Callable[[], bool] = bool) -> None:
    """Advance an engine by about so much work, a slice at a time, unless it or the run ends first."""
    limit = run.budget.work + work
    while run.going and not engine.done and (before := run.budget.work) < limit and not until():
        engine.advance(int(min(_SLICE, limit - before + 1, run.budget.work_left)))
        if run.budget.work == before:  # it has nothing to do for now
            return


def warm_up(run: Run[Any], harmonies: HarmonySearch) -> None:
    """Find a selection that is good enough for a proof to start from."""
    enough = _FIRST_HARMONIES if isinstance(run.problem, Problem) else _FIRST_UNDER_RULES
    spend(run, harmonies, until=lambda: harmonies.count >= enough)


def take_token_turns(run: Run[Any], provers: list[Prover], turn: float) -> Prover:
    """Give each a little work, and return the one that then looks nearest to its end."""
    for prover in provers:
        spend(run, prover, int(_TOKEN_SHARE * turn))
    return min(provers, key=lambda prover: math.inf if prover.done else prover.forecast)


class Shares:
    """Turns for engines that look for better selections: longer after one has found any, else ever shorter."""

    def __init__(self, run: Run[Any], engines: list[Engine]) -> None:
        self.run, self.engines = run, engines
        self.shares, self.owed = [1.0] * len(engines), [0.0] * len(engines)

    def take_turns(self, work: float) -> None:
        run = self.run
        for at, engine in enumerate(self.engines):
            self.owed[at] += self.shares[at] * work
            value, before = run.value, run.budget.work
            spend(run, engine, self.owed[at])
            self.owed[at] = min(0, self.owed[at] - (run.budget.work - before))  # one that overran sits out
            factor = _REWARD if run.value > value else _DECAY
            self.shares[at] = max(_LEAST_SHARE, min(_MOST_SHARE, factor * self.shares[at]))
