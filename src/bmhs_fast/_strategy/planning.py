"""From a run to its plan: presolve, then the structure, then the engines that apply. The scheduler does the rest."""

from __future__ import annotations

import math
from contextlib import nullcontext
from typing import Any

from .._model.balancing import Balancing, Offcut
from .._model.bins import BinProblem
from .._model.model import Model
from .._model.problem import Problem
from .._multiple_knapsacks.recognition import as_knapsacks
from .._objective.caller import UnraisableExceptions
from .._one_constraint.bounded import in_pieces
from .._run import costs
from .._run.function import FunctionRun
from .._run.pool import Pool
from .._run.scheduler import Scheduler
from .._run.state import Run
from ..methods import Exact
from . import names, presolve
from .engines import ENGINES
from .plan import Plan, memory_limit_of
from .small_calls import try_at_once
from .structure import (
    BALANCE,
    BINS,
    FUNCTION,
    KNAPSACKS,
    OFFCUT,
    PACKING,
    TOP,
    Structure,
    general_structure,
    special_structure,
)

_AT_ONCE = 30_000  # work for a subproblem before it gets a plan; that much is lost if it then starts again


def search(run: Run[Any], tried: str | None = None) -> None:
    """For the best selection of a linear problem. `tried` names an engine that has already had its go at it."""
    log = run.settings.ledger.log
    found = _presolve(_with_knapsacks(run))
    if log is not None and (found is None or found[0] is not run):
        log(f"presolve: from {_size(run)} to {'none' if found is None else _size(found[0])}")
    if found is None:
        return
    part, structure = found
    if part is not run and tried is None:
        tried = try_at_once(part, math.inf, log)
        if tried is not None and part.finished:
            return
    _carry_out(part, structure, tried)


def _with_knapsacks(run: Run[Any]) -> Run[Any]:
    """Not for a subproblem, which may be just those knapsacks written as rows."""
    if not isinstance(run.problem, Model) or not run.budget.has_time_for(costs.SET_UP.on(run.problem)):
        return run
    run.settings.ledger.switch(names.PRESOLVE)
    return as_knapsacks(run) or run


def search_top(pool: Pool) -> None:
    if isinstance(pool.settings.method, Exact):
        pool.budget.counts_steps = True
    else:
        pool.budget.limit_work()
    _carry_out(pool, Structure(TOP))


def search_bins(run: Run[BinProblem] | Run[Balancing] | Run[Offcut]) -> None:
    run.budget.limit_work()
    _carry_out(run, Structure({BinProblem: BINS, Balancing: BALANCE, Offcut: OFFCUT}[type(run.problem)]))


def search_function(run: FunctionRun) -> None:
    with UnraisableExceptions() if run.objective.signature is not None else nullcontext():
        _carry_out(run, Structure(FUNCTION))


def _carry_out(run: Run[Any], structure: Structure, tried: str | None = None) -> None:
    plan = _plan(run, structure, tried)
    log = run.settings.ledger.log
    if log is not None:
        log(f"recognised: {structure.description()}")
        log(f"plan: {', '.join(engine.name for engine in plan.engines)}")
    Scheduler(plan, _plan_for_subproblem).run()


def _plan_for_subproblem(run: Run[Any]) -> Plan | None:
    run.budget.charge(costs.SUBPROBLEM.fixed)
    if isinstance(run.problem, BinProblem):
        return _plan(run, Structure(BINS))
    found = _presolve(run)
    if found is None:
        return None
    part, structure = found
    tried = try_at_once(part, _AT_ONCE, None)
    return None if part.proven else _plan(part, structure, tried)


def _plan(run: Run[Any], structure: Structure, tried: str | None = None) -> Plan:
    plan = Plan(run, structure, search)
    for engine in ENGINES:
        is_allowed = engine.name != tried and (engine.in_bmhs_plus or not plan.is_bmhs_plus)
        if is_allowed and structure.kind in engine.solves and (engine.applies is None or engine.applies(plan)):
            plan.engines.append(engine)
    return plan


def _presolve(run: Run[Any]) -> tuple[Run[Any], Structure] | None:
    """The form of the problem that the engines get, and its structure. None if nothing is left for them."""
    if isinstance(run.problem, Problem):
        return _presolve_packing(run)
    if run.problem.knapsacks is not None:
        return run, Structure(KNAPSACKS)
    return _presolve_model(run)


def _presolve_packing(run: Run[Problem]) -> tuple[Run[Any], Structure] | None:
    if run.problem.upper is not None:
        run.settings.ledger.switch(names.PRESOLVE)
        part = in_pieces(run)
        return None if part is None else (part, Structure(PACKING))
    if presolve.has_rules(run.problem):
        run.settings.ledger.switch(names.PRESOLVE)
        return _presolve_model(presolve.as_model(run))
    return run, Structure(PACKING)


def _presolve_model(whole: Run[Model]) -> tuple[Run[Any], Structure] | None:
    whole.settings.ledger.switch(names.PRESOLVE)
    memory_limit = memory_limit_of(whole)
    run: Run[Model] | None = presolve.simplified(whole)
    if run is None or run.watch.is_interrupted():
        return None
    model = run.problem
    if model.m > 1:
        if memory_limit is not None and (structure := special_structure(model)) is not None:
            return run, structure
        tighter = presolve.tightened(run, memory_limit)
        if tighter is not run:
            return None if tighter is None else _presolve_model(tighter)
    if (weights := presolve.dense_weights(model)) is not None:
        part = presolve.as_packing(run, model.values, weights, model.high)
        if part is None:
            return None
        if part.problem.upper is not None:
            return _presolve_packing(part)
        return part, Structure(PACKING)  # even if its rows look like rules, which would only lead back here
    if model.m > 1:
        run = presolve.without_duplicates(run)
    run.budget.charge(costs.RECOGNITION.on(model))
    return run, general_structure(run.problem)


def _size(run: Run[Any]) -> str:
    return f"{run.problem.n:,} variables and {run.problem.m:,} rows"
