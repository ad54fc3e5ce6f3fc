"""Which proof suits which problem."""

from __future__ import annotations

import math

from .._lp.bound import Relaxation
from .._run.engine import Prover
from .._run.state import Run
from .._several.provers import MiddleProver, TreeProver
from .._several.reduction import distinct_items
from .._single.prover import SingleProver
from .turns import race, spend

_QUICK_TRY = 500_000  # for branch and bound on few distinct items, before any harmony search
_FEW_DISTINCT = 64
_HALVED = 32  # items that meeting in the middle can take


def prove_directly(run: Run, memory_limit: int) -> bool:
    """Try the proofs that need no good selection to start from. False if the only one ran out of memory."""
    problem = run.problem
    if problem.m == 1:
        single = SingleProver(run, memory_limit)
        spend(run, single, 10 * _QUICK_TRY if problem.n <= _HALVED else math.inf)
        if single.out_of_memory:
            return False
    if run.going and distinct_items(problem, _FEW_DISTINCT) <= _FEW_DISTINCT:
        tree = TreeProver(run, memory_limit, None)
        spend(run, tree, _QUICK_TRY)
        if problem.n <= _HALVED:
            race(run, [tree, MiddleProver(run, memory_limit)], run.budget.share(0.85))
    return True


def prover_for(run: Run, memory_limit: int, relaxation: Relaxation) -> Prover:
    """The proof to run beside harmony search, which gains from every better selection."""
    return TreeProver(run, memory_limit, relaxation)
