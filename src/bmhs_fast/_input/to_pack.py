"""The arguments of `pack` as an instance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .data import InstanceData
from .numbers import is_sequence
from .sequences import as_sequence
from .weights import items_in


def items_to_pack(weights: Any, capacity: Any, quantity: Any, names: Any) -> InstanceData:
    if isinstance(weights, InstanceData):
        if beyond := weights.extras.keys() & {"rules", "knapsacks"}:
            raise ValueError(f"pack takes items and one capacity, but this problem has {' and '.join(sorted(beyond))}")
        given = {"capacity": capacity, "quantity": quantity, "names": names}
        instance = InstanceData(**weights.arguments | {key: one for key, one in given.items() if one is not None})
    elif capacity is None:
        raise TypeError("pack needs the capacity of a bin")
    else:
        if isinstance(weights, Mapping):
            weights, names = list(weights.values()), list(weights) if names is None else names
        if (n := items_in(weights, capacity)) is None:
            n = items_in(weights := as_sequence(weights, "weights"), capacity) or 0
        if is_sequence(capacity) and not n and not len(weights):
            weights = [[]] * len(capacity)
        instance = InstanceData(np.zeros(n, np.int64), weights, capacity, names, quantity)
    if not instance.m:
        raise ValueError("pack needs weights")
    return instance
