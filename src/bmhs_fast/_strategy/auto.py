"""`auto`: the best answer soonest."""

from __future__ import annotations

from contextlib import closing
from functools import partial

from .._lp.prices import relax
from .._plus.ensemble import Ensemble
from .._run.state import Run
from ..methods import Auto, BMHSPlus
from .provers import prove_directly, prover_for
from .turns import finished, spend, warm_up


def search(run: Run, method: Auto) -> None:
    """The direct proofs; then harmony search, beside a proof that gets as much work while it looks within reach."""
    run.budget.limit_work()
    prove_directly(run, method.memory_limit)
    if finished(run):
        return
    relaxation = relax(run)
    proof = prover_for(run, method.memory_limit, relaxation)
    with closing(Ensemble(run, BMHSPlus(), relaxation)) as harmonies:
        warm_up(run, harmonies)
        while run.going and not harmonies.done:
            turn = harmonies.next_round
            share = turn if proof.forecast < 2 * run.budget.horizon else turn // 32
            harmonies.advance(turn, meanwhile=partial(spend, run, proof, share))
