"""Which engines suit which problem."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from .._lp.bound import Relaxation
from .._matching.prover import MatchingProver
from .._model.problem import Problem
from .._plus.counts import CountSearch
from .._run.engine import Engine, Prover
from .._run.state import Run
from .._several.prover import TreeProver
from .._several.regions import RegionSolver
from .._single.prover import SingleProver
from .turns import spend

_QUICK_TRY = 300_000  # work for branch and bound before any harmony search
_FEW_ITEMS = 40


class Engines(NamedTuple):
    """Those that run beside harmony search, and gain from every better selection."""

    provers: list[Prover]
    improvers: list[Engine]  # which often find one themselves


def prove_directly(run: Run[Any], memory_limit: int) -> bool:
    """With one constraint, the dynamic programme needs no help. False if it ran out of memory."""
    if not (isinstance(run.problem, Problem) and run.problem.m == 1):
        return True
    single = SingleProver(run, memory_limit)
    spend(run, single, 16 * _QUICK_TRY if run.problem.n <= _FEW_ITEMS else math.inf)
    return not single.out_of_memory


def engines_for(run: Run[Any], memory_limit: int, relaxation: Relaxation) -> Engines:
    """Where a tree often needs no selection to start from, it has had a quick try by the time they are returned."""
    tree, matching = TreeProver(run, memory_limit, relaxation), MatchingProver(run, memory_limit, relaxation)
    if isinstance(run.problem, Problem):
        spend(run, tree, _QUICK_TRY * (run.problem.n <= _FEW_ITEMS))
        improvers: list[Engine] = [matching] * (run.problem.m < 16)
        return Engines([tree, matching], improvers + [CountSearch(run)] * (run.problem.m > 5))
    spend(run, tree, _QUICK_TRY)
    return Engines([tree, matching], [matching, RegionSolver(run, memory_limit, relaxation)])
