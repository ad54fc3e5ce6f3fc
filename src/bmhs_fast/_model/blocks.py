"""Rules as rows in the caller's own numbers, and those rows in integers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .model import NO_HIGH, NO_LOW
from .numbers import FLOAT_SLACK, LARGEST, Array, Integers, Number, as_decimals, as_fraction, is_typed

Naming = Callable[[int], str]  # an item as a message calls it


class Block(NamedTuple):
    """Sparse rows over the items. Each side has one limit for all rows, or one for each, or none."""

    name: str
    starts: Array
    items: Array
    amounts: Array
    lows: Sequence[Number] = ()
    highs: Sequence[Number] = ()
    counts_copies: bool = True  # or else only whether an item is taken

    @property
    def m(self) -> int:
        return len(self.starts) - 1

    def where(self, keep: Array) -> Block:
        """Without some entries."""
        if keep.all():
            return self
        starts = np.append(0, np.cumsum(keep, dtype=np.intp))[self.starts]
        return self._replace(starts=starts, items=self.items[keep], amounts=self.amounts[keep])

    def singly(self) -> Iterator[Block]:
        for row in range(self.m):
            part = slice(*self.starts[row : row + 2])
            lows, highs = (side[row : row + 1] if len(side) > 1 else side for side in (self.lows, self.highs))
            yield single_row(self.name, self.items[part], self.amounts[part], lows, highs)


def single_row(
    name: str, items: Array, amounts: Array, lows: Sequence[Number] = (), highs: Sequence[Number] = ()
) -> Block:
    return Block(name, np.array([0, len(items)], np.intp), items, amounts, lows, highs)


def dense_row(name: str, amounts: Array, lows: Sequence[Number] = (), highs: Sequence[Number] = ()) -> Block:
    items = np.flatnonzero(amounts)
    return single_row(name, items, amounts if len(items) == len(amounts) else amounts[items], lows, highs)


def as_floats(numbers: Array | Sequence[Number]) -> Array:
    """Roughly; what is too large for a float becomes the largest one, but infinity stays."""
    try:
        return np.array(numbers, np.float64)
    except OverflowError:
        return np.array([n if abs(n) == math.inf else max(-1e308, min(1e308, n)) for n in numbers], np.float64)


class Whole(NamedTuple):
    """A block's amounts as exact multiples of `unit`."""

    amounts: Integers
    unit: Fraction


def in_integers(block: Block, most: Integers, called: Naming) -> Whole | None:
    """Such that no row's sum passes 63 bits with `most` copies of each entry. None for floats that need rounding."""
    amounts, unit = block.amounts, Fraction(1)
    if amounts.dtype == np.float64:
        decimals = as_decimals(amounts)
        if decimals is None or _overflowing(block.starts, decimals[0], most) is not None:
            return None
        return Whole(decimals[0], Fraction(1, 10 ** decimals[1]))
    if amounts.dtype == object:
        ratios = [number.as_integer_ratio() for number in amounts]
        unit = Fraction(1, math.lcm(*{below for _, below in ratios}))
        amounts = np.array([above * (unit.denominator // below) for above, below in ratios], object)
    entry = _overflowing(block.starts, amounts, most)
    if entry is not None:
        copies = f"{most[entry]:,} copies of " if most[entry] > 1 else ""
        raise ValueError(
            f"{block.name} could add up to more than 2**63 - 1{'' if unit == 1 else ' once scaled to integers'}, which "
            f"would overflow 63 bits; most of it is {copies}{called(int(block.items[entry]))}: use smaller units, "
            "fewer digits or a smaller quantity"
        )
    return Whole(amounts.astype(np.int64, copy=False), unit)


def _overflowing(starts: Array, amounts: Array, most: Integers) -> int | None:
    """The largest entry of a row whose sum could pass 63 bits, if there is one."""
    sizes = np.minimum(np.abs(as_floats(amounts)), 1e100) * most
    if sizes.sum() < 9e18:
        return None
    sums = np.bincount(np.repeat(np.arange(len(starts) - 1), np.diff(starts)), sizes)
    for row in np.flatnonzero(sums >= 9e18):
        part = slice(starts[row], starts[row + 1])
        if sum(abs(a) * b for a, b in zip(amounts[part].tolist(), most[part].tolist(), strict=True)) >= LARGEST:
            return int(starts[row] + np.argmax(sizes[part]))
    return None


def whole_limits(block: Block, whole: Whole, limits: Sequence[Number], side: int) -> Integers:
    """Upper limits (side 1) or lower ones (side -1) in the unit of the amounts. What fits exactly still fits."""

    def convert(limit: Number) -> int:
        if abs(limit) == math.inf:
            return NO_HIGH if limit > 0 else NO_LOW
        units = side * as_fraction(limit) / whole.unit
        if block.amounts.dtype == np.float64 and isinstance(limit, float) and not is_typed(limit):
            # Less than a unit, so that decimals stay exact, unless the limit's own last bit is more than that.
            units += min(abs(units) * FLOAT_SLACK, max(Fraction(1, 2), abs(units) / 2**53))
        return side * max(NO_LOW, min(NO_HIGH, math.floor(units)))

    known = {limit: convert(limit) for limit in set(limits)}
    return np.array([known[limit] for limit in limits], np.int64)
