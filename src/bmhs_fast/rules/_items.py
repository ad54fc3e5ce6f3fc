"""Rules that name items: alone, or in pairs."""

from __future__ import annotations

from collections import deque
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from .._input.column import column_of
from .._input.frames import row_labels
from .._input.items import Items, as_references, has_integers
from .._input.numbers import is_sequence
from .._input.rows import Rows
from .._input.sequences import as_sequence
from .._support.checks import brief, printable_name, warn
from .._support.errors import InputValueError
from .._support.types import Array, Integers
from ._base import LISTED, Rule, listing


@dataclass(frozen=True, eq=False, repr=False)
class _Pairs(Rule):
    pairs: Any
    _: KW_ONLY
    name: str | None = None

    def __post_init__(self) -> None:
        printable_name(self.name, "name")
        pairs = as_references(self.pairs, f"the pairs of {type(self).__name__}", 2)
        vars(self).update(pairs=pairs, has_positions=has_integers(pairs))

    def _rows(self, items: Items, second: int, high: int) -> Rows:
        """Whether the first is taken, plus `second` times whether the second is, is at most `high`."""
        pairs = items.indices(self.pairs, type(self).__name__)
        amounts = np.tile(np.array([1, second], np.int64), (len(pairs), 1))
        amounts[pairs[:, 0] == pairs[:, 1]] = 1 + second, 0
        starts = np.arange(0, pairs.size + 1, 2, dtype=np.intp)
        return Rows("the pairs", starts, pairs.ravel(), amounts.ravel(), (), [high], counts_copies=False)


@dataclass(frozen=True, eq=False, repr=False)
class Conflicts(_Pairs):
    """Pairs of items, by index or name, that must not both be taken."""

    def as_rows(self, items: Items) -> Rows:
        return self._rows(items, 1, 1)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        first, second = counts[items.indices(self.pairs, "Conflicts").T] > 0
        broken = np.count_nonzero(first & second)
        return self.called("conflicts"), f"{len(first) - broken:,} of {len(first):,} kept apart"

    def row_texts(self, rows: list[int], items: Items) -> list[str]:
        return [" with ".join(map(items.short, pair)) for pair in items.indices(self.pairs[rows], "Conflicts")]


@dataclass(frozen=True, eq=False, repr=False)
class Requires(_Pairs):
    """Pairs of items, by index or name, in which the first is taken only with the second.

    The second may be a list of alternatives, of which one is enough.
    """

    _flat: ClassVar[tuple[Array, Array] | None] = (
        None  # with alternatives: all items in turn, and where each pair starts
    )

    def __post_init__(self) -> None:
        printable_name(self.name, "name")
        where = "the pairs of Requires"
        if is_sequence(self.pairs) and not isinstance(self.pairs, dict | set | frozenset):
            vars(self)["pairs"] = as_sequence(self.pairs, where, "pairs of items")
        if not _has_alternatives(self.pairs):
            super().__post_init__()
            return
        if not all(_is_pair(pair) and not is_sequence(pair[0]) for pair in self.pairs):
            raise InputValueError(f"{where} must each be an item, and another or a list of alternatives").at(where)
        pairs = [
            (
                as_references(first, where).item(),
                tuple(as_references(second, f"the alternatives for {brief(first)}").tolist()),
            )
            for first, second in self.pairs
        ]
        flat = as_references(np.array([one for first, rest in pairs for one in (first, *rest)], object), where)
        starts = np.cumsum([0, *(1 + len(rest) for _, rest in pairs)])
        vars(self).update(pairs=tuple(pairs), _flat=(flat, starts), has_positions=has_integers(flat))

    def as_rows(self, items: Items) -> Rows:
        if self._flat is None:
            return self._rows(items, -1, 0)
        listed, starts = items.indices(self._flat[0], "Requires"), self._flat[1]
        rows = np.repeat(np.arange(len(self.pairs), dtype=np.int64), np.diff(starts))
        amounts = np.zeros(len(listed), np.int64)
        amounts[np.unique(rows * items.n + listed, return_index=True)[1]] = -1  # an alternative counts once
        is_its_own = np.bincount(rows, listed == listed[starts[rows]]) > 1
        amounts[starts[:-1]] = ~is_its_own
        return Rows("the pairs", starts, listed, amounts, (), [0], counts_copies=False)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        rows = self.as_rows(items)
        met = sum(total <= 0 for total in rows.totals(column_of(counts)))
        in_use = np.count_nonzero(counts[rows.items.array[rows.starts.array[:-1]]])
        return self.called("requires"), f"{met:,} of {rows.m:,} met, {in_use:,} in use"

    def row_texts(self, rows: list[int], items: Items) -> list[str]:
        own = self.as_rows(items)
        listed = (map(items.short, own.items.array[slice(*own.starts.array[row : row + 2])]) for row in rows)
        return [f"{first} needs {' or '.join(others) or 'one of no items'}" for first, *others in listed]


