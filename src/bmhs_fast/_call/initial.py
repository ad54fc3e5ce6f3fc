"""The selection that the caller gives to start from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._input.data import InstanceData
from .._input.frames import is_frame, row_labels
from .._input.labels import check_item_labels
from .._input.sequences import array_or_none, as_sequence
from .._model.patterns import Patterns
from .._model.placement import copies_before, from_rows, placement
from .._run.state import Run
from .._support.checks import flag
from .._support.errors import blamed
from .._support.types import Array, Integers
from ..result import Result
from .carrying import ADVICE, GONE, MOST_COPIES, Lookup, new_indices
from .checking import breach_in


def start_of(run: Run[Any], initial: Any, repair: Any, instance: InstanceData, formulation: Any) -> Array | None:
    """As a selection of the integer problem. None if it could not be mended."""
    repair = flag(repair, "repair")
    try:
        if not repair:
            return checked_initial(initial, instance, formulation)
        given = _within_the_quantities(_as_counts(initial, instance, repair), instance)
    except (ValueError, TypeError) as error:
        raise blamed(error, "initial") from None
    from .mending import mended

    return mended(run, formulation.variables(given))


def checked_initial(initial: Any, instance: InstanceData, formulation: Any) -> Array:
    placed = _as_counts(initial, instance, repair=False)
    if (breach := breach_in(instance, placed)) is not None:
        raise ValueError(f"initial is not feasible: {breach}; {ADVICE}")
    x: Array = formulation.variables(placed)
    if not formulation.problem.fits(x) or (instance.is_plain and _loses_value(instance, placed, formulation.counts(x))):
        raise ValueError("initial is not feasible: it is over a limit by a hair")
    return x


def _loses_value(instance: InstanceData, given: Integers, kept: Array) -> bool:
    """Whether an item of it was left out as too heavy."""
    return bool(((given > kept) & (instance.values > 0)).any())


def _within_the_quantities(given: Integers, instance: InstanceData) -> Integers:
    most = np.ones(instance.n, np.int64) if instance.copies is None else instance.copies.array
    if given.ndim == 1:
        return np.minimum(given, most)
    return placement(given[0], given[1], np.clip(most[given[1]] - copies_before(given), 0, given[2]))


def _as_counts(initial: Any, instance: InstanceData, repair: bool) -> Integers:
    """The copies of each item, or with several knapsacks a placement. With `repair`, it may lack the places."""
    knapsacks = len(instance.knapsack_capacities or ())
    if not isinstance(initial, Result | Mapping):
        _check_labels(initial, instance)
        return _checked_counts(as_sequence(initial, "initial"), instance, repair)
    if isinstance(initial, Mapping):
        items, copies = Lookup(instance, repair).copies(initial)
    elif knapsacks and initial.placement is not None:
        return _as_placement(initial, instance, repair)
    else:
        items = new_indices(initial, instance, repair)
        items, copies = items[items != GONE], initial.counts[items != GONE]
    if knapsacks and not repair:
        raise ValueError(
            f"initial must be a Result with knapsacks, or have a row of {instance.n} counts for each knapsack; "
            "repair=True finds places for items that have none"
        )
    counts = np.zeros(instance.n, np.int64)
    counts[items] = copies
    return counts if knapsacks else _checked_counts(counts, instance, repair)


def _as_placement(result: Result, instance: InstanceData, repair: bool) -> Integers:
    assert result.placement is not None
    knapsacks = len(instance.knapsack_capacities or ())
    placed, count = result.placement
    if result.repeats is not None:
        repeats = np.clip(knapsacks - (np.cumsum(result.repeats) - result.repeats), 0, result.repeats)
        placed = Patterns(placed, result.repeats, np.zeros(count, np.int64)).repeated(repeats).singly().placed
    if not repair and (len(result.x), result.bin_count) != (instance.n, knapsacks):
        raise ValueError(f"initial is a Result for {len(result.x)} items and {result.bin_count} knapsacks; {ADVICE}")
    items = new_indices(result, instance, repair)[placed[1]]
    return placement(placed[0], items, placed[2] * ((items != GONE) & (placed[0] < knapsacks)))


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


def _checked_counts(listed: Any, instance: InstanceData, repair: bool) -> Integers:
    knapsacks = len(instance.knapsack_capacities or ())
    if isinstance(listed, np.ndarray) and listed.dtype == object:
        listed = as_sequence(listed.tolist(), "initial")
    given = array_or_none(listed)
    if knapsacks and (given is None or given.shape != (knapsacks, instance.n)):
        raise ValueError(f"initial must be a Result, or have a row of {instance.n} counts for each knapsack")
    if given is None or (not knapsacks and given.shape != (instance.n,)):
        found = "rows of different lengths" if given is None else f"shape {given.shape}"
        raise ValueError(f"initial must have one entry for each of {instance.n} items, not {found}")
    most = 1 if instance.copies is None and not repair else MOST_COPIES
    given = given.astype(np.int64) if given.dtype == bool else given
    if given.dtype.kind not in "iuf" or not ((given >= 0) & (given <= most) & (given == np.floor(given))).all():
        raise ValueError(f"initial must hold only {'0 and 1, or False and True' if most == 1 else 'whole numbers'}")
    return from_rows(given) if knapsacks else given.astype(np.int64)
