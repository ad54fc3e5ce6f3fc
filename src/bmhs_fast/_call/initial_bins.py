"""The packing that the caller gives `pack` to start from."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._bins.greedy import first_fit_decreasing
from .._bins.mending import UNKNOWN_TYPE, with_types, with_what_is_left, within_counts, within_limits, within_supply
from .._bins.progress import Packings
from .._formulation.bins import BinEncoding
from .._input.bin_checks import broken_rule
from .._input.bin_task import BinTask
from .._input.numbers import is_sequence
from .._input.sequences import as_list
from .._model.bins import BinProblem
from .._model.patterns import Patterns
from .._model.placement import placement
from .._run.state import Run
from .._support.checks import brief
from .._support.errors import blamed
from .._support.types import Integers
from ..methods import Exact
from ..result import Result
from .carrying import ADVICE, GONE, Lookup, new_indices


class WarmStart(NamedTuple):
    """One packing in two forms. The first keeps equal items in the bins that they came in."""

    of_items: Patterns
    of_sizes: Patterns

    def offer_to(self, run: Run[BinProblem]) -> None:
        """And then first fit's, which is otherwise only made while there is no packing."""
        packings = Packings(run)
        packings.offer(self.of_sizes, Exact.name)
        for packing in first_fit_decreasing(packings, run.problem.counts, run.problem.bins.supply):
            packings.offer(packing, "first fit")


def start_of(
    run: Run[BinProblem], initial: Any, repair: bool, task: BinTask, encoding: BinEncoding
) -> WarmStart | None:
    """With `repair`, it lacks some items if the stock has run out."""
    try:
        given = _as_patterns(initial, repair, task)
    except (ValueError, TypeError) as error:
        raise blamed(error, "initial") from None
    if not repair:
        _check_counts(given, task)
        _check_sets(given, task, encoding)
    if not run.problem.n:
        return None
    together, size_of = encoding.together, encoding.size_of()
    bins = run.problem.bins.only(size_of)  # with an item for each unit
    packing = within_counts(_of_units(given, encoding), together.counts)
    packing = within_supply(with_types(packing, bins), bins)
    keeps_the_rules = broken_rule(task, together.of_items(packing.placed)) is None
    packing = within_limits(packing, bins, size_of, keeps_the_rules, run.watch)
    if not repair:
        _check_complete(packing._replace(placed=together.of_items(packing.placed)), task)
    packing = with_what_is_left(packing, bins, together.counts, size_of, run.watch)
    return WarmStart(packing._replace(placed=together.of_items(packing.placed)), packing.renumbered(size_of))


def _as_patterns(initial: Any, repair: bool, task: BinTask) -> Patterns:
    """Of today's items. Some may be empty."""
    if isinstance(initial, Result):
        if initial.placement is None:
            raise ValueError("initial is a Result without bins")
        (patterns, items, copies), count = initial.placement
        items = new_indices(initial, task.instance, repair)[items]
        repeats = np.ones(count, np.int64) if initial.repeats is None else initial.repeats
        return Patterns(placement(patterns, items, copies * (items != GONE)), repeats, _types_of(initial, task))
    if isinstance(initial, Mapping):
        initial = _by_bin(initial)
    if not is_sequence(initial):
        raise TypeError(
            f"initial must be a Result, a list of bins, or a mapping from items to bins, not {brief(initial)}"
        )
    lookup = Lookup(task.instance, repair)
    parts = [_in_a_bin(number, one, lookup) for number, one in enumerate(as_list(initial, "initial"))]
    placed = np.hstack([np.zeros((3, 0), np.int64), *parts])
    return Patterns(placed, np.ones(len(parts), np.int64), np.full(len(parts), UNKNOWN_TYPE, np.int64))


def _by_bin(bin_of: Mapping[Any, Any]) -> list[list[Any]]:
    bins: dict[Any, list[Any]] = {}
    for item, label in bin_of.items():
        if not isinstance(label, str | int | np.integer):
            raise TypeError(f"initial[{brief(item)}] must be the number or the name of a bin, not {brief(label)}")
        bins.setdefault(label, []).append(item)
    return list(bins.values())


def _in_a_bin(number: int, inside: Any, lookup: Lookup) -> Integers:
    if isinstance(inside, Mapping):
        return placement(number, *lookup.copies(inside))
    if not is_sequence(inside):
        raise TypeError(f"initial[{number}] must be the items of a bin, in a list or a mapping, not {brief(inside)}")
    items = lookup.indices(as_list(inside, f"initial[{number}]"))
    return placement(number, items[items != GONE], 1)


def _types_of(result: Result, task: BinTask) -> Integers:
    """Today's type for each of its patterns: that of the same name and capacity, or else of the same name."""
    assert result.placement is not None
    if result.kinds is None or result.stock is None:
        return np.full(result.placement[1], UNKNOWN_TYPE, np.int64)
    found = []
    for before, (capacity, _, _, name) in enumerate(result.stock.types):
        named = [kind for kind, one in enumerate(task.types) if one.name == name]
        same = [kind for kind in named if task.types[kind].capacity == capacity] or (named if name else [])
        found.append(before if before in same else next(iter(same), UNKNOWN_TYPE))
    return np.array(found, np.int64)[result.kinds]


def _of_units(packing: Patterns, encoding: BinEncoding) -> Patterns:
    """A set that is kept together goes where its first item is."""
    together = encoding.together
    patterns, items, copies = packing.placed
    copies = np.where(together.is_member[items], together.unit_of[items] == items, copies)
    return packing._replace(placed=placement(patterns, items, copies))


def _check_counts(given: Patterns, task: BinTask) -> None:
    totals = given.totals(task.instance.n)
    items = task.instance.items
    for item in np.flatnonzero(totals != task.counts)[:1].tolist():
        problem = f"initial has {totals[item]:,} of {items.called(item)}, but there are {task.counts[item]:,}"
        raise items.error(f"{problem}; {ADVICE}", "initial", item)


def _check_sets(given: Patterns, task: BinTask, encoding: BinEncoding) -> None:
    together = encoding.together
    patterns, members, _ = given.placed.compress(together.is_member[given.placed[1]], axis=1)
    homes = np.zeros(task.instance.n, np.int64)
    homes[together.unit_of[members]] = patterns
    for item in members[(homes[together.unit_of[members]] != patterns) | (given.repeats[patterns] > 1)][:1].tolist():
        problem = f"it splits a set of keep_together, that of {task.instance.items.called(item)}"
        raise task.instance.items.error(f"initial is not feasible: {problem}; {ADVICE}", "initial", item)


def _check_complete(kept: Patterns, task: BinTask) -> None:
    items = task.instance.items
    for item in np.flatnonzero(kept.totals(items.n) != task.counts)[:1].tolist():
        problem = f"the bin with {items.called(item)} is too full, breaks a rule or is not in stock"
        raise items.error(f"initial is not feasible: {problem}; {ADVICE}", "initial", item)
