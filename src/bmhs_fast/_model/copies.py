"""How many copies of each item can matter, which makes every sum finite before anything is scaled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .blocks import Block, Naming, as_floats
from .items import UNLIMITED
from .model import MOST_PLACES
from .numbers import Array, Integers, Number

_SAFETY = 1e-8  # this is float arithmetic, which must never rule out a copy that fits


class _Rows(NamedTuple):
    """Every limit as an upper one, entry by entry."""

    rows: Array
    items: Array
    amounts: Array
    limits: Array

    def least(self, most: Array) -> Array:
        """Each row's least sum."""
        falling = self.amounts < 0
        return np.bincount(self.rows[falling], self.amounts[falling] * most[self.items[falling]], len(self.limits))


def _as_upper_limits(blocks: Sequence[Block]) -> _Rows:
    parts, count = [(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0), np.zeros(0))], 0
    for block in blocks:
        for sign, limits in ((1, block.highs), (-1, block.lows)):
            if len(limits) and block.counts_copies:
                rows = np.repeat(np.arange(count, count + block.m), np.diff(block.starts))
                limit = np.broadcast_to(sign * as_floats(limits), block.m)
                parts.append((rows, block.items, sign * as_floats(block.amounts), limit))
                count += block.m
    return _Rows(*map(np.concatenate, zip(*parts, strict=True)))


def fitting_copies(weights: Sequence[Array], knapsacks: Sequence[Sequence[Number]]) -> Array:
    """At least as many copies of each item as the knapsacks could hold if they held nothing else."""
    rows, capacities = np.array([as_floats(row) for row in weights]), np.array(list(map(as_floats, knapsacks)))

    def within(capacity: Array) -> Array:
        copies: Array = np.floor(np.where(rows > 0, capacity[:, None] / rows, np.inf).min(axis=0) * (1 + _SAFETY))
        return copies

    with np.errstate(all="ignore"):
        if rows.shape[1] * len(capacities) > MOST_PLACES:
            in_largest = within(capacities.max(axis=0))
            return np.asarray(np.minimum(within(capacities.sum(axis=0)), in_largest * len(capacities)))
        return sum(map(within, capacities), np.zeros(rows.shape[1]))


def most_copies(
    gains: Array, quantity: Integers, fitting: Array | None, blocks: Sequence[Block], spare: int, called: Naming
) -> Integers:
    """The quantities, lowered to what the limits allow.

    An unlimited item that adds no value needs only as many copies as can help to reach a limit, and `spare` more.
    """
    most = np.where(quantity == UNLIMITED, np.inf, quantity * (1 + _SAFETY))
    most = most if fitting is None else np.minimum(most, fitting)
    table = _as_upper_limits(blocks)
    rising, limits = table.amounts > 0, table.limits
    rows, items, amounts = (part if rising.all() else part[rising] for part in table[:3])
    with np.errstate(all="ignore"):
        unlimited = len(most) + 1
        while unlimited:
            least = table.least(most)
            room = limits - least + _SAFETY * (np.abs(limits) + np.abs(least))
            np.fmin.at(most, items, np.maximum(0, np.floor(room[rows] / amounts)))
            before, unlimited = unlimited, int(np.count_nonzero(most == np.inf))
            if unlimited == before and not _limit_the_useless(table, most, gains, spare):
                raise ValueError(_nothing_limits(gains, most, called))
    lowered: Integers = np.where(most < 9e18, np.minimum(quantity, np.minimum(most, 9e18).astype(np.int64)), quantity)
    return lowered


def _limit_the_useless(table: _Rows, most: Array, gains: Array, spare: int) -> bool:
    """To enough copies to keep each row within its limit, whatever the others add. True if any were limited."""
    rising = table.amounts > 0
    highest = np.bincount(table.rows[rising], table.amounts[rising] * most[table.items[rising]], len(table.limits))
    excess = np.where(table.limits == np.inf, 0, highest - table.limits + _SAFETY * (highest + np.abs(table.limits)))
    needed = np.ones(len(most))  # one, in case another item requires it
    np.maximum.at(needed, table.items[~rising], np.ceil(excess[table.rows[~rising]] / -table.amounts[~rising]))
    limited = (most == np.inf) & ~gains & (needed < np.inf)
    most[limited] = needed[limited] + spare
    return bool(limited.any())


def _nothing_limits(gains: Array, most: Array, called: Naming) -> str:
    unlimited = most == np.inf
    if (unlimited & gains).any():
        item = called(int(np.argmax(unlimited & gains)))
        return f"{item} is unlimited and improves the value, but has no weight, or none that anything limits"
    return f"{called(int(np.argmax(unlimited)))} is unlimited, and other unlimited items offset it; give it a quantity"
