"""The selection that the caller gives to start from."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._input.data import InstanceData
from .._input.sequences import as_sequence
from .._model.bins import Patterns
from .._model.placement import from_rows, placement
from .._support.types import Array, Integers
from ..result import Result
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
    knapsacks = len(instance.knapsack_capacities or ())
    if isinstance(initial, Result):
        if knapsacks and initial.placement is not None:
            placed, count = initial.placement
            if initial.repeats is not None and initial.value == knapsacks:
                placed, count = placement(*Patterns(placed, initial.repeats).places(), 1), knapsacks
            if (len(initial.x), count) != (instance.n, knapsacks):
                raise ValueError(f"initial is a Result for {len(initial.x)} items and {count} knapsacks")
            return placed
        initial = initial.counts
    given = np.asarray(as_sequence(initial, "initial"))
    if knapsacks and given.shape != (knapsacks, instance.n):
        raise ValueError(f"initial must be a Result, or have a row of {instance.n} counts for each knapsack")
    if not knapsacks and given.shape != (instance.n,):
        raise ValueError(f"initial must have one entry for each of {instance.n} items, not shape {given.shape}")
    most = 1 if instance.copies is None else _MOST_COPIES
    if given.dtype.kind not in "biuf" or not ((given >= 0) & (given <= most) & (given == np.floor(given * 1))).all():
        raise ValueError(f"initial must hold only {'0 and 1, or False and True' if most == 1 else 'whole numbers'}")
    return from_rows(given) if knapsacks else given.astype(np.int64)
