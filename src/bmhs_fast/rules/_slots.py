"""Slots to be filled, by items that may each fill one of several.

By Hall's theorem, the items can fill the slots exactly if they are as many, and no set of slots has fewer places than
there are items confined to it. Where few sets matter, each is a row. Otherwise helpers count the copies of each kind
of item in each slot.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from .._input.groups import Labels
from .._input.helpers import Helpers
from .._input.items import Items
from .._input.numbers import is_sequence
from .._input.rows import Rows
from .._input.sequences import as_list
from .._support.checks import brief, whole
from .._support.errors import InputTypeError, InputValueError, blamed
from .._support.types import Array, Integers
from ..result import Result
from ._base import LISTED, Rule, abridged, check_length, keep_column, listing
from ._doubts import check_unused_slots, checked_labels
from ._matching import Filling, Kind, bit_set, fill, linked_unions, members

_MOST_SETS = 64  # of slots, beyond which their long rows cost more than helpers do


@dataclass(frozen=True, eq=False, repr=False)
class Slots(Rule):
    """Every slot is filled, and each chosen item, or copy, fills one slot that it names.

    Parameters
    ----------
    labels
        For each item, the slots that it can fill: a list, or text such as ``"PG/SG"``, which is split at ``/``. An item
        that names none of `slots` cannot be chosen.
    slots
        A mapping from each slot to the number of items in it, or a list in which a slot may be repeated.
    name
        What the labels are, for messages.
    """

    labels: Any
    slots: Any
    _: KW_ONLY
    name: str | None = None
    _kinds: ClassVar[list[Kind]]  # the first is that of the items that name no slot
    _kind_of: ClassVar[Array]  # each item's
    _sets: ClassVar[list[int] | None]  # bit sets of slots, that have a row

    def __post_init__(self) -> None:
        given = checked_labels(self.labels, "Slots", splits_text=True)
        keep_column(self, "labels", given.of_items)
        if given.has_lists:  # each distinct list as one label
            given = Labels([_SlotList(one) if isinstance(one, list) else one for one in self.labels])
        named = [_slots_in(label) for label in given.numbers]
        all_named = {slot: None for listed in named for slot in listed}
        slots = _checked_slots(self.slots, all_named)
        if len(all_named) > len(slots):
            check_unused_slots(all_named, slots)
        positions = {slot: at for at, slot in enumerate(slots) if slots[slot]}
        kinds: dict[Kind, int] = {(): 0}
        numbers = []
        for listed in named:
            kind = tuple(sorted({positions[slot] for slot in listed if slot in positions}))
            numbers.append(kinds.setdefault(kind, len(kinds)))
        kind_of = np.array([*numbers, 0])[given.groups.array]
        sets = linked_unions([*kinds][1:], _MOST_SETS)
        vars(self).update(slots=slots, _kinds=[*kinds], _kind_of=kind_of, _sets=sets)

    def filled_by(self, result: Result) -> dict[Any, list[int]]:
        """The indices of the items in each slot, with an index repeated for copies. Other ways may be just as valid."""
        if not isinstance(result, Result):
            raise InputTypeError(f"result must be a Result, not {brief(result)}").at("result")
        filled: dict[Any, list[int]] = {slot: [] for slot in self.slots}
        for slot, item, copies in self.places(result.counts):
            filled[slot] += [item] * copies
        return filled

    def places(self, counts: Integers) -> Iterator[tuple[Any, int, int]]:
        """A slot, an item, and its copies there."""
        counts = np.asarray(counts, np.int64)
        names = list(self.slots)
        if counts.shape != self._kind_of.shape:
            raise InputValueError(
                f"these Slots are for {len(self.labels)} items, but the result is for {counts.size}"
            ).at("result")
        placed, short = self._fill(counts)
        if short or sum(counts[counts > 0].tolist()) != sum(self.slots.values()):
            raise InputValueError(
                "the result does not fill these Slots; it must come from a problem with this rule"
            ).at("result")
        for item in np.flatnonzero(counts).tolist():
            left, of_its_kind = int(counts[item]), placed[self._kind_of[item]]
            for slot, room in sorted(of_its_kind.items()):
                if copies := min(left, room):
                    left = left - copies
                    of_its_kind[slot] = room - copies
                    yield names[slot], item, copies

    def _supply(self, counts: Integers) -> list[int]:
        supply = [0] * len(self._kinds)
        taken = np.flatnonzero(counts)
        for kind, copies in zip(self._kind_of[taken].tolist(), counts[taken].tolist(), strict=True):
            supply[kind] += copies
        return supply

    def _fill(self, counts: Integers) -> Filling:
        return fill(self._kinds, self._supply(counts), list(self.slots.values()))

    def as_rows(self, items: Items) -> Rows:
        check_length(self, "labels", len(self.labels), items)
        sizes = list(self.slots.values())
        if self._sets:
            sets, places = self._sets, [sum(sizes[slot] for slot in members(one)) for one in self._sets]
            kinds = np.array(list(map(bit_set, self._kinds)), np.int64 if len(sizes) < 63 else object)
        else:  # all slots count as one
            sets, places = [1], [sum(sizes)]
            kinds = np.minimum(np.arange(len(self._kinds)), 1)
        shared = kinds & np.array([*sets, 0], kinds.dtype)[:, None]  # the last row is for those that name no slot
        confined = (shared == kinds) & (kinds != 0)
        confined[-1, 0] = True
        rows, entries = np.divmod(np.flatnonzero(confined[:, self._kind_of]), items.n)
        # A set that shares no kind of item with other slots must be filled by those confined to it.
        are_closed = (confined | (shared == 0)).all(axis=1).tolist()
        lows = [count if is_closed else 0 for count, is_closed in zip(places, are_closed, strict=False)]
        starts = np.searchsorted(rows, np.arange(len(sets) + 2))
        return Rows("the counts", starts, entries, np.ones(len(entries), np.int64), [*lows, 0], [*places, 0])

    def helpers(self, most: Integers, first: int, are_determined: bool) -> Helpers | None:
        """A row for each slot, and one for each kind of item."""
        if self._sets is not None:
            return None
        sizes = list(self.slots.values())
        n = len(self._kind_of)
        kinds = np.repeat(np.arange(len(self._kinds)), list(map(len, self._kinds)))
        slots = np.fromiter(chain.from_iterable(self._kinds), np.int64)
        own = first + np.arange(len(slots))
        rows = np.concatenate([slots, len(sizes) + kinds, len(sizes) + self._kind_of])
        entries = np.concatenate([own, own, np.arange(n)])
        amounts = np.repeat([1, -1], [2 * len(own), n])
        order = np.argsort(rows, kind="stable")
        limits = sizes + [0] * len(self._kinds)
        starts = np.searchsorted(rows[order], np.arange(len(limits) + 1))

        def values_for(counts: Integers) -> Integers:
            placed = self._fill(counts).placed
            pairs = zip(kinds.tolist(), slots.tolist(), strict=True)
            return np.array([placed[kind].get(slot, 0) for kind, slot in pairs], np.int64)

        flows = Rows("the counts", starts, entries[order], amounts[order], limits, limits)
        return Helpers(np.array(sizes, np.int64)[slots], [flows], values_for)

    def is_kept_beyond_its_rows(self, counts: Integers) -> bool:
        return self._sets is not None or not self._fill(counts).short

    def shortage(self, most: Integers, items: Items) -> str | None:
        if not (short := self._fill(most).short):
            return None
        all_names = list(self.slots)
        lacking = set(short)
        names = [all_names[slot] for slot in short]
        needed = sum(self.slots[name] for name in names)
        supply = zip(self._kinds, self._supply(most), strict=True)
        able = sum(copies for kind, copies in supply if not lacking.isdisjoint(kind))
        which = f"the slot {names[0]!r} needs" if len(names) == 1 else f"the slots {', '.join(map(repr, names))} need"
        return f"{which} {needed:,}, but only {able:,} can fill {'it' if len(names) == 1 else 'them'}"

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        texts = [" ".join(line) for line in self.standing_lines(counts, items)]
        return self.name or "slots", listing(texts, len(texts))

    def standing_lines(self, counts: Integers, items: Items) -> list[tuple[str, str]]:
        texts: dict[Any, list[str]] = {slot: [] for slot in self.slots}
        for slot, item, copies in self.places(counts):
            texts[slot].append(items.short(item) + (f" × {copies:,}" if copies > 1 else ""))
        return [(f"slot {slot}", listing(inside[:LISTED], len(inside))) for slot, inside in texts.items() if inside]

    def columns(self) -> list[tuple[str | None, Any]]:
        return [(self.name, self.labels)]


class _SlotList(tuple[Hashable, ...]):
    """Unlike a tuple of the caller's, which is one slot."""

    def __eq__(self, other: object) -> bool:
        return type(other) is _SlotList and super().__eq__(other)

    __hash__ = tuple.__hash__


