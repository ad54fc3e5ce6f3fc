"""Which engines suit which problem."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._any_constraints.prover import TreeProver
from .._any_constraints.regions import RegionSolver
from .._few_constraints.prover import MatchingProver
from .._lp.bound import Relaxation
from .._model.problem import Problem
from .._run.engine import Engine, Prover
from .._run.state import Run
from .turns import spend

_QUICK_TRY = 300_000  # work for branch and bound before any harmony search
_FEW_ITEMS = 40  # up to which that try often ends with a proof on dense rows too
_MANY_ROWS = 16  # from which matching seldom comes across a better selection on its way


class Engines(NamedTuple):
    """Those that run beside harmony search, and gain from every better selection."""

    provers: list[Prover]
    improvers: list[Engine]  # which often find one themselves


def engines_for(run: Run[Any], memory_limit: int, relaxation: Relaxation) -> Engines:
    """Where a tree often needs no selection to start from, it has had a quick try by the time they are returned."""
    tree, matching = TreeProver(run, memory_limit, relaxation), MatchingProver(run, memory_limit, relaxation)
    if not isinstance(run.problem, Problem):
        spend(run, tree, _QUICK_TRY)
        return Engines([tree, matching], [matching, RegionSolver(run, memory_limit, relaxation)])
    if run.problem.n <= _FEW_ITEMS:
        spend(run, tree, _QUICK_TRY)
    return Engines([tree, matching], [matching] if run.problem.m < _MANY_ROWS else [])
