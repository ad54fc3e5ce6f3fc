"""The selection that the caller gives to start from."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.data import InstanceData
from .._input.frames import is_frame, row_labels
from .._input.labels import check_item_labels
from .._input.sequences import array_or_none, as_sequence
from .._model.patterns import Patterns
from .._model.placement import from_rows, placement
from .._support.types import Array, Integers
from ..result import Result, check_result, items_of
from .checking import breach_in

_MOST_COPIES = 2**62


def checked_initial(initial: Any, instance: InstanceData, formulation: Any) -> Array:
    """As a selection of the integer problem."""
    placed = _as_counts(initial, instance)
    if (breach := breach_in(instance, placed)) is not None:
        raise ValueError(f"initial is not feasible: {breach}")
    x: Array = formulation.variables(placed)
    if not formulation.problem.fits(x) or (instance.is_plain and _loses_value(instance, placed, formulation.counts(x))):
        raise ValueError("initial is not feasible: it is over a limit by a hair")
    return x


def _loses_value(instance: InstanceData, given: Integers, kept: Array) -> bool:
    """Whether an item of it was left out as too heavy."""
    return bool(((given > kept) & (instance.values > 0)).any())


def _as_counts(initial: Any, instance: InstanceData) -> Integers:
    """The copies of each item, or with several knapsacks a placement."""
    knapsacks = len(instance.knapsack_capacities or ())
    if not isinstance(initial, Result):
        _check_labels(initial, instance)
        return _checked_counts(as_sequence(initial, "initial"), instance)
    new_index = _new_indices(initial, instance)
    if not knapsacks or initial.placement is None:
        return _checked_counts(initial.counts if new_index is None else initial.counts[np.argsort(new_index)], instance)
    placed, count = initial.placement
    if initial.repeats is not None and initial.bin_count == knapsacks:
        placed, count = Patterns(placed, initial.repeats, np.zeros(count, np.int64)).singly().placed, knapsacks
    if (len(initial.x), count) != (instance.n, knapsacks):
        raise ValueError(f"initial is a Result for {len(initial.x)} items and {count} knapsacks")
    return placed if new_index is None else placement(placed[0], new_index[placed[1]], placed[2])


def _new_indices(result: Result, instance: InstanceData) -> Integers | None:
    """Where each of its items is now, if they have the same distinct names in another order."""
    before, now = items_of(result)[0], instance.names
    if before is not None and now is not None and before != now:
        index_of = {name: item for item, name in enumerate(now)}
        if len(index_of) == len(now) == len(before) and index_of.keys() == set(before):
            return np.array([index_of[name] for name in before], np.int64)
    if len(result.x) == instance.n:
        check_result(result, "initial", instance)
    return None


def _check_labels(initial: Any, instance: InstanceData) -> None:
    """A frame has a row for each knapsack, and so has a list of Series."""
    if is_frame(initial):
        given = [initial.columns]
    else:
        has_rows = instance.knapsack_capacities and isinstance(initial, list | tuple)
        given = [labels for row in (initial if has_rows else [initial]) if (labels := row_labels(row)) is not None]
    if given:
        labelled = {"initial" if len(given) == 1 else f"initial[{row}]": labels for row, labels in enumerate(given)}
        own = instance.item_labels
        check_item_labels(labelled | ({} if own is None else {"the items": own}), instance.names, (), own)


def _checked_counts(listed: Any, instance: InstanceData) -> Integers:
    knapsacks = len(instance.knapsack_capacities or ())
    if isinstance(listed, np.ndarray) and listed.dtype == object:
        listed = as_sequence(listed.tolist(), "initial")
    given = array_or_none(listed)
    if knapsacks and (given is None or given.shape != (knapsacks, instance.n)):
        raise ValueError(f"initial must be a Result, or have a row of {instance.n} counts for each knapsack")
    if given is None or (not knapsacks and given.shape != (instance.n,)):
        found = "rows of different lengths" if given is None else f"shape {given.shape}"
        raise ValueError(f"initial must have one entry for each of {instance.n} items, not {found}")
    most = 1 if instance.copies is None else _MOST_COPIES
    given = given.astype(np.int64) if given.dtype == bool else given
    if given.dtype.kind not in "iuf" or not ((given >= 0) & (given <= most) & (given == np.floor(given))).all():
        raise ValueError(f"initial must hold only {'0 and 1, or False and True' if most == 1 else 'whole numbers'}")
    return from_rows(given) if knapsacks else given.astype(np.int64)
