"""The run and the search for all that is more than an exact method on integers."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from .._formulation.encoding import Encoding
from .._formulation.published import for_published
from .._input.data import InstanceData
from .._run.function import FunctionRun
from .._run.refinement import Refinement
from .._run.state import Run, Settings
from .._strategy import dispatch, published
from .._support.errors import InputValueError
from ..methods import BMHS, DEFAULT_ITERATIONS, Exact, Published
from ..rules import Exclude, Rule

Search = Callable[[Run[Any]], None]
Plan = tuple[Any, Run[Any], Callable[[Any], None]]  # the formulation, a run on its problem, and the search


def planned(instance: InstanceData, formulation: Any, settings: Settings, search: Search | None) -> Plan:
    method = settings.method
    method.check_memory(instance.n, instance.m if instance.is_plain else 0)
    if isinstance(method, Published):
        check_covered(method, instance)
    if instance.objective is not None:
        _give_a_budget(settings, instance)
        return formulation, FunctionRun(instance, formulation, settings), _search_function
    if isinstance(method, Published):
        _give_a_budget(settings, instance)
        formulation = for_published(instance, formulation)
        return formulation, Run(formulation.problem, formulation.units, settings), search or published.search
    if isinstance(formulation, Encoding) and formulation.unrounded is not None:
        return formulation, Refinement(formulation, settings), partial(Refinement.search, search=dispatch.search)
    return formulation, Run(formulation.problem, formulation.units, settings), dispatch.search


def _search_function(run: FunctionRun) -> None:
    dispatch.load_planning(run).search_function(run)


def check_covered(method: Published, instance: InstanceData) -> None:
    if instance.objective is not None and not isinstance(method, BMHS):
        raise InputValueError(
            f"the method {method.name!r} does not take a function; use 'auto', 'exact', 'bmhs+' or 'bmhs'"
        ).at("method")
    extras = {"quantity": instance.copies, "knapsacks": instance.knapsack_capacities, "minimize": instance.minimize}
    beyond = [name for name, given in extras.items() if given]
    beyond += [type(rule).__name__ for rule in instance.rules if not _excludes_the_worthless(rule, instance)]
    if beyond:
        raise InputValueError(
            f"the method {method.name!r} is published for the 0-1 problem only, and does not cover "
            f"{', '.join(dict.fromkeys(beyond))}; use 'auto', 'exact' or 'bmhs+'"
        ).at("method")


def _excludes_the_worthless(rule: Rule, instance: InstanceData) -> bool:
    """Such items are dropped before a published method starts, so it keeps the rule."""
    if not isinstance(rule, Exclude) or instance.objective is not None:
        return False
    return bool((instance.values[instance.items.indices(rule.items, "Exclude")] <= 0).all())


def _give_a_budget(settings: Settings, instance: InstanceData) -> None:
    """Where work is no measure: a number of iterations, or else a time, over which a published schedule stretches."""
    limit = settings.time_limit
    is_timed = limit is not None and (limit < math.inf or not isinstance(settings.method, Published))
    if settings.iterations is None and not is_timed and not isinstance(settings.method, Exact):
        settings.iterations = DEFAULT_ITERATIONS if instance.iterations is None else instance.iterations
