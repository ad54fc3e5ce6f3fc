"""Which engines suit which problem."""

from __future__ import annotations

from typing import Any, NamedTuple

from .._any_constraints.conflict_prover import ConflictProver, conflicts_per_item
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
# Conflicts for each item: from which cliques may bound better than the linear relaxation, and from which they do.
_SOME_CONFLICTS, _MANY_CONFLICTS = 1.5, 10


class Engines(NamedTuple):
    """Those that run beside harmony search, and gain from every better selection."""

    provers: list[Prover]
    improvers: list[Engine]  # which often find one themselves


def engines_for(run: Run[Any], memory_limit: int, relaxation: Relaxation) -> Engines:
    """Where a tree often needs no selection to start from, it has had a quick try by the time they are returned."""
    tree, matching = TreeProver(run, memory_limit, relaxation), MatchingProver(run, memory_limit, relaxation)
    if isinstance(run.problem, Problem):
        if run.problem.n <= _FEW_ITEMS:
            spend(run, tree, _QUICK_TRY)
        return Engines([tree, matching], [matching] if run.problem.m < _MANY_ROWS else [])
    conflicts = conflicts_per_item(run.problem)
    if conflicts >= _MANY_CONFLICTS:
        return Engines([ConflictProver(run, relaxation)], [])
    spend(run, tree, _QUICK_TRY)
    other = ConflictProver(run, relaxation) if conflicts >= _SOME_CONFLICTS else matching
    return Engines([tree, other], [matching, RegionSolver(run, memory_limit, relaxation)])
