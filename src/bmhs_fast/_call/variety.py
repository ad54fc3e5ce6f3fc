"""What `differ_by` and `exposure` ask of a selection, given the earlier ones."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property
from itertools import cycle, pairwise
from typing import Any

import numpy as np

from .._input.data import InstanceData
from .._input.items import as_references, has_integers
from .._input.labels import check_positions
from .._input.numbers import is_sequence
from .._input.rows import Rows, single_row
from .._input.sequences import as_sequence
from .._run.pool import packed
from .._support.checks import real, warn, whole
from .._support.errors import InputValueError
from .._support.types import Array, Integers, Selection
from ..result import Infeasible

_HAIR = Fraction(1, 10**9)  # by which a share such as 0.29 may fall short of what was typed


class Variety:
    """Selections are compared by which items they have, however many copies."""

    def __init__(self, instance: InstanceData, k: int, differ_by: Any, exposure: Any) -> None:
        self.differ_by = None if differ_by is None else whole(differ_by, "differ_by", 1)
        self.uses_left, lost_share = _most_uses(instance, k, exposure)
        self.mistake = None if self.uses_left.any() else lost_share  # only the empty selection is left, if that
        if lost_share and not self.mistake:
            warn(lost_share)
        self.instance, self.k = instance, k
        self.earlier: list[Array] = []  # the items of each
        self.bit_sets: list[int] = []  # the same, with `differ_by`
        self.keys: set[bytes] = set()  # without it: each with its copies, so that none comes twice

    def allows(self, counts: Integers) -> bool:
        if not self.uses_left[counts > 0].all():
            return False
        if self.differ_by is None:
            return packed(counts) not in self.keys
        bits = _bit_set(counts)
        most_shared = bits.bit_count() - self.differ_by
        return all((bits & other).bit_count() <= most_shared for other in reversed(self.bit_sets))

    def add(self, counts: Integers) -> None:
        items = np.flatnonzero(counts)
        self.uses_left[items] -= 1
        self.earlier.append(items)
        if self.differ_by is None:
            self.keys.add(packed(counts))
        else:
            self.bit_sets.append(_bit_set(counts))

    def infeasible(self) -> Infeasible:
        """For when the rows allow not even a first selection."""
        banned = np.count_nonzero(self.uses_left == 0)
        return Infeasible(
            f"no selection does without the {banned:,} item(s) that exposure allows in none of the {self.k}"
        )

    @property
    def repeatable(self) -> int:
        """How many of the earlier selections `rows` still allow."""
        return 0 if self.differ_by else sum(bool(self.uses_left[items].all()) for items in self.earlier)

    @cached_property
    def _counted(self) -> tuple[Selection, int]:
        return _exact_counts(self.instance)

    def rows(self) -> list[Rows]:
        """Among items whose number is fixed, enough new ones means few enough old ones: a far shorter row."""
        spent = np.flatnonzero(self.uses_left == 0)
        rows = [single_row("the counts", spent, np.ones(len(spent), np.int64), (), [0])] if len(spent) else []
        if self.differ_by is None or not self.earlier:
            return rows
        (is_counted, count), entries = self._counted, []
        for items in self.earlier:
            is_entry = ~is_counted
            is_entry[items] = is_counted[items]
            entries.append(np.flatnonzero(is_entry))
        starts = np.cumsum([0, *map(len, entries)])
        listed = np.concatenate(entries)
        amounts = np.where(is_counted[listed], -1, 1)
        least = self.differ_by - count
        return [*rows, Rows("the counts", starts, listed, amounts, [least], (), counts_copies=False)]


def _bit_set(counts: Integers) -> int:
    return int.from_bytes(np.packbits(counts > 0).tobytes())


def _most_uses(instance: InstanceData, k: int, exposure: Any) -> tuple[Integers, str | None]:
    """For each item; and a message about the first share above zero that allows it in no selection."""
    lost: list[str] = []

    def uses(given: Any, where: str) -> int:
        share = real(given, where, 0, 1)
        count = math.floor(Fraction(share) * k + _HAIR)
        if share and not count and not lost:
            lost.append(
                f"{where} is {share:g}, which of {k:,} selection(s) rounds down to none; "
                f"ask for more selections, or give a share of at least 1/{k}"
            )
        return count

    most = np.full(instance.n, k, np.int64)
    if hasattr(exposure, "items"):
        pairs = list(exposure.items())
        references = as_references([item for item, _ in pairs], "the items of exposure")
        items = instance.items.indices(references, "exposure")
        most[items] = [uses(share, f"the exposure of {item!r}") for item, share in pairs]
        if has_integers(references):
            check_positions("exposure", {"the instance's index": instance.item_labels, "the names": instance.names})
    elif is_sequence(exposure):
        shares = as_sequence(exposure, "exposure")
        if len(shares) != instance.n:
            raise InputValueError(f"exposure has {len(shares)} shares for {instance.n} items").at("exposure")
        most[:] = [uses(share, f"exposure[{item}]") for item, share in enumerate(shares)]
    elif exposure is not None:
        most[:] = uses(exposure, "exposure")
    return most, next(iter(lost), None)


def _exact_counts(instance: InstanceData) -> tuple[Selection, int]:
    """Items of which the rules say how many are taken, and that number."""
    found = []
    for rows in instance.rule_rows:
        if rows.counts_copies and len(rows.lows) and len(rows.highs):
            starts, items = rows.starts.array, rows.items.array
            is_plain = (rows.amounts.array == 1) & (instance.copies is None or instance.copies.array[items] <= 1)
            are_plain = np.diff(np.append(0, np.cumsum(is_plain))[starts]) == np.diff(starts)
            limits = zip(are_plain.tolist(), pairwise(starts.tolist()), cycle(rows.lows), cycle(rows.highs))
            for has_only_ones, (start, stop), low, high in limits:
                if has_only_ones and low == high and low % 1 == 0:
                    found.append((items[start:stop].tolist(), int(low)))
    counted, count = set[int](), 0
    for listed, number in sorted(found, key=lambda one: -len(one[0])):
        if counted.isdisjoint(listed):
            counted.update(listed)
            count += number
    is_counted = np.zeros(instance.n, bool)
    is_counted[list(counted)] = True
    return is_counted, count
