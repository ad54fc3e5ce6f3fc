"""The arguments of `pack` as an instance."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._support.checks import brief
from .._support.errors import InputTypeError, InputValueError
from .data import InstanceData
from .frames import row_labels
from .labels import check_order
from .numbers import is_sequence
from .sequences import as_sequence, length_of, reusable
from .weights import check_size, items_in


def items_to_pack(weights: Any, capacity: Any, quantity: Any, names: Any) -> InstanceData:
    if isinstance(weights, InstanceData):
        if beyond := weights.extras.keys() & {"rules", "knapsacks"}:
            advice = "; give rules for the bins as each_bin" if "rules" in beyond else ""
            raise InputValueError(
                f"only items can be packed, but this problem has {' and '.join(sorted(beyond))}{advice}"
            ).at("weights")
        given = {"capacity": capacity, "quantity": quantity, "names": names}
        arguments = weights.arguments | {key: one for key, one in given.items() if one is not None}
        instance = InstanceData.labelled(weights.item_labels, **arguments)
    elif capacity is None:
        raise InputTypeError("pack needs the capacity of a bin").at("capacity")
    else:
        instance = _from_arguments(weights, capacity, quantity, names)
    if not instance.m:
        raise InputValueError("pack needs weights").at("weights")
    return instance


def _from_arguments(weights: Any, capacity: Any, quantity: Any, names: Any) -> InstanceData:
    if is_sequence(capacity) and length_of(capacity) is None:
        capacity = as_sequence(capacity, "capacity")
    if isinstance(weights, Mapping):
        weights, names = _by_item(weights, capacity, names)
    if (n := items_in(weights, capacity)) is None:  # it, or its first row, tells its length only when it is read
        weights = as_sequence(weights, "weights")
        if items_in(weights, capacity) is None:
            weights = [as_sequence(weights[0], "weights[0]"), *weights[1:]]
        n = items_in(weights, capacity) or 0
    check_size(n)
    if is_sequence(capacity) and not n and length_of(weights) == 0:
        weights = [[]] * len(as_sequence(capacity, "capacity"))
    return InstanceData(np.zeros(n, np.int64), weights, capacity, names, quantity)


def _by_item(mapping: Mapping[Any, Any], capacity: Any, names: Any) -> tuple[list[Any], Any]:
    """The weights with a row for each constraint, and the names."""
    entries = list(mapping.values())
    names = list(mapping) if names is None else reusable(names, "names")
    # With another number of names, the keys can only be those of the constraints.
    if not any(map(is_sequence, entries)) or length_of(names) != len(entries):
        return entries, names
    count = length_of(capacity) or 1
    columns = [
        as_sequence(one, f"weights[{brief(key)}]") if is_sequence(one) else [one] for key, one in mapping.items()
    ]
    for key, column in zip(mapping, columns, strict=True):
        if len(column) != count:
            raise InputValueError(
                f"weights[{brief(key)}] has {len(column)} number(s), but capacity has {count}; a mapping gives each "
                "item's weights, one for each constraint"
            ).at("weights")
    labelled = {f"weights[{brief(key)}]": one.index for key, one in mapping.items() if row_labels(one) is not None}
    check_order({"capacity": row_labels(capacity)} | labelled)
    return list(zip(*columns, strict=True)), names


def items_to_balance(weights: Any, quantity: Any, names: Any) -> InstanceData:
    try:
        instance = items_to_pack(weights, math.inf, quantity, names)
    except ValueError as error:
        if "number(s), but" not in str(error):
            raise
        instance = None
    if instance is None or instance.m != 1:
        problem = "balance takes one weight for each item; limit any other with Total in each_bin"
        raise InputValueError(problem).at("weights")
    return instance
