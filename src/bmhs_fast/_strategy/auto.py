"""`auto`: the best answer soonest."""

from __future__ import annotations

from typing import Any

from .._lp.prices import relax
from .._plus.ensemble import Ensemble
from .._run.budget import SECOND
from .._run.state import NOTHING, Run
from ..methods import Auto, BMHSPlus
from .provers import engines_for
from .turns import Shares, leader, spend, warm_up


def search(run: Run[Any], method: Auto) -> None:
    """Harmony search and its helpers take turns. A proof gets a token share, or most of the work once within reach."""
    relaxation = relax(run)
    provers, improvers = engines_for(run, method.memory_limit, relaxation)
    if run.finished:
        return
    harmonies = Ensemble(run, BMHSPlus(), relaxation)
    warm_up(run, harmonies)
    shares = Shares(run, improvers)
    while run.going and not harmonies.done:
        turn = harmonies.next_round
        for prover in provers:
            spend(run, prover, turn // 32)
        if leader(provers).forecast < run.budget.horizon:
            spend(run, leader(provers), 6 * turn)
        else:
            shares.take_turns(turn)
        spend(run, harmonies, 1)
    if run.value == NOTHING:  # out of iterations, which limit harmony search only
        spend(run, provers[0], SECOND / 4)
