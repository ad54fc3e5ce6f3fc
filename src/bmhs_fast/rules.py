"""Rules that a selection must keep, besides the capacity. They combine freely in ``solve(rules=[...])``."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, ClassVar

import numpy as np

from ._input.column import Column, column_of, read_column, total_of
from ._input.frames import row_labels
from ._input.groups import numbered_labels
from ._input.items import Items, as_references, has_integers
from ._input.numbers import as_number
from ._input.rows import Rows, counting_rows, dense_row
from ._support.checks import warn
from ._support.types import Array, Integers, Number

_SIDES = ("at_least", "at_most", "exactly")
_LISTED = 6  # entries of a rule that a message spells out


@dataclass(frozen=True, eq=False, repr=False)
class Rule:
    """The base of all rules."""

    item_labels: ClassVar[Any] = None  # of the pandas column that the rule was made from
    has_positions: ClassVar[bool] = False  # whether the caller gave items as integers, which might be meant as labels

    def arguments(self) -> dict[str, Any]:
        return {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, type(self)):
            return NotImplemented
        mine, theirs = self.arguments(), other.arguments()
        return mine.keys() == theirs.keys() and all(
            np.array_equal(one, theirs[key]) if isinstance(one, np.ndarray) else one == theirs[key]
            for key, one in mine.items()
        )

    def __hash__(self) -> int:
        return hash((type(self), *self.arguments()))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), self.arguments())

    def __repr__(self) -> str:
        arguments = (
            _abridged(one) if isinstance(one, np.ndarray | tuple) else f"{key}={one!r}"
            for key, one in self.arguments().items()
        )
        return f"{type(self).__name__}({', '.join(arguments)})"

    def as_rows(self, items: Items) -> Rows:
        """The rule as rows, once it has been checked against these items."""
        raise NotImplementedError

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        """A heading, and a text that says how the rule stands with so many copies of each item."""
        raise NotImplementedError


def _restore(kind: type[Rule], arguments: dict[str, Any]) -> Rule:
    rule = kind(**arguments)
    vars(rule)["has_positions"] = False  # any doubt about them was raised when the rule was first used
    return rule


def _abridged(entries: Any) -> str:
    first = entries[:_LISTED].tolist() if isinstance(entries, np.ndarray) else list(entries[:_LISTED])
    return str(first) if len(entries) <= _LISTED else f"{str(first)[:-1]}, ... {len(entries):,} in all]"


def _listing(texts: list[str], count: int) -> str:
    return "; ".join(texts) + (f"; and {count - len(texts):,} more" if count > len(texts) else "")


def _as_count(number: Any, where: str) -> Number:
    count = as_number(number, where)
    if count < 0 or (count < math.inf and count != int(count)):
        raise ValueError(f"{where} must be a whole number from 0 up, not {number}")
    return count if count == math.inf else int(count)


def _check_limits(rule: Any, checked: Any) -> None:
    name, given = type(rule).__name__, [side for side in _SIDES if getattr(rule, side) is not None]
    if not given:
        raise ValueError(f"{name} needs at_least, at_most or exactly")
    for side in given:
        object.__setattr__(rule, side, checked(getattr(rule, side), f"{side} of {name}"))
    if len(given) > 1 and "exactly" in given and not isinstance(rule.exactly, dict):
        raise ValueError(f"{name} takes exactly, or else at_least and at_most, but not both")


def _range(at_least: Any, at_most: Any, exactly: Any) -> tuple[Number, Number]:
    low, high = -math.inf if at_least is None else at_least, math.inf if at_most is None else at_most
    return (low, high) if exactly is None else (max(low, exactly), min(high, exactly))


def _sides(low: Number, high: Number) -> tuple[list[Number], list[Number]]:
    return [] if low == -math.inf else [low], [] if high == math.inf else [high]


def _spelled(low: Number, high: Number) -> str:
    sides = [f"{side} {limit}" for side, limit in (("at least", low), ("at most", high)) if abs(limit) != math.inf]
    return f"exactly {low}" if low == high else ", ".join(sides) or "free"


def _keep_column(rule: Any, field: str, column: Any) -> None:
    """Store a checked column, and what a pandas or polars one knows about itself."""
    given = getattr(rule, field)
    if rule.name is None and isinstance(getattr(given, "name", None), str):
        object.__setattr__(rule, "name", given.name or None)
    vars(rule).update({field: column, "item_labels": row_labels(given)})


def _check_length(rule: Rule, what: str, length: int, items: Items) -> None:
    if length != items.n:
        raise ValueError(f"{type(rule).__name__} has {length} {what} for {items.n} items")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Count(Rule):
    """Limits on the number of items, counting every copy."""

    at_least: int | None = None
    at_most: int | None = None
    exactly: int | None = None

    def __post_init__(self) -> None:
        _check_limits(self, _as_count)

    def as_rows(self, items: Items) -> Rows:
        sides = _sides(*_range(self.at_least, self.at_most, self.exactly))
        return counting_rows(column_of(np.zeros(items.n, np.int64)), 1, *sides)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        (low, high), count = _range(self.at_least, self.at_most, self.exactly), sum(counts[counts > 0].tolist())
        return "count", f"{count} ({_spelled(low, high)})"


@dataclass(frozen=True, eq=False, repr=False)
class Groups(Rule):
    """Limits on the number of items with each label, counting every copy.

    Parameters
    ----------
    labels
        One for each item. An item whose label is None, NaN or blank is in no group.
    at_least, at_most, exactly
        One number for every group, or a mapping from labels to numbers, which leaves the other labels free.
    name
        What the labels are, for messages.
    """

    labels: Any
    _: KW_ONLY
    at_least: int | Mapping[Any, int] | None = None
    at_most: int | Mapping[Any, int] | None = None
    exactly: int | Mapping[Any, int] | None = None
    name: str | None = None
    _groups: ClassVar[tuple[dict[Hashable, int], Column]]  # each label's number, and each item's; -1 for none

    def __post_init__(self) -> None:
        labels, numbers, of_items = numbered_labels(self.labels)
        _keep_column(self, "labels", labels)
        vars(self)["_groups"] = numbers, of_items
        _check_limits(self, self._checked)

    def _checked(self, limit: Any, where: str) -> Any:
        if not hasattr(limit, "items"):
            return _as_count(limit, where)
        groups = self._groups[0]
        for label, _ in limit.items():
            if label not in groups:
                known = _abridged(tuple(groups))
                raise ValueError(f"{where} names the label {label!r}, which no item has; the labels are {known}")
        return {label: _as_count(number, f"{where} for {label!r}") for label, number in limit.items()}

    def _ranges(self) -> list[tuple[Number, Number]]:
        """One for all groups, or one for each."""
        limits = self.at_least, self.at_most, self.exactly
        if dict not in map(type, limits):
            return [_range(*limits)]
        return [
            _range(*(one.get(label) if isinstance(one, dict) else one for one in limits)) for label in self._groups[0]
        ]

    def as_rows(self, items: Items) -> Rows:
        _check_length(self, "labels", len(self.labels), items)
        (groups, of_items), ranges = self._groups, self._ranges()
        return counting_rows(of_items, len(groups), [low for low, _ in ranges], [high for _, high in ranges])

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        groups, ranges, sums = self._groups[0], self._ranges(), self.as_rows(items).totals(column_of(counts))
        each = ranges * len(groups) if len(ranges) == 1 else ranges
        if len(ranges) == 1 and len(groups) > _LISTED:
            seen = " to ".join(map(str, sorted({min(sums), max(sums)})))
            return self.name or "groups", f"{seen} in each of {len(groups):,} ({_spelled(*ranges[0])})"
        texts = [
            f"{label} {n} ({_spelled(*limits)})" for label, n, limits in zip(groups, sums[:20], each, strict=False)
        ]
        return self.name or "groups", _listing(texts, len(groups))


@dataclass(frozen=True, eq=False, repr=False)
class Total(Rule):
    """Limits on the sum of an amount, of any sign, over the items and their copies.

    Parameters
    ----------
    amounts
        One number for each item. Decimals stay exact, so an exact sum of cents is exact.
    name
        What the amounts are, for messages.
    """

    amounts: Any
    _: KW_ONLY
    at_least: Number | None = None
    at_most: Number | None = None
    exactly: Number | None = None
    name: str | None = None

    def __post_init__(self) -> None:
        _keep_column(self, "amounts", read_column(self.amounts, "amounts").array)
        _check_limits(self, as_number)

    def as_rows(self, items: Items) -> Rows:
        _check_length(self, "amounts", len(self.amounts), items)
        name = f"the amounts of {self.name!r}" if self.name else "the amounts of a Total"
        return dense_row(name, column_of(self.amounts), *_sides(*_range(self.at_least, self.at_most, self.exactly)))

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        low, high = _range(self.at_least, self.at_most, self.exactly)
        total = total_of(self.amounts, counts)
        text = f"{str(total).removesuffix('.0')} ({_spelled(low, high)})"
        return self.name or "total", text


@dataclass(frozen=True, eq=False, repr=False)
class _Pairs(Rule):
    pairs: Any

    def __post_init__(self) -> None:
        pairs = as_references(self.pairs, f"the pairs of {type(self).__name__}", 2)
        vars(self).update(pairs=pairs, has_positions=has_integers(pairs))

    def _rows(self, items: Items, second: int, high: int) -> Rows:
        """Whether the first is taken, plus `second` times whether the second is, is at most `high`."""
        pairs = items.indices(self.pairs, type(self).__name__)
        amounts = np.tile(np.array([1, second], np.int64), (len(pairs), 1))
        amounts[pairs[:, 0] == pairs[:, 1]] = 1 + second, 0
        starts = np.arange(0, pairs.size + 1, 2, dtype=np.intp)
        return Rows("the pairs", starts, pairs.ravel(), amounts.ravel(), (), [high], counts_copies=False)

    def _taken(self, counts: Integers, items: Items) -> Array:
        return counts[items.indices(self.pairs, type(self).__name__).T] > 0


@dataclass(frozen=True, eq=False, repr=False)
class Conflicts(_Pairs):
    """Pairs of items, by index or name, that must not both be taken."""

    def as_rows(self, items: Items) -> Rows:
        return self._rows(items, 1, 1)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        first, second = self._taken(counts, items)
        broken = np.count_nonzero(first & second)
        return "conflicts", f"{len(first) - broken:,} of {len(first):,} kept apart"


@dataclass(frozen=True, eq=False, repr=False)
class Requires(_Pairs):
    """Pairs of items, by index or name, in which the first is taken only with at least one of the second."""

    def as_rows(self, items: Items) -> Rows:
        return self._rows(items, -1, 0)

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        first, second = self._taken(counts, items)
        broken = np.count_nonzero(first & ~second)
        return "requires", f"{len(first) - broken:,} of {len(first):,} met, {first.sum():,} in use"


@dataclass(frozen=True, eq=False, repr=False)
class _Listed(Rule):
    items: Any
    _taken: ClassVar[bool]
    _mask_length: ClassVar[int | None] = None

    def __post_init__(self) -> None:
        listed = as_references(self.items, f"the items of {type(self).__name__}")
        if listed.dtype == bool:
            vars(self).update(
                _mask_length=len(listed), item_labels=row_labels(self.items), items=np.flatnonzero(listed)
            )
            self.items.flags.writeable = False
        else:
            vars(self).update(items=listed, has_positions=has_integers(listed))

    def _check_mask(self, items: Items) -> None:
        if self._mask_length is not None:
            _check_length(self, "entries in its mask", self._mask_length, items)
        elif self.has_positions and self.items.dtype != object:
            distinct = set(self.items.tolist())
            if distinct <= {0, 1} and len(distinct) < len(self.items) and len(self.items) >= min(items.n, 3):
                warn(
                    f"{type(self).__name__} has only 0 and 1, which looks like a mask but is taken as the positions "
                    "of items; for a mask, convert it to bool"
                )

    def as_rows(self, items: Items) -> Rows:
        self._check_mask(items)
        listed = items.indices(self.items, type(self).__name__)
        starts, ones = np.arange(len(listed) + 1, dtype=np.intp), np.ones(len(listed), np.int64)
        if self._taken:
            return Rows("the counts", starts, listed, ones, lows=[1])
        return Rows("the counts", starts, listed, ones, highs=[0])

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        listed = items.indices(self.items, type(self).__name__)
        text = _listing([items.short(item) for item in listed[:_LISTED]], len(listed))
        return "included" if self._taken else "excluded", text


@dataclass(frozen=True, eq=False, repr=False)
class Include(_Listed):
    """Items, by index or name, of which at least one copy must be taken."""

    _taken: ClassVar[bool] = True


@dataclass(frozen=True, eq=False, repr=False)
class Exclude(_Listed):
    """Items, by index or name, that must not be taken."""

    _taken: ClassVar[bool] = False


RULES = {kind.__name__.lower(): kind for kind in (Count, Groups, Total, Conflicts, Requires, Include, Exclude)}
