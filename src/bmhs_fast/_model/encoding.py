"""From values, quantities, rules and knapsacks to one `Model`, and from its selections back to the caller's items."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .blocks import Block, Naming, Whole, dense_row, in_integers, whole_limits
from .copies import fitting_copies, most_copies
from .model import NO_HIGH, NO_LOW, Knapsacks, Model
from .numbers import Array, Integers, Number, number_type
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

    def counts(self, x: Array) -> Integers:
        """The copies of each item, for each knapsack if there are several."""
        n = x.shape[-1] - len(self.split)
        counts = x[..., :n].astype(np.int64)
        counts[..., self.split] += x[..., n:]
        return counts

    def variables(self, counts: Integers) -> Integers:
        """The reverse of `counts`."""
        parts = np.atleast_2d(counts)[:, self.split]
        first = (parts > 0) & (np.cumsum(parts, axis=0) == parts)
        x = np.concatenate([np.atleast_2d(counts), parts - first], axis=1)
        x[:, self.split] = first
        return x if counts.ndim == 2 else x[0]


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
    # Spread over the knapsacks, each copy is a possibility in every one.
    worst = most if packing is None else np.minimum(most, NO_HIGH // len(packing[1])) * len(packing[1])
    n, asked = len(values), np.zeros(len(values), bool)
    for block in blocks:
        asked[block.items if not block.counts_copies else []] = True
    split = np.flatnonzero(asked & (most > 1))
    owners = np.concatenate([np.arange(n), split])
    upper = np.concatenate([most, most[split] - 1])
    upper[split] = 1

    def spread(name: str, column: Array) -> tuple[Block, Integers, Whole]:
        """A number for each variable, in integers."""
        block = dense_row(name, column)
        block = block.where(most[block.items] > 0)
        whole = in_integers(block, worst[block.items], called)
        assert whole is not None
        numbers = np.zeros(n, np.int64)
        numbers[block.items] = whole.amounts
        return block, numbers[owners] if len(split) else numbers, whole

    rows = [
        part for block in blocks for part in _integer_rows(block.where(most[block.items] > 0), worst, split, called)
    ]
    rows.append(_first_copy_rows(split, n, upper[n:]))
    knapsacks = None
    if packing is not None:
        weights, capacities = [], []
        for row, limits in zip(packing[0], zip(*packing[1], strict=True), strict=True):
            block, numbers, whole = spread("weights", row)
            weights.append(numbers)
            capacities.append(np.minimum(whole_limits(block, whole, most[block.items], limits, 1), numbers @ upper))
        knapsacks = Knapsacks(np.array(weights), np.ascontiguousarray(np.array(capacities).T))

    _, numbers, whole = spread("values", values)
    lengths, variables, amounts, lows, highs = map(np.concatenate, zip(*rows, strict=True))
    starts = np.append(0, np.cumsum(lengths)).astype(np.intp)
    signed, variables = -numbers if minimize else numbers, variables.astype(np.int32)
    model = Model(signed, upper, starts, variables, amounts, lows, highs, knapsacks=knapsacks)
    units = Units(model.floor, -whole.unit if minimize else whole.unit, number_type(values), whole.exact)
    return Encoding(model, units, split)


def _integer_rows(block: Block, most: Integers, split: Array, called: Naming) -> list[_Rows]:
    copies = most[block.items] if block.counts_copies else np.ones(len(block.items), np.int64)
    if block.amounts.dtype == np.float64 and not len(block.highs) and block.amounts.min(initial=0) >= 0:
        # Far more than is needed counts for no more, and would cost the small amounts their precision.
        plenty = 10.0 ** np.ceil(np.log10(min(1e300, max(1e-300, *map(float, block.lows)))) + 1)
        block = block._replace(amounts=np.minimum(block.amounts, plenty))
    whole = in_integers(block, copies, called)
    if whole is None:
        return [part for row in block.singly() for part in _integer_rows(row, most, split, called)]
    lows, highs = (
        np.broadcast_to(whole_limits(block, whole, copies, limits, side) if len(limits) else none, block.m)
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
