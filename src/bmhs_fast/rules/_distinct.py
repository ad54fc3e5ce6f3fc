"""Limits on how many labels occur in a selection."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np

from .._input.column import column_of
from .._input.groups import Labels
from .._input.helpers import Helpers
from .._input.items import Items
from .._input.rows import Rows, single_row
from .._support.checks import whole
from .._support.types import LARGEST, Array, Integers
from ._base import LISTED, check_length, keep_column, listing
from ._doubts import checked_labels
from ._limited import Limited
from ._limits import as_count, check_limits, limits_in_words, ranges_of, sides_of, spelled


@dataclass(frozen=True, eq=False, repr=False)
class Distinct(Limited):
    """Limits on the number of labels that occur among the chosen items.

    Parameters
    ----------
    labels
        As in `Groups`.
    each
        How often a label must occur to count, counting every copy.
    name
        What the labels are, for messages.
    """

    labels: Any
    _: KW_ONLY
    each: int = 1
    at_least: int | None = None
    at_most: int | None = None
    exactly: int | None = None
    name: str | None = None
    _groups: ClassVar[Labels]
    unnamed: ClassVar[str] = "labels"
    has_whole_limits: ClassVar[bool] = True

    def __post_init__(self) -> None:
        vars(self).update(_groups=checked_labels(self.labels, "Distinct"), each=whole(self.each, "each of Distinct", 1))
        keep_column(self, "labels", self._groups.of_items)
        check_limits(self, as_count)

    def limited_rows(self, items: Items) -> Rows:
        """None: its helpers say it all."""
        check_length(self, "labels", len(self.labels), items)
        nothing = np.zeros(0, np.int64)
        return Rows("the counts", np.zeros(1, np.int64), nothing, nothing)

    @property
    def label_rows(self) -> Rows:
        """One for each label, which counts the copies that have it."""
        return self._groups.rows((), ())

    def _occurrences(self, counts: Integers) -> Integers:
        totals = self.label_rows.totals(column_of(counts))
        return np.array([min(LARGEST, total) for total in totals], np.int64)

    def _occurring(self, counts: Integers) -> Array:
        return self._occurrences(counts) >= self.each

    def row_names(self) -> list[str]:
        return [f"distinct {self.called(self.unnamed)}" + (f" each {self.each}" if self.each > 1 else "")]

    def row_texts(self, rows: list[int], items: Items) -> list[str]:
        return [limits_in_words(*self.ranges()) + (f", each {self.each}" if self.each > 1 else "")]

    def totals(self, counts: Integers, items: Items) -> tuple[int]:
        return (int(self._occurring(counts).sum()),)

    def helpers(self, most: Integers, first: int, are_determined: bool) -> Helpers:
        """One for each label, which is 1 only if the label occurs often enough, or 0 only if it does not."""
        rows = self.label_rows
        ((low, high),) = ranges_of(self)
        room = self._occurrences(most)
        own, starts = first + np.arange(rows.m), rows.starts.array

        def less(amounts: Any, lows: list[int], highs: list[int]) -> Rows:
            """Each label's count, less so many times its helper."""
            entries = np.insert(rows.items.array, starts[1:], own), np.insert(rows.amounts.array, starts[1:], -amounts)
            return Rows("the counts", starts + np.arange(rows.m + 1), *entries, lows, highs)

        found = [single_row("the counts", own, np.ones(rows.m, np.int64), *sides_of([(low, high)]))]
        if low > 0 or are_determined:
            found.append(less(self.each, [0], []))
        if high < rows.m or are_determined:
            found.append(less(np.maximum(0, room - self.each + 1), [], [self.each - 1]))
        return Helpers((room >= self.each).astype(np.int64), found, self._occurring)

    def is_kept_beyond_its_rows(self, counts: Integers) -> bool:
        ((low, high),) = ranges_of(self)
        return low <= int(self._occurring(counts).sum()) <= high

    @property
    def useful_copies(self) -> int:
        return self.each

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        pairs = zip(self._groups.numbers, self._occurrences(counts).tolist(), strict=True)
        texts = [f"{label} {count}" for label, count in pairs if count >= self.each]
        (heading,) = self.row_names()
        text = spelled(len(texts), *ranges_of(self))
        return heading, f"{text}: {listing(texts[:LISTED], len(texts))}" if texts else text

    def columns(self) -> list[tuple[str | None, Any]]:
        return [(self.name, self.labels)]
