"""`auto`: the best answer soonest."""

from __future__ import annotations

from typing import Any

from .._bmhs_plus.search import HarmonySearch
from .._lp.prices import relax
from .._run.budget import SECOND
from .._run.state import NOTHING, Run
from ..methods import Auto, BMHSPlus
from .provers import engines_for
from .turns import PROOF_TURNS, Shares, spend, take_token_turns, warm_up

_LAST_RESORT = SECOND / 4  # work for branch and bound to find any selection, rather than return none


def search(run: Run[Any], method: Auto) -> None:
    """Harmony search and its helpers take turns. A proof gets a token share, or most of the work once within reach."""
    relaxation = relax(run)
    provers, improvers = engines_for(run, method.memory_limit, relaxation)
    if run.finished:
        return
    harmonies = HarmonySearch(run, BMHSPlus(), relaxation)
    warm_up(run, harmonies)
    shares = Shares(run, improvers)
    while run.going and not harmonies.done:
        turn = harmonies.next_round
        likeliest = take_token_turns(run, provers, turn)
        if likeliest.forecast < run.budget.horizon:
            spend(run, likeliest, PROOF_TURNS * turn)
        else:
            shares.take_turns(turn)
        spend(run, harmonies, 1)
    if run.value == NOTHING:  # out of iterations, which limit harmony search only
        spend(run, provers[0], _LAST_RESORT)