def _slots_in(label: Hashable) -> Sequence[Hashable]:
    if isinstance(label, str):
        return [part.strip() for part in label.split("/")]
    return label if isinstance(label, _SlotList) else [label]


def _checked_slots(given: Any, named: dict[Hashable, None]) -> dict[Any, int]:
    if not hasattr(given, "items") and not is_sequence(given):
        raise InputTypeError(
            f"the slots of Slots must map each to its number of items, as in {{'C': 1}}, not {brief(given)}"
        ).at("slots")
    if hasattr(given, "items"):
        slots = dict(given.items())
    else:
        try:
            listed = Labels(as_list(given, "the slots of Slots"))
        except (TypeError, ValueError) as error:
            raise blamed(error, "slots") from None
        if listed.has_lists:
            raise InputTypeError("the slots of Slots must each be one label, not a list").at("slots")
        slots = dict(Counter(listed.of_items))
    if not slots:
        raise InputValueError("Slots needs at least one slot").at("slots")
    for slot in slots:
        if slot not in named:
            hint = "; text is split at '/', so name it in a list" if isinstance(slot, str) and "/" in slot else ""
            raise InputValueError(
                f"no item can fill the slot {brief(slot)}; the items name {abridged(tuple(named))}{hint}"
            ).at("slots")
    return {slot: whole(count, f"slots[{brief(slot)}]", 0) for slot, count in slots.items()}