def _has_alternatives(pairs: Any) -> bool:
    if (
        not is_sequence(pairs)
        or isinstance(pairs, dict)
        or (isinstance(pairs, np.ndarray) and not pairs.dtype.hasobject)
    ):
        return False
    return any(_is_pair(pair) and is_sequence(pair[1]) for pair in pairs)


def _is_pair(pair: Any) -> bool:
    if isinstance(pair, range):
        return len(pair[:3]) == 2  # `len` refuses a huge one
    is_array = isinstance(pair, np.ndarray) and pair.ndim > 0
    return (is_array or isinstance(pair, tuple | list | deque)) and len(pair) == 2


@dataclass(frozen=True, eq=False, repr=False)
class _Listed(Rule):
    items: Any
    _: KW_ONLY
    name: str | None = None
    _taken: ClassVar[bool]
    _mask_length: ClassVar[int | None] = None

    def __post_init__(self) -> None:
        printable_name(self.name, "name")
        listed = as_references(self.items, f"the items of {type(self).__name__}", is_mask_allowed=True)
        if listed.dtype == bool:
            vars(self).update(
                _mask_length=len(listed), item_labels=row_labels(self.items), items=np.flatnonzero(listed)
            )
            self.items.flags.writeable = False
        else:
            vars(self).update(items=listed, has_positions=has_integers(listed))

    def indices(self, items: Items, user: str) -> Array:
        """Of the listed items. `user` is what a message calls the list."""
        if self._mask_length not in (None, items.n):
            raise InputValueError(f"{user} has {self._mask_length} entries in its mask for {items.n} items").at("items")
        if self.has_positions and self.items.dtype != object:
            distinct = set(self.items.tolist())
            if distinct <= {0, 1} and len(distinct) < len(self.items) and len(self.items) >= min(items.n, 3):
                warn(
                    f"{user} has only 0 and 1, which looks like a mask but is taken as the positions of items; for a "
                    "mask, convert it to bool"
                )
        return items.indices(self.items, user)

    def as_rows(self, items: Items) -> Rows:
        listed = self.indices(items, type(self).__name__)
        starts = np.arange(len(listed) + 1, dtype=np.intp)
        ones = np.ones(len(listed), np.int64)
        if self._taken:
            return Rows("the counts", starts, listed, ones, lows=[1])
        return Rows("the counts", starts, listed, ones, highs=[0])

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        listed = items.indices(self.items, type(self).__name__)
        text = listing([items.short(item) for item in listed[:LISTED]], len(listed))
        return self.called("included" if self._taken else "excluded"), text

    def row_texts(self, rows: list[int], items: Items) -> list[str]:
        return list(map(items.short, items.indices(self.items[rows], type(self).__name__)))


@dataclass(frozen=True, eq=False, repr=False)
class Include(_Listed):
    """Items, by index or name, of which at least one copy must be taken."""

    _taken: ClassVar[bool] = True

    def shortage(self, most: Integers, items: Items) -> str | None:
        listed = items.indices(self.items, "Include")
        left_out = listed[most[listed] == 0]
        return (
            listing([f"{items.called(item)} cannot be taken" for item in left_out[:LISTED].tolist()], len(left_out))
            or None
        )


@dataclass(frozen=True, eq=False, repr=False)
class Exclude(_Listed):
    """Items, by index or name, that must not be taken."""

    _taken: ClassVar[bool] = False
