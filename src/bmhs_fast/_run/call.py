"""The course of one call, whichever search it runs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..instance import Instance
from ..methods import Published
from ..result import Result
from .checking import checked_initial, checked_result
from .options import DEFAULT_ITERATIONS, Options
from .progress import watched
from .state import Run


def as_instance(values: Any, weights: Any, capacity: Any) -> Instance:
    if isinstance(values, Instance):
        if weights is not None or capacity is not None:
            raise TypeError("an Instance has its own weights and capacity; use instance.replace() to change them")
        return values
    if weights is None or capacity is None:
        raise TypeError("solve needs an Instance (see load and read), or values, weights and capacity")
    return Instance(values, weights, capacity)


def conduct(search: Callable[[Run], None], instance: Instance, options: Options) -> Result:
    """Run a search on the instance's integer problem, and check what it found against the instance."""
    problem = instance._problem
    options.method.check_memory(instance.n, instance.m)
    if isinstance(options.method, Published):
        problem, options = problem.with_heavy_items(), _with_published_budget(options, instance)
    if options.initial is not None:
        options = replace(options, initial=checked_initial(options.initial, instance)[problem.open])
    run = Run(problem, options)
    with watched(run):
        if options.initial is not None:
            run.offer(options.initial, int(problem.values @ options.initial))
        if problem.n:
            search(run)
    return checked_result(run, instance)


def _with_published_budget(options: Options, instance: Instance) -> Options:
    """A published algorithm needs a number of iterations, or else a time over which to stretch its schedule."""
    if options.iterations is not None or (options.time_limit is not None and options.time_limit < float("inf")):
        return options
    return replace(options, iterations=DEFAULT_ITERATIONS if instance.iterations is None else instance.iterations)
