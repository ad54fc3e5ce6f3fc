"""Floats that are no decimals, rounded to integers whose sums fit in 63 bits.

Rounding always favours the selection: what keeps a limit still keeps it, and a value never falls. So a bound on the
integer problem is a true one. Where a row's numbers are too far apart for one unit, further rows in finer units see to
it that nothing passes a limit by more than 1e-9 of the amounts taken. For values, `_run.refinement` does as much.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from .._input.numbers import as_fraction
from .._input.rows import Rows, single_row
from .._input.sequences import as_floats
from .._model.model import NO_HIGH, NO_LOW
from .._model.units import FLOAT_SLACK
from .._support.errors import InputValueError
from .._support.types import Array, Integers, Number

_BITS = 61  # for a row's sum, which leaves room for a unit more on every copy
_RESOLVED = 2 * 10**9  # units in a number that an error of one unit changes by half of 1e-9


def _in_units(amounts: Array, most: Integers, beside: Fraction = Fraction(0)) -> tuple[Array, Fraction]:
    """As multiples of the least power of two in which their sum, and a number `beside` it, fits; and that power."""
    shifts = [_BITS - beside.numerator.bit_length() + beside.denominator.bit_length()] if beside else []
    if amounts.any():
        shift = -math.frexp(np.abs(amounts).max())[1]  # in two steps, since the plain sum may overflow
        shifts.append(shift + _BITS - math.frexp((np.abs(np.ldexp(amounts, shift)) * most).sum())[1])
    shift = min(shifts, default=0)
    return np.ldexp(amounts, shift), Fraction(2) ** -shift


def _rounded_down(amounts: Array, units: Array, slack: float) -> Integers:
    """Less this share of each. A negative amount stays negative, even if it has vanished in these units."""
    whole: Integers = np.floor(units - slack * np.abs(units)).astype(np.int64)
    return np.where(amounts < 0, np.minimum(whole, -1), whole)


def _room(limit: Number, unit: Fraction, allowance: Fraction = Fraction(0)) -> int:
    """An upper limit in whole units."""
    if abs(limit) == math.inf:
        return NO_HIGH if limit > 0 else NO_LOW
    units = as_fraction(limit) / unit
    return max(NO_LOW, min(NO_HIGH, math.floor(units + abs(units) * FLOAT_SLACK + allowance)))


def _too_fine(name: str) -> ValueError:
    return InputValueError(
        f"{name} has floats that 63 bits cannot hold to 1e-9 for so many copies; round them to fewer digits"
    )


def rounded_values(values: Array, most: Integers, beside: Fraction = Fraction(0)) -> tuple[Integers, Fraction]:
    """Values to be maximised, rounded up, and their unit. `beside` is the value of what is taken anyway."""
    values = np.where(most > 0, values, 0.0)
    if most[values != 0].sum(dtype=float) > 2.0 ** (_BITS + 1):
        raise _too_fine("values")
    units, unit = _in_units(values, most, beside)
    return -_rounded_down(-values, -units, 2.0**-52), unit  # a last bit more covers 0.1 read as a tenth


def without_excess(row: Rows, most: Integers) -> Rows:
    """A row with one limit, in which no amount is far more than it takes to keep that limit whatever else is taken.

    Such an amount counts for no more, and would cost the small ones their precision.
    """
    if len(row.lows) + len(row.highs) != 1:
        return row
    side = 1 if len(row.highs) else -1
    limit = as_floats([*row.lows, *row.highs])[0]
    with np.errstate(over="ignore"):
        enough = abs(limit) + (np.maximum(side * row.amounts.array, 0) * most).sum()
    plenty = 10.0 ** (math.ceil(math.log10(min(1e300, max(1e-300, enough)))) + 1)  # a power of ten stays a decimal
    amounts = side * np.maximum(side * row.amounts.array, -plenty)
    return single_row(row.name, row.items.array, amounts, row.lows, row.highs) if enough < 1e300 else row


def rounded_rows(row: Rows, most: Integers) -> Iterator[Rows]:
    """Rows of integers that stand for this one of floats."""
    sides = [(1, limit) for limit in row.highs] + [(-1, -limit) for limit in row.lows]
    if len(sides) == 2 and (both := _between_limits(row, most)) is not None:
        yield both
        return
    for side, limit in sides:
        for whole, room in _upper_limits(row.name, side * row.amounts.array, most, limit):
            if side > 0:
                yield single_row(row.name, row.items.array, whole, (), [room])
            else:
                yield single_row(row.name, row.items.array, -whole, [-room], ())


def _between_limits(row: Rows, most: Integers) -> Rows | None:
    """One row for both limits, which suits the engines better, unless the allowance that it needs is too coarse."""
    units, unit = _in_units(row.amounts.array, most)
    sizes, limits = np.abs(units), (-row.lows[0], row.highs[0])
    allowance = Fraction(most.sum(dtype=float) + 1) / 2 + Fraction(sizes.max()) * FLOAT_SLACK
    for room in (_room(limit, unit) for limit in limits):
        if (
            max(abs(room), sizes.min()) < _RESOLVED * allowance or -allowance - 1 <= room < 0
        ):  # taking nothing would fit
            return None
    low, high = (_room(limit, unit, allowance) for limit in limits)
    return single_row(row.name, row.items.array, np.rint(units).astype(np.int64), [-low], [high])


def _upper_limits(name: str, amounts: Array, most: Integers, limit: Number) -> Iterator[tuple[Integers, int]]:
    """Each further row judges, in a finer unit, the selections without any amount that was large in the last."""
    coarser: Fraction | None = None
    while True:
        units, unit = _in_units(amounts, most)
        if coarser is not None and unit >= coarser:  # thousands of amounts of every size, with no gap to part them at
            return
        room = _room(limit, unit)
        yield _rounded_down(amounts, units, float(FLOAT_SLACK)), room
        # Each copy is off by a unit at most. The others' own size makes up for that, but not these.
        tiny = most[(np.abs(units) < _RESOLVED) & (amounts != 0)].sum(dtype=float)
        if abs(room) >= _RESOLVED * tiny:
            return
        is_large = np.abs(units) >= _RESOLVED * (1 + tiny)
        if coarser is None and not is_large.any():
            raise _too_fine(name)
        most_of_small = float((np.maximum(amounts[~is_large], 0) * most[~is_large]).sum()) * (1 + 1e-9)
        if most_of_small <= limit:
            return
        lifting = 2 * (most_of_small + max(0, -float(limit)))  # so much that the row no longer binds
        amounts, coarser = np.where(is_large, np.where(amounts < 0, -lifting, 0), amounts), unit


def rounded_knapsacks(weights: Array, most: Integers, capacities: Sequence[Number]) -> Iterator[tuple[Integers, ...]]:
    """Rows of weights with a capacity for each knapsack. Those far smaller than the largest get a finer row too."""
    sizes = as_floats(capacities)
    waiting = sizes < math.inf
    while True:
        largest = float(sizes[waiting].max(initial=0))
        clipped = np.minimum(weights, 2 * largest) if largest else np.sign(weights)  # too heavy for any of them
        units, unit = _in_units(clipped, most)
        known = {capacity: _room(capacity, unit) for capacity in set(capacities)}
        rooms = np.where(waiting, np.array([known[capacity] for capacity in capacities], np.int64), np.int64(NO_HIGH))
        yield _rounded_down(clipped, units, 0), rooms
        waiting &= rooms < _RESOLVED * most[(units < _RESOLVED) & (weights > 0)].sum(dtype=float)
        if not (largest and waiting.any()):
            return
        if sizes[waiting].max() == largest:
            raise _too_fine("weights")
