"""Programmes whose rows leave some variables without a bound.

A ray is a whole step that may be added to any solution any number of times. If one improves the value, the programme is
unbounded, or infeasible. If one leaves the value as it is, the limits that it moves away from can be met afterwards,
and are dropped. If all make it worse, the value of any solution bounds the variables. SciPy suggests the rays, and
exact arithmetic checks them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from .._input.numbers import as_fraction
from .._programmes.bounds import bounded, directions, propagated, suggested_duals, upper_rows
from .._programmes.programme import IntegerProgramme
from .._support.types import Array, Integers
from .outcome import UNBOUNDED, Outcome

_LARGEST_ENTRIES = (10, 1000, 10**6)  # of a ray, in turn. A short one gives a solution with small numbers
_MOST_NODES = 1000  # for each suggestion
_SAFETY = 1e-8  # of a sum of floats


def solved_along_rays(
    programme: IntegerProgramme, solve: Callable[[IntegerProgramme], Outcome], refusal: Exception
) -> Outcome:
    """The `refusal` is raised if what is suggested cannot be confirmed."""
    programme = propagated(programme)
    any_solution = programme._replace(values=np.zeros_like(programme.values))
    no_worse = _with_a_limit_on_the_cost(programme, 0)
    rows = upper_rows(no_worse)
    direction = next((one for one in directions(no_worse) if suggested_duals(no_worse, rows, one) is None), None)
    if direction is None:
        if not programme.values.any():
            raise refusal
        if (first := solve(any_solution)).x is None:
            return first
        cost = programme.costs @ first.x + _SAFETY * (np.abs(programme.costs) @ np.abs(first.x))
        if (finite := bounded(_with_a_limit_on_the_cost(programme, cost))) is None:
            raise refusal
        return solve(finite)

    ray = next((one for one in _suggested_rays(no_worse, direction) if _is_a_ray(no_worse, one)), None)
    if ray is None:
        raise refusal
    if _exact_sums(no_worse, ray)[-1] < 0:
        found = solve(any_solution)
        return found if found.x is None else Outcome(UNBOUNDED, nodes=found.nodes)
    found = solve(_without_the_limits_left_behind(programme, ray))
    if found.x is None:
        return found
    steps = _steps_needed(programme, found.x, ray)
    if steps * int(np.abs(ray).max()) + int(np.abs(found.x).max()) >= 2**53:
        raise refusal
    return found._replace(x=found.x + steps * ray)


def _with_a_limit_on_the_cost(programme: IntegerProgramme, most: float) -> IntegerProgramme:
    variables = np.flatnonzero(programme.costs)
    entries = np.zeros(len(variables), np.int64), variables, programme.costs[variables]
    return programme.with_rows(entries, [-math.inf], [most], ["the objective"])


def _suggested_rays(programme: IntegerProgramme, direction: Array) -> Iterator[Integers]:
    """Each moves away from as many limits as it can."""
    from scipy.optimize import milp
    from scipy.sparse import bmat, identity

    rows = upper_rows(programme).matrix
    n, count = programme.n, rows.shape[0]
    matrix = bmat([[rows, identity(count)], [-direction[None], None]], "csr")
    for most in _LARGEST_ENTRIES:
        lower = np.append(-most * np.isinf(programme.lower), np.zeros(count))
        upper = np.append(most * np.isinf(programme.upper), np.ones(count))
        found = milp(
            np.repeat([0, -1], [n, count]),
            integrality=np.repeat([1, 0], [n, count]),
            bounds=(lower, upper),
            constraints=(matrix, -math.inf, np.append(np.zeros(count), -1)),
            options={"node_limit": _MOST_NODES},
        )
        if found.x is not None:
            yield np.rint(found.x[:n]).astype(np.int64)


def _exact_sums(programme: IntegerProgramme, x: Integers) -> Array:
    sums = np.full(programme.m, Fraction(0), object)
    rows, variables, amounts = programme.entries()
    for entry in np.flatnonzero(x[variables]).tolist():
        sums[rows[entry]] += as_fraction(amounts[entry].item()) * int(x[variables[entry]])
    return sums


def _is_a_ray(programme: IntegerProgramme, step: Integers) -> bool:
    changes = np.append(_exact_sums(programme, step), step)
    low, high = np.append(programme.low, programme.lower), np.append(programme.high, programme.upper)
    return bool(step.any() and (high[changes > 0] == math.inf).all() and (low[changes < 0] == -math.inf).all())


def _without_the_limits_left_behind(programme: IntegerProgramme, ray: Integers) -> IntegerProgramme:
    """The ray may then be taken away too, so one of its variables needs the values of one step only."""
    changes = _exact_sums(programme, ray)
    lower, upper = np.where(ray != 0, -math.inf, programme.lower), np.where(ray != 0, math.inf, programme.upper)
    shortest = min(np.flatnonzero(ray), key=lambda variable: abs(ray[variable]))
    lower[shortest], upper[shortest] = 0, abs(ray[shortest]) - 1
    low, high = np.where(changes != 0, -math.inf, programme.low), np.where(changes != 0, math.inf, programme.high)
    return programme._replace(lower=lower, upper=upper, low=low, high=high)


def _steps_needed(programme: IntegerProgramme, x: Integers, ray: Integers) -> int:
    """To keep the limits that were dropped."""
    totals, changes = (np.append(_exact_sums(programme, one), one.astype(object)) for one in (x, ray))
    low, high = np.append(programme.low, programme.lower), np.append(programme.high, programme.upper)
    limits = np.where(changes > 0, low, high).tolist()
    moving = [at for at in np.flatnonzero(changes != 0).tolist() if abs(limits[at]) != math.inf]
    return max((math.ceil((as_fraction(limits[at]) - totals[at]) / changes[at]) for at in moving), default=0)
