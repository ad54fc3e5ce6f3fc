"""The course of one call, whichever search it runs."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from .._model.problem import Problem
from ..instance import Instance
from ..methods import BMHS, Exact, Published
from ..objective import as_objective
from ..result import Result
from ..rules import Exclude, Rule
from .checking import checked_entry, checked_initial, checked_result
from .inquiry import Inquiry
from .options import DEFAULT_ITERATIONS, Options
from .pool import Pool
from .progress import watched
from .refinement import Refinement
from .state import NOTHING, Run

Search = Callable[[Run[Any]], None]


def as_instance(values: Any, weights: Any, capacity: Any, **extras: Any) -> Instance:
    """`extras` are an `Instance`'s keywords, which replace those of one that is given."""
    given = {key: one for key, one in extras.items() if one is not None and (key != "minimize" or one is not False)}
    if isinstance(values, Instance):
        if weights is not None or capacity is not None:
            raise TypeError("an Instance has its own weights and capacity; use instance.replace() to change them")
        for key in given.keys() & values._extras.keys():
            raise TypeError(f"the Instance has its own {key}; use instance.replace() to change that")
        return values.replace(**given) if given else values
    if not given and (weights is None or capacity is None) and as_objective(values) is None:
        raise TypeError("solve needs an Instance (see load and read), or values, weights and capacity")
    return Instance(values, weights, capacity, **given)


def conduct(search: Search, instance: Instance, options: Options) -> Result:
    """Run a search on the instance's integer problem, and check what it found against the instance."""
    options.method.check_memory(instance.n, instance.m if instance._is_plain else 0)
    run: Run[Any]
    if isinstance(options.method, Published):
        check_covered(options.method, instance)
    if instance.objective is not None:
        run = Inquiry(instance, _with_a_budget(options, instance))
    elif isinstance(options.method, Published):
        problem = instance._problem.with_heavy_items()
        run = Run(problem, problem.units, _with_a_budget(options, instance))
    elif instance._is_plain:
        run = Run(instance._problem, instance._problem.units, options)
    elif instance._encoding.units.exact:
        run = Run(instance._encoding.model, instance._encoding.units, options)
    else:
        run = Refinement(instance._encoding, options)
    initial = None if options.initial is None else checked_initial(options.initial, instance, run.problem)
    run.options = replace(run.options, initial=initial)
    with _keeping_the_best(run, instance), watched(run):
        if initial is not None and instance.objective is None:
            run.offer(initial, run.problem.value_of(initial))
        if isinstance(run, Refinement):
            run.search(search)
        elif run.problem.n or not isinstance(run.problem, Problem):
            search(run)
    if not run.best if isinstance(run, Refinement) else run.value == NOTHING:
        from .verdict import no_selection  # for start-up time

        raise no_selection(run, instance, search)
    return checked_result(run, instance)


@contextmanager
def _keeping_the_best(run: Run[Any], instance: Instance) -> Iterator[None]:
    """Evaluations may have been costly, so an exception from the function takes the best result so far with it."""
    try:
        yield
    except BaseException as error:
        if instance.objective is not None and error is run.watch.error:
            best = vars(error)["best_result"] = None if run.value == NOTHING else checked_result(run, instance)
            error.add_note(f"The best result so far is this exception's best_result: {best}")
        raise


def conduct_top(
    search_top: Callable[[Pool, Search], None], search: Search, instance: Instance, k: int, options: Options
) -> list[Result]:
    """Likewise for the k best."""
    if not isinstance(instance, Instance):
        raise TypeError(f"top needs an Instance, not {type(instance).__name__}")
    if instance.objective is not None:
        raise ValueError(
            "top needs items with values; with a function, keep the best selections in the function itself"
        )
    if isinstance(options.method, Published):
        raise ValueError(f"the method {options.method.name!r} is published for the best selection only, not the top k")
    encoding = instance._encoded(spare=k)
    pool = (
        Pool(encoding.model, encoding.units, options, k) if encoding.units.exact else Refinement(encoding, options, k)
    )
    with watched(pool):
        if isinstance(pool, Refinement):
            pool.search(lambda _: search_top(pool, search))
        else:
            search_top(pool, search)
    if not pool.best:
        from .verdict import no_selection  # for start-up time

        raise no_selection(pool, instance, search)
    results = [checked_entry(pool, instance, encoding, entry) for entry in pool.best]
    return sorted(
        results, key=lambda result: result.value, reverse=not instance.minimize
    )  # floats may differ by a hair


def check_covered(method: Published, instance: Instance) -> None:
    beyond = [key for key in instance._extras if key != "rules"]
    beyond += [type(rule).__name__ for rule in instance.rules if not _excludes_the_worthless(rule, instance)]
    if instance.objective is not None and not isinstance(method, BMHS):
        raise ValueError(f"the method {method.name!r} does not take a function; use 'auto', 'exact', 'bmhs+' or 'bmhs'")
    if beyond:
        raise ValueError(
            f"the method {method.name!r} is published for the 0-1 problem only, and does not cover "
            f"{', '.join(dict.fromkeys(beyond))}; use 'auto', 'exact' or 'bmhs+'"
        )


def _excludes_the_worthless(rule: Rule, instance: Instance) -> bool:
    """Such items are dropped before a published method starts, so it keeps the rule."""
    if not isinstance(rule, Exclude) or instance.objective is not None:
        return False
    return bool((instance.values[instance._items.indices(rule.items, "Exclude")] <= 0).all())


def _with_a_budget(options: Options, instance: Instance) -> Options:
    """Where work is no measure: a number of iterations, or else a time, over which a published schedule stretches."""
    timed = options.time_limit is not None and (
        options.time_limit < math.inf or not isinstance(options.method, Published)
    )
    if options.iterations is not None or timed or isinstance(options.method, Exact):
        return options
    return replace(options, iterations=DEFAULT_ITERATIONS if instance.iterations is None else instance.iterations)
