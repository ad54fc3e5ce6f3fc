"""The published algorithms: one kernel each, run for its whole budget."""

from __future__ import annotations

import importlib

from .._lp.prices import relax
from .._model.problem import Problem
from .._run.state import Run
from ..methods import Published


def search(run: Run[Problem]) -> None:
    method = run.settings.method
    assert isinstance(method, Published)
    if not run.problem.n:
        return
    relax(run)
    module, _, name = method.kernel.rpartition(".")
    kernel, settings = getattr(importlib.import_module(f"bmhs_fast.{module}"), name), run.settings
    population = kernel(run.problem, method, settings.seed, settings.iterations, run.initial, run.watch)
    try:
        population.run()
    finally:
        run.offer(population.selection, population.best_value)
