"""`exact`: a proof, however long it takes."""

from __future__ import annotations

from typing import Any

from .._bmhs_plus.search import HarmonySearch
from .._lp.prices import relax
from .._run.budget import SECOND
from .._run.state import Run
from ..methods import BMHSPlus, Exact
from .provers import engines_for
from .turns import PROOF_TURNS, spend, take_token_turns, warm_up

_HARMONIES_PER_WEIGHT = 400  # after which a better selection is unlikely to come from harmony search


def search(run: Run[Any], method: Exact) -> None:
    """The likeliest proof gets the work. Harmony search feeds it with selections until that has had its chance."""
    relaxation = relax(run)
    provers, _ = engines_for(run, method.memory_limit, relaxation)
    if run.finished:
        return
    harmonies = HarmonySearch(run, BMHSPlus(), relaxation)
    warm_up(run, harmonies)
    while run.going:
        turn, before = harmonies.next_round, run.budget.work
        likeliest = take_token_turns(run, provers, turn)
        if harmonies.count < _HARMONIES_PER_WEIGHT * run.problem.size:
            spend(run, likeliest, PROOF_TURNS * turn)
            spend(run, harmonies, 1)
        else:
            spend(run, likeliest, SECOND)
        is_stuck = run.budget.work == before or all(prover.done for prover in provers)
        run.budget.out_of_memory = is_stuck and not run.proven
