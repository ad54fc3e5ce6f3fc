"""Finite bounds for variables that have none, from the rows.

Mostly one row at a time shows them. If not, SciPy's linear programming suggests a combination of rows, and our own
arithmetic then shows what follows from that.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._input.column import decimal_places
from .._support.types import Array
from .programme import INFINITE_BOUND, IntegerProgramme, without_large

WIDE = 1000  # a bound beyond this is worth tightening, since counting from it costs digits
_SAFETY = 1e-8  # of the sizes in a sum of floats: more than its error, and than the tolerance of a row
_MOST_ROUNDS = 100
_SOLVED, _INFEASIBLE = 0, 2  # as `linprog` says


class UpperRows(NamedTuple):
    """``matrix @ x <= limits``, with a row for each finite limit."""

    matrix: Any
    limits: Array


def upper_rows(programme: IntegerProgramme) -> UpperRows:
    from scipy.sparse import csr_array, vstack

    rows, variables, amounts = programme.entries()
    matrix = csr_array((amounts.astype(float), (rows, variables)), (programme.m, programme.n))
    limits = np.append(programme.high, -programme.low).astype(float)
    finite = np.flatnonzero(limits < math.inf)
    return UpperRows(csr_array(vstack([matrix, -matrix], "csr"))[finite], limits[finite])


def bounded(programme: IntegerProgramme) -> IntegerProgramme | None:
    """With all bounds finite. None if the rows do not show that."""
    programme = propagated(programme)
    if np.isfinite(programme.lower).all() and np.isfinite(programme.upper).all():
        return programme
    combined = _by_combined_rows(programme)
    return None if combined is None else propagated(combined)


def narrowed(programme: IntegerProgramme) -> IntegerProgramme:
    """With wide lower bounds as tight as the rows show. Only floats need more than single rows for that."""
    programme = propagated(programme)
    lower, upper = programme.lower, programme.upper
    numbers = np.append(programme.values, programme.entries()[2])
    if not (np.isfinite(lower) & (lower < -WIDE)).any() or decimal_places(numbers.astype(float)) is not None:
        return programme
    opened = programme._replace(
        lower=np.where(lower < -WIDE, -math.inf, lower), upper=np.where(upper > WIDE, math.inf, upper)
    )
    if (found := _by_combined_rows(opened)) is None:
        return programme
    return programme._replace(lower=np.maximum(lower, found.lower), upper=np.minimum(upper, found.upper))


def propagated(programme: IntegerProgramme) -> IntegerProgramme:
    """With each wide bound as tight as single rows show. A variable without value and rows is fixed."""
    rows = upper_rows(programme)
    row_of = np.repeat(np.arange(len(rows.limits)), np.diff(rows.matrix.indptr))
    variables, amounts = rows.matrix.indices, rows.matrix.data
    is_idle = (np.bincount(variables, minlength=programme.n) == 0) & (programme.values == 0)
    nearest_to_0 = np.minimum(np.maximum(0, programme.lower), programme.upper)
    lower, upper = (np.where(is_idle, nearest_to_0, side) for side in (programme.lower, programme.upper))
    for _ in range(_MOST_ROUNDS):
        with np.errstate(over="ignore", invalid="ignore"):  # a sum that overflows may give NaN, which `fmin` skips
            least = amounts * np.where(amounts > 0, lower[variables], upper[variables])
            is_open = np.isinf(least)
            least[is_open] = 0
            sums, sizes, opens = (np.bincount(row_of, one, len(rows.limits)) for one in (least, np.abs(least), is_open))
            room = (rows.limits - sums + _SAFETY * (sizes + np.abs(rows.limits)))[row_of] + least
            reach = np.where(opens[row_of] > is_open, math.inf, np.floor(room / np.abs(amounts)))
        highest, deepest = upper.copy(), -lower
        np.fmin.at(highest, variables[amounts > 0], reach[amounts > 0])
        np.fmin.at(deepest, variables[amounts < 0], reach[amounts < 0])
        highest = np.where(upper > WIDE, np.maximum(highest, np.maximum(lower, -INFINITE_BOUND / 2)), upper)
        lowest = np.where(lower < -WIDE, np.minimum(-deepest, np.minimum(highest, INFINITE_BOUND / 2)), lower)
        highest, lowest = without_large(highest, INFINITE_BOUND), without_large(lowest, INFINITE_BOUND)
        has_gained = ((highest != upper) & (highest < upper / 2)) | ((lowest != lower) & (lowest > lower / 2))
        lower, upper = lowest, highest
        if not has_gained.any():
            break
    return programme._replace(lower=lower, upper=upper)


def directions(programme: IntegerProgramme) -> Iterator[Array]:
    """If the rows limit ``direction @ x`` for each of these, they bound every variable.

    The first has all variables with one infinite bound. Each that has two gets a direction for either.
    """
    signs = np.isinf(programme.upper).astype(float) - np.isinf(programme.lower)
    yield signs
    for variable in np.flatnonzero(np.isinf(programme.lower) & np.isinf(programme.upper)):
        for sign in (1.0, -1.0):
            yield sign * (np.arange(programme.n) == variable)


def suggested_duals(programme: IntegerProgramme, rows: UpperRows, direction: Array) -> Array | None:
    """Multiples of the rows that limit it. None if there are none."""
    from scipy.optimize import linprog

    bounds = np.column_stack([programme.lower, programme.upper])
    found = linprog(-direction, rows.matrix, rows.limits, bounds=bounds)
    if found.status == _INFEASIBLE:  # which multiples will do depends on no finite number
        found = linprog(-direction, rows.matrix, 0 * rows.limits, bounds=np.where(np.isinf(bounds), bounds, 0))
    return np.maximum(0, -found.ineqlin.marginals) if found.status == _SOLVED else None


def _by_combined_rows(programme: IntegerProgramme) -> IntegerProgramme | None:
    """In floats, the rows never cancel exactly. So each direction's limit holds only up to a small share of the
    largest of all their totals, which in turn limits that."""
    rows = upper_rows(programme)
    lower, upper = programme.lower, programme.upper
    is_free = np.isinf(lower) & np.isinf(upper)
    signs = next(directions(programme))
    base = np.where(is_free, 0, np.where(np.isinf(lower), upper, lower))
    width = np.where(np.isinf(upper - lower), 0, upper - lower)
    reaches, share = [], 0.0
    for direction in directions(programme):
        if (duals := suggested_duals(programme, rows, direction)) is None:
            return None
        rest = direction - duals @ rows.matrix
        sizes = np.abs(direction) + duals @ abs(rows.matrix)
        reach = duals @ rows.limits + (rest - direction) @ base + np.maximum(0, rest) @ width
        reaches.append(reach + _SAFETY * (duals @ np.abs(rows.limits) + sizes @ (np.abs(base) + width)))
        doubt = np.where(is_free, np.abs(rest), np.maximum(0, rest * signs)) + _SAFETY * sizes
        share = max(share, doubt[signs != 0].max(initial=0) + doubt[is_free].sum())
    if share > 0.5:
        return None
    reach = np.maximum(0, np.floor(np.array(reaches) + 2 * share * max(0, *reaches)))
    if reach.max() >= INFINITE_BOUND / 2:
        return None
    lower, upper = np.where(signs < 0, base - reach[0], lower), np.where(signs > 0, base + reach[0], upper)
    upper[is_free], lower[is_free] = reach[1::2], -reach[2::2]
    return programme._replace(lower=lower, upper=upper)
