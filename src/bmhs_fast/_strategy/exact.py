"""`exact`: a proof, however long it takes."""

from __future__ import annotations

from contextlib import closing

from .._lp.prices import relax
from .._plus.ensemble import Ensemble
from .._run.state import Run
from ..methods import BMHSPlus, Exact
from .provers import prove_directly, prover_for
from .turns import finished, spend, warm_up

_HARMONIES_PER_WEIGHT = 400  # after which a better selection is unlikely to come from harmony search


def search(run: Run, method: Exact) -> None:
    """The direct proofs; then a proof that harmony search feeds with selections until that has had its chance."""
    run.budget.counts_steps = True
    run.budget.out_of_memory = not prove_directly(run, method.memory_limit)
    if finished(run):
        return
    relaxation = relax(run)
    proof = prover_for(run, method.memory_limit, relaxation)
    with closing(Ensemble(run, BMHSPlus(), relaxation)) as harmonies:
        warm_up(run, harmonies)
        while run.going and not proof.done and harmonies.count < _HARMONIES_PER_WEIGHT * run.problem.weights.size:
            spend(run, proof, harmonies.next_round)
            spend(run, harmonies, harmonies.next_round)
    spend(run, proof)
    run.budget.out_of_memory = proof.out_of_memory
