"""Bonuses and soft limits as helper variables that have values.

A bonus is a 0-1 variable that is tied to its items. A soft limit gets a variable for its excess, in whole units. Floats
that are no decimals are rounded in favour of the selection, so that bounds stay true.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._input.column import column_of
from .._input.data import InstanceData
from .._input.helpers import Helpers
from .._input.numbers import as_fraction
from .._input.rows import Rows, single_row
from .._input.sequences import as_floats
from .._input.terms import Bonuses, SoftRows, value_type
from .._support.errors import InputValueError
from .._support.types import Array, Integers, Number
from .integer_rows import whole_column

_LARGEST_SUM = 2**60  # of the values, or of a row with its excess, which leaves room for the rows of `top`
_ROUNDED_BITS = 48  # for such a sum of floats. With more, the last bits of a product would be worth over a unit


class WholeObjective(NamedTuple):
    """To be maximised."""

    values: Integers  # of the items
    helpers: list[Helpers]
    helper_values: Integers
    unit: Fraction
    is_exact: bool


class _SoftLimit(NamedTuple):
    """An upper one. A lower one has all its signs turned."""

    items: Array
    amounts: Array
    limit: Number
    penalty: Number


class _Multiples(NamedTuple):
    """Numbers as multiples of a unit of value. For a soft limit, that is the penalty for one unit of excess."""

    integers: Integers
    unit: Fraction
    limit: int = 0


def whole_objective(instance: InstanceData, most: Integers, first: int, are_determined: bool) -> WholeObjective:
    """The helpers are numbered from `first`. If they `are_determined`, a selection leaves them no choice."""
    bonuses = [term for term in instance.terms if isinstance(term, Bonuses)]
    limits = [one for term in instance.terms if isinstance(term, SoftRows) for one in _passable(term, most)]
    columns = [(instance.values, most), *((one.amounts, np.ones(len(one.amounts), np.int64)) for one in bonuses)]
    scaled = _exactly(instance, columns, limits, most)
    is_exact = scaled is not None
    if scaled is None and value_type(instance) is not float:
        raise InputValueError(
            "values, bonuses and penalties could add up to more than 2**60 once scaled to integers: use smaller units, "
            "fewer digits or a smaller penalty"
        ).at("values")
    if scaled is None:
        scaled = _rounded(instance, columns, limits, most)
    unit = _common_unit(scaled) if is_exact else scaled[0].unit
    values, *amounts = (one.integers * int(one.unit / unit) for one in scaled[: len(columns)])

    helpers, helper_values = [], []
    for term, gains in zip(bonuses, amounts, strict=True):
        helpers.append(bonus_helpers(term, gains, first, are_determined))
        helper_values.append(gains)
        first += len(gains)
    for limit, row in zip(limits, scaled[len(columns) :], strict=True):
        helpers.append(_excess_helpers(limit.items, row, most, first, are_determined))
        helper_values.append(np.array([-int(row.unit / unit), 0][: len(helpers[-1].upper)], np.int64))
        first += len(helpers[-1].upper)
    return WholeObjective(values, helpers, np.concatenate([np.zeros(0, np.int64), *helper_values]), unit, is_exact)


def _passable(term: SoftRows, most: Integers) -> list[_SoftLimit]:
    found = []
    for row in term.rows.singly():
        items, amounts = row.items.array, row.amounts.array
        for side, limit in [*((1, high) for high in row.highs), *((-1, low) for low in row.lows)]:
            highest = float((np.maximum(side * as_floats(amounts), 0) * most[items]).sum())
            if term.penalty and side * limit < highest * (1 + 1e-9) + 1e-300:  # the sum of floats is only rough
                found.append(_SoftLimit(items, side * amounts, side * limit, term.penalty))
    return found


def _common_unit(scaled: list[_Multiples]) -> Fraction:
    return Fraction(1, math.lcm(*(one.unit.denominator for one in scaled)))


def _size(numbers: Array, most: Integers) -> float:
    with np.errstate(over="ignore"):
        return float((np.abs(as_floats(numbers)) * most).sum())


def _exactly(
    instance: InstanceData, columns: list[tuple[Array, Integers]], limits: list[_SoftLimit], most: Integers
) -> list[_Multiples] | None:
    """One for each column, and then for each limit. None if some are no decimals, or if the sums would overflow."""
    sign = -1 if instance.minimize else 1
    scaled, sizes = [], []
    for at, (numbers, copies) in enumerate([*columns, *((one.amounts, most[one.items]) for one in limits)]):
        limit = limits[at - len(columns)] if at >= len(columns) else None
        try:
            own_sign = sign if limit is None else 1
            whole = whole_column(
                "values", column_of(numbers), column_of(copies), own_sign, False, False, instance.items
            )
        except ValueError:
            return None
        if whole is None:
            return None
        integers, unit = whole[0], Fraction(whole[1].unit)
        room = Fraction(0) if limit is None else as_fraction(limit.limit) / unit
        sizes.append(room.denominator * Fraction(_size(integers, copies)) + abs(room.numerator) + room.denominator)
        if sizes[-1] >= _LARGEST_SUM:
            return None
        unit *= (1 if limit is None else as_fraction(limit.penalty)) / Fraction(room.denominator)
        scaled.append(_Multiples(integers * room.denominator, unit, room.numerator))
    total = sum(size * one.unit for size, one in zip(sizes, scaled, strict=True)) / _common_unit(scaled)
    return scaled if total * len(instance.knapsack_capacities or [1]) < _LARGEST_SUM else None


def _rounded(
    instance: InstanceData, columns: list[tuple[Array, Integers]], limits: list[_SoftLimit], most: Integers
) -> list[_Multiples]:
    """Likewise, all in one unit. A soft limit's row then counts its penalty instead of its amounts."""
    size = sum(_size(*column) for column in columns)
    for items, amounts, limit, penalty in limits:
        rough_penalty, rough_limit = as_floats([penalty, limit]).tolist()
        size += rough_penalty * (_size(amounts, most[items]) + abs(rough_limit))
    if not size < 1e300:
        raise InputValueError("values, bonuses and penalties could add up to more than 1e300").at("values")
    shift = min(1000, _ROUNDED_BITS - math.frexp(size)[1])
    unit = Fraction(2) ** -shift

    def upwards(numbers: Array, copies: Array | int, factor: float) -> Integers:
        units = np.ldexp(np.where(copies > 0, as_floats(numbers), 0) * factor, shift)
        whole: Integers = np.ceil(units + np.abs(units) * 2.0**-50).astype(np.int64)  # for the product's last bits
        return whole

    scaled = [_Multiples(upwards(*column, -1 if instance.minimize else 1), unit) for column in columns]
    for items, amounts, limit, penalty in limits:
        room = math.ceil(as_fraction(limit) * as_fraction(penalty) / unit)
        scaled.append(_Multiples(-upwards(amounts, most[items], -float(penalty)), unit, room))
    return scaled


