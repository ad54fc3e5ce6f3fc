"""A packing as it is shown to people: equal bins together, each with its stock and leftover, and what to buy."""

from __future__ import annotations

import math
from collections import Counter
from copy import copy
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._input.column import total_of
from .._input.data import InstanceData
from .._input.numbers import as_fraction
from .._model.placement import knapsack_loads, knapsack_starts, placement
from .._support.checks import spelled_out
from .._support.errors import InputValueError
from .._support.types import Integers, Number
from ..result import Result, Stock, check_result, plain

NO_FAMILY = -1


class EqualBins(NamedTuple):
    """So many bins of one type, each of which holds so many copies of these items."""

    number: int
    kind: int
    items: Integers
    copies: Integers


class Purchase(NamedTuple):
    number: int
    kind: int
    family: int
    cost: Number


class BinPlan:
    """Of a result of `pack` or `balance`."""

    def __init__(self, instance: InstanceData, result: Result) -> None:
        if isinstance(result, Result) and (result.placement is None or len(result.x) != instance.n):
            raise InputValueError("the result is not a packing of these items").at("result")
        check_result(result, "result", instance)
        assert result.placement is not None
        self.instance = instance
        self.result = result
        self.placed, self.count = result.placement
        self.repeats = np.ones(self.count, np.int64) if result.repeats is None else result.repeats
        self.kinds = np.zeros(self.count, np.int64) if result.kinds is None else result.kinds
        self.stock = result.stock or Stock(((instance.capacities, 1, 0, None),))
        self.is_balanced = self.stock.speeds is not None
        self.has_types = result.kinds is not None and not self.is_balanced
        self.leftover = cache(self._leftover)

    def equal_bins(self, most: int | None = None) -> tuple[list[EqualBins], int]:
        """The `most` frequent groups, and how many there are. Balanced bins stay apart, and in their order."""
        bins, items, copies = self.placed
        starts = knapsack_starts(self.placed, self.count)
        if self.is_balanced:
            ends = pairwise(starts[: None if most is None else most + 1].tolist())
            return [
                EqualBins(1, int(self.kinds[at]), items[a:b], copies[a:b]) for at, (a, b) in enumerate(ends)
            ], self.count
        if self.instance.names is None and most is not None and self.count:
            bins, items, copies = placement(bins, self._first_alike()[items], copies)
            starts = knapsack_starts(bins[None], self.count)
        entries = np.column_stack([items, copies]).astype(np.int64).tobytes()
        numbers = Counter[tuple[int, bytes]]()
        ends = pairwise((16 * starts).tolist())  # in bytes
        for (start, end), kind, repeats in zip(ends, self.kinds.tolist(), self.repeats.tolist(), strict=True):
            numbers[kind, entries[start:end]] += repeats
        groups = [
            EqualBins(number, kind, *np.frombuffer(key, np.int64).reshape(-1, 2).T)
            for (kind, key), number in numbers.most_common(most)
        ]
        return groups, len(numbers)

    def grouped(self) -> BinPlan:
        """The same plan, in which each group of equal bins is one knapsack of the placement."""
        groups, _ = self.equal_bins()
        plan = copy(self)
        plan.count = len(groups)
        plan.placed = np.hstack(
            [
                self.placed[:, :0],
                *([np.full(len(one.items), at), one.items, one.copies] for at, one in enumerate(groups)),
            ]
        )
        plan.repeats = np.array([one.number for one in groups], np.int64)
        plan.kinds = np.array([one.kind for one in groups], np.int64)
        return plan

    def _first_alike(self) -> Integers:
        """For each item, the first that has the same weights and family."""
        rows = [*self.instance.rows, *([] if self.stock.families is None else [self.stock.families])]
        firsts: dict[tuple[object, ...], int] = {}
        return np.array([firsts.setdefault(one, item) for item, one in enumerate(zip(*map(plain, rows), strict=True))])

    def capacity(self, kind: int) -> tuple[Number, ...]:
        return self.stock.types[kind][0]

    def stock_name(self, kind: int) -> str:
        """Its name, or else its capacity."""
        return self.stock.types[kind][3] or "/".join(map(as_text, self.capacity(kind)))

    def label(self, kind: int, family: int) -> str:
        """Of what is bought."""
        name = self.stock_name(kind)
        material = self.family_name(family)
        return name if material.casefold() in name.casefold().split() or not material else f"{name}, {material}"

    def family(self, items: Integers) -> int:
        return NO_FAMILY if self.stock.families is None else int(self.stock.families[items].max(initial=NO_FAMILY))

    def family_name(self, family: int) -> str:
        return "" if family == NO_FAMILY else self.stock.labels[family]

    def weight_text(self, item: int) -> str:
        return "/".join(as_text(row[item : item + 1].tolist()[0]) for row in self.instance.rows)

    def item_text(self, item: int) -> str:
        """Its name, if it has one, and its weights."""
        names = self.instance.names
        return self.weight_text(item) if names is None else f"{names[item]} ({self.weight_text(item)})"

    def loads(self, group: EqualBins) -> tuple[Number, ...]:
        """Without the kerf."""
        return knapsack_loads(self.instance.rows, placement(0, group.items, group.copies), 1)[0]

    def time(self, kind: int, load: Number) -> Number:
        assert self.stock.speeds is not None
        time: Number = plain(as_fraction(load) / as_fraction(self.stock.speeds[kind]))
        return time

    def _leftover(self, kind: int, load: Number, pieces: int) -> Number:
        """In the first row, after one more cut."""
        capacity = self.capacity(kind)[0]
        if capacity == math.inf:
            return capacity
        rest = as_fraction(capacity) - as_fraction(load) - pieces * as_fraction(self.stock.kerf)
        leftover: Number = plain(max(Fraction(0), rest))
        return leftover

    def leftovers(self) -> list[Number]:
        """For each knapsack of the placement."""
        loads = knapsack_loads(self.instance.rows[:1], self.placed, self.count)
        pieces = np.zeros(self.count, np.int64)
        np.add.at(pieces, self.placed[0], self.placed[2])
        return list(map(self.leftover, self.kinds.tolist(), (load for (load,) in loads), pieces.tolist()))

    def families(self) -> Integers:
        """Likewise."""
        families = np.full(self.count, NO_FAMILY)
        if self.stock.families is not None:
            np.maximum.at(families, self.placed[0], self.stock.families[self.placed[1]])
        return families

    def purchases(self) -> list[Purchase]:
        """For each type of bin and each family."""
        numbers = Counter[tuple[int, int]]()
        for family, kind, repeats in zip(
            self.families().tolist(), self.kinds.tolist(), self.repeats.tolist(), strict=True
        ):
            numbers[family, kind] += repeats
        return [
            Purchase(number, kind, family, plain(number * as_fraction(self.stock.types[kind][1])))
            for (family, kind), number in sorted(numbers.items())
        ]

    def waste(self) -> tuple[Number, float] | None:
        """What the bins hold in the first row beyond the items, and its share. None if they have no limit."""
        sizes = [(one.number, self.capacity(one.kind)[0]) for one in self.purchases()]
        if not sizes or any(size == math.inf for _, size in sizes):
            return None
        bought = sum(number * as_fraction(size) for number, size in sizes)
        waste = max(Fraction(0), bought - total_of(self.instance.rows[0], self.result.counts, True))
        return plain(waste), float(waste / bought) if bought else 0


def as_text(number: Number) -> str:
    return spelled_out(plain(number)).removesuffix(".0")
