"""The published algorithms: one kernel each, run for its whole budget."""

from __future__ import annotations

import importlib

from .._lp.prices import relax
from .._model.problem import Problem
from .._run.state import Run
from ..methods import Published


def search(run: Run[Problem], method: Published) -> None:
    relax(run)
    module, _, name = method.kernel.rpartition(".")
    kernel, options = getattr(importlib.import_module(f"bmhs_fast.{module}"), name), run.options
    population = kernel(run.problem, method, options.seed, options.iterations, options.initial, run.watch)
    try:
        population.run()
    finally:
        run.offer(population.selection, population.best_value)
