"""Values that only come with several items together."""

from __future__ import annotations

from collections.abc import Mapping, Set
from dataclasses import KW_ONLY, dataclass
from itertools import chain
from typing import Any, ClassVar

import numpy as np

from .._input.column import read_column
from .._input.items import Items, as_references, has_integers
from .._input.numbers import as_type, is_sequence
from .._input.rows import Rows
from .._input.sequences import as_list
from .._input.terms import Bonuses, common_type
from .._support.checks import brief, printable_name
from .._support.errors import InputTypeError, InputValueError
from .._support.types import Array, Integers
from ._base import Rule

_FORM = "each of the sets of Bonus must be a pair of some items and an amount, as in (('a', 'b'), 500)"


@dataclass(frozen=True, eq=False, repr=False)
class Bonus(Rule):
    """Amounts that are added to the value, also when minimising, if all the items of a set are chosen.

    Parameters
    ----------
    sets
        Pairs of a set of items, by index or name, and its amount, which is negative for an overlap. Or a mapping from
        tuples of items to amounts. An amount counts once, however many copies are taken.
    name
        What the bonuses are, for messages.
    """

    sets: Any
    _: KW_ONLY
    name: str | None = None
    _members: ClassVar[Array]  # of all sets in turn
    _starts: ClassVar[Array]
    _amounts: ClassVar[Array]

    def __post_init__(self) -> None:
        printable_name(self.name, "name")
        if not (isinstance(self.sets, Mapping) or is_sequence(self.sets)):
            raise InputTypeError(f"{_FORM}, in a list, not {brief(self.sets)}").at("sets")
        given = list(self.sets.items()) if isinstance(self.sets, Mapping) else as_list(self.sets, "the sets of Bonus")
        sets = list(map(_items_in, given))
        amounts = read_column([amount for _, amount in given], "the amounts of Bonus").array
        members = as_references(list(chain.from_iterable(sets)), "the items of Bonus")
        starts = np.cumsum([0, *map(len, sets)], dtype=np.int64)
        flat, ends = members.tolist(), starts.tolist()
        checked = tuple(
            zip(map(tuple, map(flat.__getitem__, map(slice, ends, ends[1:]))), amounts.tolist(), strict=True)
        )
        vars(self).update(sets=checked, _members=members, _starts=starts, _amounts=amounts)
        vars(self)["has_positions"] = has_integers(members)

    def as_rows(self, items: Items) -> Rows:
        """One for each set, without limits."""
        owners = np.repeat(np.arange(len(self.sets), dtype=np.int64), np.diff(self._starts))
        owners, members = np.divmod(
            np.unique(owners * items.n + items.indices(self._members, "Bonus")), max(1, items.n)
        )
        starts = np.searchsorted(owners, np.arange(len(self.sets) + 1))
        return Rows("the bonuses", starts, members, np.ones(len(members), np.int64), counts_copies=False)

    def term(self, rows: Rows, items: Items) -> Bonuses:
        return Bonuses(rows, self._amounts)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        bonuses = self.term(self.as_rows(items), items)
        total = str(as_type(bonuses.total(counts), common_type(bonuses.number_types))).removesuffix(".0")
        earned = np.count_nonzero(bonuses.are_earned(counts))
        return self.name or "bonus", f"{total}, from {earned:,} of {len(self.sets):,} sets"


def _items_in(pair: Any) -> Any:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputValueError(f"{_FORM}, not {brief(pair)}").at("sets")
    items = pair[0]
    if type(items) is not tuple:
        if isinstance(items, Set):
            items = sorted(items, key=brief)
        elif not is_sequence(items):
            raise InputValueError(f"{_FORM}, not {brief(pair)}").at("sets")
        items = as_list(items, "an entry of sets")
    if not items:
        raise InputValueError(f"Bonus has a set without items, in {brief(pair)}").at("sets")
    return items
