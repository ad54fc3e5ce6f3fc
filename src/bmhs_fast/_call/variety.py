"""What `differ_by` and `exposure` ask of a selection, given the earlier ones."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._input.data import InstanceData
from .._input.items import as_references
from .._input.numbers import is_sequence
from .._input.rows import Rows, single_row
from .._support.checks import real, whole
from .._support.types import Array, Integers, Selection

_HAIR = Fraction(1, 10**9)  # by which a share such as 0.29 may fall short of what was typed


class Variety:
    """Selections are compared by which items they have, however many copies."""

    def __init__(self, instance: InstanceData, k: int, differ_by: Any, exposure: Any) -> None:
        self.differ_by = None if differ_by is None else whole(differ_by, "differ_by", 1)
        self.uses_left = _most_uses(instance, k, exposure)
        self.is_counted, self.count = _exact_counts(instance)
        self.earlier: list[Array] = []  # the items of each
        self.holders: list[list[int]] = [[] for _ in range(instance.n)]  # the earlier selections that have each item

    def allows(self, items: Array) -> bool:
        if not self.uses_left[items].all():
            return False
        if self.differ_by is None or not self.earlier:
            return True
        shared = np.bincount([holder for item in items.tolist() for holder in self.holders[item]], minlength=1)
        return bool(len(items) - shared.max() >= self.differ_by)

    def add(self, items: Array) -> None:
        self.uses_left[items] -= 1
        for item in items.tolist():
            self.holders[item].append(len(self.earlier))
        self.earlier.append(items)

    @property
    def repeatable(self) -> int:
        """How many of the earlier selections `rows` still allow."""
        return 0 if self.differ_by else sum(bool(self.uses_left[items].all()) for items in self.earlier)

    def rows(self) -> list[Rows]:
        """Among items whose number is fixed, enough new ones means few enough old ones: a far shorter row."""
        spent = np.flatnonzero(self.uses_left == 0)
        rows = [single_row("the counts", spent, np.ones(len(spent), np.int64), (), [0])] if len(spent) else []
        if self.differ_by is None or not self.earlier:
            return rows
        entries = []
        for items in self.earlier:
            is_entry = ~self.is_counted
            is_entry[items] = self.is_counted[items]
            entries.append(np.flatnonzero(is_entry))
        starts, listed = np.cumsum([0, *map(len, entries)]), np.concatenate(entries)
        amounts, least = np.where(self.is_counted[listed], -1, 1), self.differ_by - self.count
        return [*rows, Rows("the counts", starts, listed, amounts, [least], (), counts_copies=False)]


def _most_uses(instance: InstanceData, k: int, exposure: Any) -> Integers:
    def uses(share: Any, where: str) -> int:
        return math.floor(Fraction(real(share, where, 0, 1)) * k + _HAIR)

    most = np.full(instance.n, k, np.int64)
    if hasattr(exposure, "items"):
        pairs = list(exposure.items())
        items = instance.items.indices(as_references([item for item, _ in pairs], "the items of exposure"), "exposure")
        most[items] = [uses(share, f"the exposure of {item!r}") for item, share in pairs]
    elif is_sequence(exposure):
        shares = list(exposure)
        if len(shares) != instance.n:
            raise ValueError(f"exposure has {len(shares)} shares for {instance.n} items")
        most[:] = [uses(share, f"exposure[{item}]") for item, share in enumerate(shares)]
    elif exposure is not None:
        most[:] = uses(exposure, "exposure")
    return most


def _exact_counts(instance: InstanceData) -> tuple[Selection, int]:
    """Items of which the rules say how many are taken, and that number."""
    found = []
    for rows in instance.rule_rows:
        if rows.counts_copies and len(rows.lows) and len(rows.highs):
            for row in rows.singly():
                if row.lows and row.lows == row.highs and row.lows[0] % 1 == 0 and (row.amounts.array == 1).all():
                    found.append((row.items.array, int(row.lows[0])))
    is_counted, count = np.zeros(instance.n, bool), 0
    for items, number in sorted(found, key=lambda one: -len(one[0])):
        if not is_counted[items].any() and (instance.copies is None or (instance.copies.array[items] <= 1).all()):
            is_counted[items], count = True, count + number
    return is_counted, count
