"""The policy of `auto` and `exact` for an assignment."""

from __future__ import annotations

from .._model.model import Model
from .._multiple_knapsacks.assigning import JobAnnealing, JobProver, PricedAssignment
from .._multiple_knapsacks.assignment import Assignment
from .._run.budget import SECOND
from .._run.state import NOTHING, Run
from ..methods import Exact
from .turns import PROOF_TURNS, spend

_TURN = 200_000  # work
_WARM_UP = 1.25  # first episodes, so that the one can go into overtime
_LAST_RESORT = SECOND / 4  # work for branch and bound to find any assignment, rather than return none


def search(run: Run[Model], task: Assignment) -> None:
    """The two engines take equal turns, since each often finds the best. After a second, `exact` favours the proof."""
    priced = PricedAssignment(run, task)
    annealing, prover = JobAnnealing(priced), JobProver(priced)
    spend(run, annealing, _WARM_UP * annealing.length)
    if run.value == NOTHING:  # only now, since annealing does better from the relaxation's choice
        priced.assign_greedily()
    prover.advance(0)  # for a bound, even if time is up
    while run.going and not annealing.done:
        is_late = isinstance(run.settings.method, Exact) and run.budget.work > SECOND
        spend(run, prover, PROOF_TURNS * _TURN if is_late else _TURN)
        spend(run, annealing, _TURN)
    spend(run, prover, _LAST_RESORT, until=lambda: run.value != NOTHING)
