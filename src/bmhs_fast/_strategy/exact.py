"""`exact`: a proof, however long it takes."""

from __future__ import annotations

from typing import Any

from .._lp.prices import relax
from .._plus.ensemble import Ensemble
from .._run.budget import SECOND
from .._run.state import Run
from ..methods import BMHSPlus, Exact
from .provers import engines_for
from .turns import leader, spend, warm_up

_HARMONIES_PER_WEIGHT = 400  # after which a better selection is unlikely to come from harmony search


def search(run: Run[Any], method: Exact) -> None:
    """The likeliest proof gets the work. Harmony search feeds it with selections until that has had its chance."""
    relaxation = relax(run)
    provers, _ = engines_for(run, method.memory_limit, relaxation)
    if run.finished:
        return
    harmonies = Ensemble(run, BMHSPlus(), relaxation)
    warm_up(run, harmonies)
    while run.going:
        turn, before = harmonies.next_round, run.budget.work
        for prover in provers:
            spend(run, prover, turn // 32)
        spend(run, leader(provers), 6 * turn if harmonies.count < _HARMONIES_PER_WEIGHT * run.problem.size else SECOND)
        if harmonies.count < _HARMONIES_PER_WEIGHT * run.problem.size:
            spend(run, harmonies, 1)
        run.budget.out_of_memory = run.budget.work == before or (
            all(prover.done for prover in provers) and not run.proven
        )
