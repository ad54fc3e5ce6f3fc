"""Limits on how many items are taken, or on the sum of an amount: in all, or for each label."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import cycle
from typing import Any, ClassVar

import numpy as np

from .._input.column import column_of, read_column, total_of
from .._input.frames import row_labels
from .._input.groups import Labels
from .._input.items import Items
from .._input.labels import with_the_name
from .._input.numbers import as_number
from .._input.rows import Rows, dense_row
from .._support.checks import printable_name
from .._support.errors import InputError, InputTypeError
from .._support.types import Integers, Number
from ._base import LISTED, check_length, keep_column, listing
from ._doubts import checked_labels
from ._limited import Limited, check_penalty
from ._limits import as_count, check_limits, ranges_of, sides_of, spelled

_IN_ONE_LINE = 20  # labels


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Count(Limited):
    """Limits on the number of items, counting every copy. `penalty` and `name` are as in `Total`."""

    at_least: int | None = None
    at_most: int | None = None
    exactly: int | None = None
    name: str | None = None
    penalty: Number | None = None
    unnamed: ClassVar[str] = "count"
    has_whole_limits: ClassVar[bool] = True

    def __post_init__(self) -> None:
        printable_name(self.name, "name")
        check_limits(self, as_count)
        check_penalty(self)

    def limited_rows(self, items: Items) -> Rows:
        return dense_row("the counts", column_of(np.ones(items.n, np.int64)), *sides_of(ranges_of(self)))

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        return self.called(self.unnamed), self.in_words(sum(counts[counts > 0].tolist()), *ranges_of(self))


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Limited):
    """Limits on the number of items with each label, counting every copy.

    Parameters
    ----------
    labels
        One for each item, or a list of those that it counts under; a tuple is one label. An item whose label is None,
        NaN or blank is in no group.
    at_least, at_most, exactly
        One number for every group, or a mapping from labels to numbers, which leaves the other labels free.
    name
        What the labels are, for messages.
    penalty
        As in `Total`, for each group.
    """

    labels: Any
    _: KW_ONLY
    at_least: int | Mapping[Any, int] | None = None
    at_most: int | Mapping[Any, int] | None = None
    exactly: int | Mapping[Any, int] | None = None
    name: str | None = None
    penalty: Number | None = None
    _groups: ClassVar[Labels]
    unnamed: ClassVar[str] = "groups"
    has_whole_limits: ClassVar[bool] = True

    def __post_init__(self) -> None:
        vars(self)["_groups"] = groups = checked_labels(self.labels, "Groups")
        keep_column(self, "labels", groups.of_items)
        check_limits(self, as_count, groups.numbers)
        check_penalty(self)

    @property
    def _labels(self) -> Collection[Hashable]:
        return self._groups.numbers

    def limited_rows(self, items: Items) -> Rows:
        check_length(self, "labels", len(self.labels), items)
        return self._groups.rows(*sides_of(ranges_of(self, self._groups.numbers)))

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        labels, sums = self._groups.numbers, self.totals(counts, items)
        if len(ranges := ranges_of(self, labels)) == 1 and len(labels) > LISTED and self.penalty is None:
            seen = " to ".join(map(str, sorted({min(sums), max(sums)})))
            return self.name or "groups", spelled(f"{seen} in each of {len(labels):,}", *ranges)
        texts = [f"{label} {text}" for label, text in _each_label(self, self._groups, sums[:_IN_ONE_LINE])]
        return self.name or "groups", listing(texts, len(labels))

    def shortage(self, most: Integers, items: Items) -> str | None:
        labels, able = self._groups.numbers, self.totals(most, items)
        lows = cycle(low for low, _ in ranges_of(self, labels))
        short = [(label, low, count) for label, low, count in zip(labels, lows, able, strict=False) if count < low]
        texts = [
            f"{self.name or 'the group'} {label!r} needs {low:,}, but "
            + (f"only {count:,} can be taken" if count else "none of its items can be taken")
            for label, low, count in short[:LISTED]
        ]
        return listing(texts, len(short)) or None

    def columns(self) -> list[tuple[str | None, Any]]:
        return [(self.name, self.labels)]


@dataclass(frozen=True, eq=False, repr=False)
class Total(Limited):
    """Limits on the sum of an amount, of any sign, over the items and their copies.

    Parameters
    ----------
    amounts
        One number for each item. Decimals stay exact, so an exact sum of cents is exact.
    by
        Labels as in `Groups`, for a sum of its own for each. The limits may then be mappings, as there.
    name, by_name
        What the amounts and the labels are, for messages.
    penalty
        Makes the limits soft: they may be passed, but each unit outside them worsens the value by so much.
    """

    amounts: Any
    _: KW_ONLY
    at_least: Number | Mapping[Any, Number] | None = None
    at_most: Number | Mapping[Any, Number] | None = None
    exactly: Number | Mapping[Any, Number] | None = None
    name: str | None = None
    by: Any = None
    by_name: str | None = None
    penalty: Number | None = None
    _groups: ClassVar[Labels | None] = None
    unnamed: ClassVar[str] = "total"

    def __post_init__(self) -> None:
        try:
            keep_column(self, "amounts", read_column(self.amounts, "amounts").array)
        except InputError as error:
            raise with_the_name(error, None, {"amounts": row_labels(self.amounts)}) from None
        if self.by is None:
            if any(isinstance(limit, Mapping) for limit in (self.at_least, self.at_most, self.exactly)):
                raise InputTypeError("Total has limits for labels, but no labels; give each item's as by=").at("by")
            check_limits(self, as_number)
        else:
            vars(self)["_groups"] = groups = checked_labels(self.by, "Total", argument="by")
            keep_column(self, "by", groups.of_items, "by_name")
            check_limits(self, as_number, groups.numbers)
        check_penalty(self)

    @property
    def _labels(self) -> Collection[Hashable] | None:
        return None if self._groups is None else self._groups.numbers

    def limited_rows(self, items: Items) -> Rows:
        check_length(self, "amounts", len(self.amounts), items)
        name = f"the amounts of {self.name!r}" if self.name else "the amounts of a Total"
        if self._groups is None:
            return dense_row(name, column_of(self.amounts), *sides_of(ranges_of(self)))
        check_length(self, "labels", len(self.by), items)
        rows = self._groups.rows(*sides_of(ranges_of(self, self._groups.numbers)))
        return Rows(name, rows.starts.array, rows.items.array, self.amounts[rows.items.array], rows.lows, rows.highs)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        if self._groups is None:
            return self.name or "total", self.in_words(total_of(self.amounts, counts), *ranges_of(self))
        texts = [" ".join(line) for line in self.standing_lines(counts, items)]
        return self.name or "total", listing(texts[:_IN_ONE_LINE], len(texts))

    def standing_lines(self, counts: Integers, items: Items) -> list[tuple[str, str]]:
        if self._groups is None:
            return [self.standing(counts, items)]
        lines = _each_label(self, self._groups, self.totals(counts, items))
        return [(f"{self.name or 'total'}, {label}", text) for label, text in lines]

    def columns(self) -> list[tuple[str | None, Any]]:
        return [(self.name, self.amounts), (self.by_name, self.by)]


def _each_label(rule: Limited, groups: Labels, sums: tuple[Number, ...]) -> list[tuple[object, str]]:
    each = zip(groups.numbers, sums, rule.ranges(), strict=False)
    return [(label, rule.in_words(total, limits)) for label, total, limits in each]
