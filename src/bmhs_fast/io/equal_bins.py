"""A packing as it is shown to people: equal bins together."""

from __future__ import annotations

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .._input.data import InstanceData
from .._model.placement import knapsack_starts, placement
from .._support.checks import spelled_out
from .._support.types import Integers
from ..result import Result, check_result, plain


class EqualBins(NamedTuple):
    """One of them holds so many copies of these items."""

    number: int
    items: Integers
    copies: Integers


def equal_bins(instance: InstanceData, result: Result, most: int) -> tuple[list[EqualBins], int]:
    """The `most` frequent groups, and how many there are. Items without names are alike if their weights are."""
    if isinstance(result, Result) and (result.placement is None or len(result.x) != instance.n):
        raise ValueError("the result is not a packing of these items")
    check_result(result, "result", instance)
    assert result.placement is not None
    (bins, items, copies), count = result.placement
    if instance.names is None and count:
        firsts: dict[tuple[object, ...], int] = {}
        sizes = zip(*(plain(row) for row in instance.rows), strict=True)
        alike = np.array([firsts.setdefault(size, item) for item, size in enumerate(sizes)], np.int64)
        bins, items, copies = placement(bins, alike[items], copies)
    entries, numbers = np.column_stack([items, copies]).astype(np.int64).tobytes(), Counter[bytes]()
    ends = pairwise((16 * knapsack_starts(bins[None], count)).tolist())  # in bytes
    for (start, end), repeats in zip(
        ends, [1] * count if result.repeats is None else result.repeats.tolist(), strict=True
    ):
        numbers[entries[start:end]] += repeats
    groups = [
        EqualBins(number, *np.frombuffer(key, np.int64).reshape(-1, 2).T) for key, number in numbers.most_common(most)
    ]
    return groups, len(numbers)


def item_label(instance: InstanceData, item: int) -> str:
    """Its name, or else its weights."""
    if instance.names is not None:
        return instance.names[item]
    return "/".join(spelled_out(plain(row[item : item + 1])[0]).removesuffix(".0") for row in instance.rows)
