"""From what a caller or a file says of each variable to a programme in which all are plain integers."""

from __future__ import annotations

import math

import numpy as np

from .._input.numbers import is_typed
from .._support.types import Array
from .bounds import bounded
from .programme import (
    INFINITE_BOUND,
    INFINITE_LIMIT,
    INTEGER,
    NOISE,
    SEMI_CONTINUOUS,
    SEMI_INTEGER,
    IntegerProgramme,
    without_large,
)

_NEARLY_WHOLE = 1e-9  # a bound that is so near a whole number was meant as that


def in_whole_numbers(programme: IntegerProgramme, kinds: Array) -> IntegerProgramme:
    """`kinds` says which variables are integers. A semi-integer gets a further variable, after all the others."""
    lower, upper = _rounded(programme.lower, -1), _rounded(programme.upper, 1)
    low, high = (
        _without_noise(without_large(side, INFINITE_LIMIT), programme) for side in (programme.low, programme.high)
    )
    whole = programme._replace(lower=lower, upper=upper, low=low, high=high)
    if (kinds == INTEGER).all():
        return whole
    is_fixed = (programme.lower == programme.upper) & (lower == upper) & (kinds != SEMI_CONTINUOUS)
    continuous = np.flatnonzero((kinds != INTEGER) & (kinds != SEMI_INTEGER) & ~is_fixed)
    if len(continuous):
        others = f", like {len(continuous) - 1:,} more" if len(continuous) > 1 else ""
        problem = f"is continuous{others}, but bmhs-fast takes only whole variables; use HiGHS for this model"
        raise programme.error(continuous[0], problem, "integrality")
    return _with_indicators(whole, np.flatnonzero((kinds == SEMI_INTEGER) & ((lower > 0) | (upper < 0))))


def _rounded(bounds: Array, way: int) -> Array:
    """Lower ones have the way -1, and upper ones 1."""
    if (bounds == 0).all() or (bounds == 1).all():  # as in most models, and much the quickest
        return bounds
    rounded: Array = way * np.floor(way * without_large(bounds, INFINITE_BOUND) + _NEARLY_WHOLE)
    return rounded


def _without_noise(limits: Array, programme: IntegerProgramme) -> Array:
    """Such as 0.30000000000000004, or 1e-17 for 0, since a row of decimals has no tolerance here."""
    if limits.dtype == object or (limits == np.rint(limits)).all():
        return limits
    smallest = np.abs(programme.entries()[2]).min(initial=1)
    limits = limits.copy()
    for row in np.flatnonzero(limits != np.rint(limits)).tolist():
        limit = float(limits[row])
        nearest = float(f"{limit:.9g}") if abs(limit) < 1e9 else round(limit)
        if abs(limit) < NOISE * smallest:
            limits[row] = 0
        elif not is_typed(limit) and abs(nearest - limit) < NOISE * abs(limit):
            limits[row] = nearest
    return limits


def _with_indicators(programme: IntegerProgramme, semi: Array) -> IntegerProgramme:
    """Each of these variables is within its bounds if its indicator is 1, and otherwise 0."""
    if not len(semi):
        return programme
    lower, upper = programme.lower.copy(), programme.upper.copy()
    lower[semi] = np.minimum(0, lower[semi])
    upper[semi] = np.maximum(0, upper[semi])
    relaxed = programme._replace(lower=lower, upper=upper)
    if np.isinf(upper[semi] - lower[semi]).any():
        relaxed = bounded(relaxed) or relaxed
    least = np.maximum(programme.lower, relaxed.lower)[semi]
    most = np.minimum(programme.upper, relaxed.upper)[semi]
    for variable in semi[np.isinf(least) | np.isinf(most)][:1]:
        raise programme.error(variable, "is semi-integer, and needs finite bounds", "bounds")

    count = len(semi)
    names = None if programme.names is None else [f"{programme.names[variable]} is used" for variable in semi]
    widened = relaxed._replace(
        values=np.append(programme.values, np.zeros(count, programme.values.dtype)),
        lower=np.append(relaxed.lower, np.zeros(count)),
        upper=np.append(relaxed.upper, np.ones(count)),
        names=None if programme.names is None or names is None else [*programme.names, *names],
    )
    rows = np.tile(np.arange(2 * count), 2)
    variables = np.concatenate([semi, semi, np.tile(programme.n + np.arange(count), 2)])
    amounts = np.concatenate([np.ones(2 * count), -least, -most]).astype(np.int64)
    low, high = np.repeat([0, -math.inf], count), np.repeat([math.inf, 0], count)
    return widened.with_rows((rows, variables, amounts), low, high, 2 * (names or []))
