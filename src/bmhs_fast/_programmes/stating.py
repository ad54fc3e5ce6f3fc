"""A programme in whole numbers as an instance, whose items count from 0."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._formulation.choice import formulate
from .._formulation.copies import NothingLimits
from .._input.column import column_of, total_of
from .._input.data import InstanceData
from .._input.rows import Rows
from .._support.errors import InputValueError
from .._support.types import Array, Integers, Number
from ..instance import Instance
from ..rules import Constant, Linear, Rule
from .bounds import WIDE, bounded, narrowed
from .programme import DENSE, NOISE, IntegerProgramme, are_small, exact_sum, matrix_of

_Stated = TypeVar("_Stated")


class Unbounded(InputValueError):
    """Neither the bounds nor the rows limit a variable."""


class Origins(NamedTuple):
    """Each variable is its `base`, plus or minus the copies of its item."""

    base: Integers
    signs: Integers


def for_solving(programme: IntegerProgramme) -> tuple[InstanceData, Origins | None]:
    """It is maximised, and lacks the constant, since only such a knapsack takes the shortest way."""
    return _with_enough_bounds(_for_solving, programme)


def as_instance(programme: IntegerProgramme, name: str | None) -> Instance:
    """With the same values. The item of a variable that may be negative has a name that says what it counts."""
    return _with_enough_bounds(lambda one: _as_instance(one, name), programme)


def _with_enough_bounds(state: Callable[[IntegerProgramme], _Stated], programme: IntegerProgramme) -> _Stated:
    if programme.lower.min(initial=0) < -WIDE:
        programme = narrowed(programme)
    unlimited = np.flatnonzero(np.isinf(programme.lower) & np.isinf(programme.upper))[:1].tolist()
    try:
        if not unlimited:
            return state(programme)
    except NothingLimits as error:
        unlimited = [error.index]
    if (finite := bounded(programme)) is None:
        problem = f"{programme.called(unlimited[0])} has an infinite bound, and the rows do not limit it; give it one"
        raise Unbounded(problem).at("bounds", unlimited[0], programme.names)
    return state(finite)


def _for_solving(programme: IntegerProgramme) -> tuple[InstanceData, Origins | None]:
    programme, origins = _shifted(programme, programme.lower != 0)
    instance = InstanceData(_as_integers(-programme.costs), **_limits_as_arguments(programme, []))
    formulate(instance)
    return instance, origins


def _as_instance(programme: IntegerProgramme, name: str | None) -> Instance:
    assert programme.names is not None
    names = list(programme.names)
    programme, origins = _shifted(programme, programme.lower < 0)
    if origins is not None:
        for item in np.flatnonzero((origins.base != 0) | (origins.signs < 0)).tolist():
            base = int(origins.base[item])
            names[item] = f"{base} - {names[item]}" if origins.signs[item] < 0 else f"{names[item]} + {-base}"
    rules: list[Rule] = [Constant(programme.constant)] if programme.constant else []
    if len(raised := np.flatnonzero((programme.lower > 0) | (programme.upper < 0))):
        matrix = matrix_of(np.arange(len(raised)), raised, np.ones(len(raised), np.int64), (len(raised), programme.n))
        sides = _as_numbers(programme.lower[raised]), _as_numbers(programme.upper[raised])
        rules.append(Linear(matrix, *sides, names=[names[item] for item in raised], name="bounds"))
    arguments = _limits_as_arguments(programme, rules)
    return Instance(programme.values, names=names, minimize=programme.minimize, name=name, **arguments)


def _shifted(programme: IntegerProgramme, is_shifted: Array) -> tuple[IntegerProgramme, Origins | None]:
    """These variables count from their lower bounds, or down from the upper ones if those are far nearer to 0."""
    if not is_shifted.any():
        return programme, None
    lower, upper = programme.lower, programme.upper
    is_turned = (lower < -WIDE) & (np.abs(upper) < -lower)
    signs = np.where(is_turned, -1, 1).astype(np.int64)
    base = np.where(is_turned, upper, np.where(is_shifted, lower, 0)).astype(np.int64)
    rows, variables, amounts = programme.entries()
    starts = np.searchsorted(rows, np.arange(programme.m + 1))
    totals = Rows("the rows", starts, variables, amounts).totals(column_of(base))
    shifted = programme._replace(
        values=programme.values * signs,
        lower=np.where(is_shifted, 0, lower),
        upper=np.where(is_shifted, upper - lower, upper),
        matrix=matrix_of(rows, variables, amounts * signs[variables], (programme.m, programme.n)),
        low=np.array(list(map(_less, programme.low.tolist(), totals)), object),
        high=np.array(list(map(_less, programme.high.tolist(), totals)), object),
        constant=_less(programme.constant, -total_of(programme.values, base)),
    )
    return shifted, Origins(base, signs)


def _less(number: Any, other: Any) -> Number:
    """0 if all that is left is the error from adding up floats."""
    difference = exact_sum(number, -other)
    is_noise = isinstance(difference, float) and abs(difference) < NOISE * abs(number)
    return 0 if is_noise else difference


def _as_integers(numbers: Array) -> Array:
    """If they are all whole. That is quicker to find out here than whether they are decimals."""
    if numbers.dtype != float or not are_small(numbers):
        return numbers
    integers = numbers.astype(np.int64)
    return integers if (integers == numbers).all() else numbers


def _as_numbers(limits: Array) -> list[Number]:
    """Whole ones as ints, which are quicker to scale and better to read."""
    numbers = limits.astype(object)
    if limits.dtype != object:
        is_whole = (limits == np.rint(limits)) & (np.abs(limits) < 2**53)
        numbers[is_whole] = limits[is_whole].astype(np.int64)
    listed: list[Number] = numbers.tolist()
    return listed


def _limits_as_arguments(programme: IntegerProgramme, rules: list[Rule]) -> dict[str, Any]:
    upper = programme.upper
    quantity = None if (upper == 1).all() else np.maximum(upper, 0)
    if (weights := _as_weights(programme)) is not None:
        capacity = _as_numbers(programme.high)
        limits = {"weights": weights, "capacity": capacity, "constraint_names": programme.row_names}
        if programme.m == 1:
            limits |= {"weights": _as_integers(weights[0]), "capacity": capacity[0]}
        return limits | {"quantity": quantity, "rules": rules}
    low = None if (programme.low == -math.inf).all() else _as_numbers(programme.low)
    rows = Linear(programme.matrix, low, _as_numbers(programme.high), names=programme.row_names)
    return {"weights": None, "capacity": None, "quantity": quantity, "rules": [rows, *rules]}


def _as_weights(programme: IntegerProgramme) -> Array | None:
    """If all rows are dense capacities."""
    matrix = programme.matrix
    if not (programme.m and programme.n) or programme.low.max() > 0 or programme.high.min() < 0:
        return None
    size = np.count_nonzero(matrix) if isinstance(matrix, np.ndarray) else matrix.nnz
    if size < DENSE * programme.m * programme.n:
        return None
    weights: Array = matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
    return weights if weights.min() >= 0 else None
