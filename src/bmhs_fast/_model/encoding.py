"""From values, quantities, rules and knapsacks to one `Model`, and from its selections back to the caller's items."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .blocks import Block, Naming, in_integers, single_row, whole_limits
from .copies import fitting_copies, most_copies
from .model import MOST_PLACES, NO_HIGH, NO_LOW, Knapsacks, Model
from .numbers import Array, Integers, Number, decimal_places, number_type
from .placement import copies_before, from_rows, placement, totals
from .rounding import rounded_knapsacks, rounded_rows, rounded_values, without_excess
from .units import Units

_Rows = tuple[Array, Array, Integers, Integers, Integers]  # lengths, variables, amounts, lows, highs


@dataclass(frozen=True)
class Encoding:
    """Variable j is the number of copies of item j.

    Where a rule asks whether an item of several copies is taken at all, j is only its first copy, and the
    others have a variable at the end.
    """

    model: Model
    units: Units
    split: Array  # the items that have such a second variable
    unrounded: Array | None  # the float that each variable adds, to be maximised, if the model has them rounded

    @property
    def owners(self) -> Array:
        """Each variable's item."""
        return np.concatenate([np.arange(self.model.n - len(self.split)), self.split])

    def counts(self, x: Array) -> Integers:
        """The copies of each item, as a placement if x is one."""
        if x.ndim == 2:
            return placement(x[0], self.owners[x[1]], x[2]) if len(self.split) else x
        n = len(x) - len(self.split)
        counts = x[:n].astype(np.int64)
        counts[self.split] += x[n:]
        return counts

    def variables(self, counts: Integers) -> Integers:
        """The reverse of `counts`, without the copies that the model leaves out because they can only do harm."""
        upper, n = self.model.upper, self.model.n - len(self.split)
        knapsacks, items, copies = placed = counts if counts.ndim == 2 else from_rows(counts[None])
        before, second = copies_before(placed), np.full(n, -1)
        second[self.split] = n + np.arange(len(self.split))
        first = np.clip(upper[items] - before, 0, copies)
        most = upper[items] + np.where(second[items] < 0, 0, upper[second[items]])
        others = np.clip(most - before, 0, copies) - first
        x = placement(np.tile(knapsacks, 2), np.append(items, second[items]), np.append(first, others))
        return x if counts.ndim == 2 else totals(x, len(upper))


def encode(
    values: Array,
    minimize: bool,
    quantity: Integers,
    blocks: Sequence[Block],
    packing: tuple[Sequence[Array], Sequence[Sequence[Number]]] | None,
    called: Naming,
    spare: int = 0,
) -> Encoding:
    """`packing` has the rows of weights and the knapsacks' capacities. For `spare`, see `most_copies`."""
    gains = np.asarray(values < 0 if minimize else values > 0, bool)
    most = most_copies(gains, quantity, packing and fitting_copies(*packing), blocks, spare, called)
    n, asked, worst = len(values), np.zeros(len(values), bool), most
    if packing is not None and n * len(packing[1]) <= MOST_PLACES:  # each copy may get a variable in every knapsack
        worst = np.minimum(most, NO_HIGH // len(packing[1])) * len(packing[1])
    for block in blocks:
        asked[block.items if not block.counts_copies else []] = True
    split = np.flatnonzero(asked & (most > 1))
    owners = np.concatenate([np.arange(n), split])
    upper = np.concatenate([most, most[split] - 1])
    upper[split] = 1

    rows = [
        part for block in blocks for part in _integer_rows(block.where(most[block.items] > 0), worst, split, called)
    ]
    rows.append(_first_copy_rows(split, n, upper[n:]))
    lengths, variables, amounts, lows, highs = map(np.concatenate, zip(*rows, strict=True))
    starts = np.append(0, np.cumsum(lengths)).astype(np.intp)
    knapsacks = None if packing is None else _knapsacks(*packing, most, owners, called)

    sign, usable = -1 if minimize else 1, np.where(most > 0, values, 0)
    # Decimals far apart in size are rounded all the same, so that the search can leave out the large ones.
    is_short = values.dtype != np.float64 or decimal_places(usable) is not None
    whole = in_integers(single_row("values", np.arange(n), usable), worst, called) if is_short else None
    signed, unit = rounded_values(sign * usable, worst) if whole is None else (sign * whole.amounts, whole.unit)
    model = Model(signed[owners], upper, starts, variables.astype(np.int32), amounts, lows, highs, knapsacks=knapsacks)
    units = Units(model.floor, sign * unit, number_type(values), whole is not None)
    return Encoding(model, units, split, sign * usable[owners] if whole is None else None)


def _knapsacks(
    rows: Sequence[Array], knapsacks: Sequence[Sequence[Number]], most: Integers, owners: Array, called: Naming
) -> Knapsacks:
    limited: list[tuple[Integers, ...]] = []
    for row, limits in zip(rows, zip(*knapsacks, strict=True), strict=True):
        block = single_row("weights", np.arange(len(row)), np.where(most > 0, row, 0))
        if (whole := in_integers(block, most, called)) is None:
            limited += rounded_knapsacks(block.amounts, most, limits)
        else:
            limited.append((whole.amounts, whole_limits(block, whole, limits, 1)))
    weights, capacities = map(np.array, zip(*limited, strict=True))
    capacities = np.minimum(capacities.T, weights @ most)
    return Knapsacks(np.ascontiguousarray(weights[:, owners]), np.ascontiguousarray(capacities))


def _integer_rows(block: Block, most: Integers, split: Array, called: Naming) -> list[_Rows]:
    copies = most[block.items] if block.counts_copies else np.ones(len(block.items), np.int64)
    if block.amounts.dtype == np.float64 and block.m == 1:
        block = without_excess(block, copies)
    whole = in_integers(block, copies, called)
    if whole is None:
        parts = rounded_rows(block, copies) if block.m == 1 else block.singly()
        return [rows for part in parts for rows in _integer_rows(part, most, split, called)]
    lows, highs = (
        np.broadcast_to(whole_limits(block, whole, limits, side) if len(limits) else none, block.m)
        for limits, side, none in ((block.lows, -1, np.int64(NO_LOW)), (block.highs, 1, np.int64(NO_HIGH)))
    )
    block = block._replace(amounts=whole.amounts).where(whole.amounts != 0)
    starts, variables, amounts = block.starts, block.items, block.amounts
    if len(split) and block.counts_copies:  # an entry for each of the item's two variables
        second = np.full(len(most), -1)
        second[split] = len(most) + np.arange(len(split))
        times = 1 + (second[variables] >= 0)
        ends = np.cumsum(times)
        starts, variables, amounts = np.append(0, ends)[starts], np.repeat(variables, times), np.repeat(amounts, times)
        variables[ends[times == 2] - 1] = second[block.items[times == 2]]
    return [(np.diff(starts), variables, amounts, lows, highs)]


def _first_copy_rows(split: Array, n: int, others: Integers) -> _Rows:
    """The other copies are taken only with the first."""
    count = len(split)
    variables = np.column_stack([split, n + np.arange(count)]).ravel()
    amounts = np.column_stack([-others, np.ones(count, np.int64)]).ravel()
    return np.full(count, 2), variables, amounts, np.full(count, NO_LOW, np.int64), np.zeros(count, np.int64)
