"""The published algorithms: one kernel each, run for its whole budget."""

from __future__ import annotations

import importlib

from .._lp.duals import relax
from .._model.problem import Problem
from .._run.state import Run
from ..methods import Published
from .names import LINEAR_RELAXATION


def search(run: Run[Problem]) -> None:
    method = run.settings.method
    assert isinstance(method, Published)
    if not run.problem.n:
        return
    run.settings.ledger.switch(LINEAR_RELAXATION)
    relax(run)
    run.settings.ledger.switch(method.name)
    module, _, name = method.kernel.rpartition(".")
    kernel, settings = getattr(importlib.import_module(f"bmhs_fast.{module}"), name), run.settings
    population = kernel(run.problem, method, settings.seed, settings.iterations, run.initial, run.watch)
    try:
        population.run()
    finally:
        run.budget.charge(run.watch.iterations)
        run.offer(population.selection, population.best_value)