def bonus_helpers(bonuses: Bonuses, gains: Integers, first: int, are_determined: bool) -> Helpers:
    """A gain needs each of its items. A loss follows from all of them."""
    starts, items = bonuses.sets.starts.array, bonuses.sets.items.array
    sizes = np.diff(starts)
    own = first + np.arange(len(gains), dtype=np.int64)

    is_tied = np.repeat((gains > 0) | are_determined, sizes)
    pairs = np.column_stack([np.repeat(own, sizes)[is_tied], items[is_tied]]).ravel()
    signs = np.tile(np.array([1, -1], np.int64), len(pairs) // 2)
    needs = Rows("the bonuses", np.arange(0, len(pairs) + 1, 2), pairs, signs, (), [0], counts_copies=False)

    is_forced = (gains < 0) | are_determined
    ends = np.cumsum(sizes[is_forced])
    members = items[np.repeat(is_forced, sizes)]
    entries = np.insert(members, ends, own[is_forced]), np.insert(np.ones(len(members), np.int64), ends, -1)
    row_starts = np.append(0, ends) + np.arange(len(ends) + 1)
    follows = Rows("the bonuses", row_starts, *entries, (), (sizes[is_forced] - 1).tolist(), counts_copies=False)
    return Helpers(np.ones(len(gains), np.int64), [needs, follows], lambda counts: bonuses.are_earned(counts) * 1)


def _excess_helpers(items: Array, row: _Multiples, most: Integers, first: int, are_determined: bool) -> Helpers:
    """The excess, and if that is to be determined, whether there is any."""
    amounts, limit = row.integers, row.limit
    most_over = max(0, int(np.maximum(amounts, 0) @ most[items]) - limit)
    most_under = max(0, limit - int(np.minimum(amounts, 0) @ most[items]))

    def beside(own: list[int], lows: list[int], highs: list[int], with_items: bool = True) -> Rows:
        kept = slice(None if with_items else 0)
        entries = np.append(items[kept], first + np.arange(len(own))), np.append(amounts[kept], np.array(own, np.int64))
        return single_row("a soft limit", *entries, lows, highs)

    def values_for(counts: Integers) -> Integers:
        excess = max(0, int(amounts @ counts[items]) - limit)
        return np.array([excess, excess > 0][: 1 + are_determined], np.int64)

    rows = [beside([-1], [], [limit])]
    if are_determined:
        rows.append(beside([-1, -most_under], [limit - most_under], []))
        rows.append(beside([1, -most_over], [], [0], with_items=False))
        rows.append(beside([1, -1], [0], [], with_items=False))
    return Helpers(np.array([most_over, 1][: 1 + are_determined], np.int64), rows, values_for)
