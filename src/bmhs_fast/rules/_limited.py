"""What the rules with `at_least`, `at_most` and `exactly` have in common: rows with names, limits and totals."""

from __future__ import annotations

import math
from collections.abc import Collection, Hashable
from dataclasses import dataclass
from typing import Any, ClassVar

from .._input.column import column_of
from .._input.items import Items
from .._input.numbers import as_fraction, as_number, as_type
from .._input.rows import Rows
from .._input.terms import SoftRows, common_type
from .._support.checks import spelled_out
from .._support.errors import InputValueError
from .._support.types import Integers, Number
from ._base import Rule, restore
from ._limits import Range, limits_in_words, ranges_of, spelled


@dataclass(frozen=True, eq=False, repr=False)
class Limited(Rule):
    """Its rows are its labels, unless it has none."""

    unnamed: ClassVar[str]  # what it is called without a name
    has_whole_limits: ClassVar[bool] = False

    @property
    def _labels(self) -> Collection[Hashable] | None:
        return None

    @property
    def soft_penalty(self) -> Number | None:
        """None if its limits must be kept."""
        return getattr(self, "penalty", None)

    def limited_rows(self, items: Items) -> Rows:
        """With their limits, even if those are soft."""
        raise NotImplementedError

    def as_rows(self, items: Items) -> Rows:
        rows = self.limited_rows(items)
        if self.soft_penalty is None:
            return rows
        return Rows(rows.name, rows.starts.array, rows.items.array, rows.amounts.array)

    def term(self, rows: Rows, items: Items) -> SoftRows | None:
        if self.soft_penalty is None:
            return None
        return SoftRows(self.limited_rows(items), self.soft_penalty, self.row_names())

    def row_names(self) -> list[str]:
        name = self.called(self.unnamed)
        return [name] if self._labels is None else [f"{name}, {label}" for label in self._labels]

    def ranges(self) -> list[Range]:
        """One for each row."""
        ranges = ranges_of(self, self._labels or ())
        return ranges if self._labels is None or len(ranges) != 1 else ranges * len(self._labels)

    def totals(self, counts: Integers, items: Items) -> tuple[Number, ...]:
        return self.limited_rows(items).totals(column_of(counts))

    def with_range(self, row: int, low: Number, high: Number) -> Rule:
        """The same rule with other limits for one row."""
        if self.has_whole_limits:
            low = math.ceil(max(0, low)) if low < math.inf else low
            high = math.floor(high) if high < math.inf else high
        ranges = self.ranges()
        ranges[row] = low, high
        least = 0 if self.has_whole_limits else -math.inf
        at_least = self._as_argument([max(least, low) for low, _ in ranges])
        at_most = self._as_argument([high for _, high in ranges])
        return restore(type(self), self.arguments() | {"at_least": at_least, "at_most": at_most, "exactly": None})

    def _as_argument(self, limits: list[Number]) -> Any:
        return limits[0] if self._labels is None else dict(zip(self._labels, limits, strict=True))

    def row_texts(self, rows: list[int], items: Items) -> list[str]:
        names, ranges = self.row_names(), self.ranges()
        shown = [names[row].removeprefix(self.called(self.unnamed)).removeprefix(", ") for row in rows]
        return [f"{name} {limits_in_words(ranges[row])}".strip() for name, row in zip(shown, rows, strict=True)]

    def in_words(self, total: Number, limits: Range) -> str:
        """A row's total beside its limits, and what passing them costs."""
        text = spelled(total, limits)
        if self.soft_penalty is None or not (excess := excess_over(total, limits)):
            return text
        kind = common_type({type(excess), type(self.soft_penalty)})
        cost = as_type(as_fraction(excess) * as_fraction(self.soft_penalty), kind)
        numbers = [str(number).removesuffix(".0") for number in (excess, cost)]
        return f"{text}, {numbers[0]} {'over' if total > limits[1] else 'short'}, for a penalty of {numbers[1]}"


def difference(larger: Number, smaller: Number) -> Number:
    """Exactly, for decimals too."""
    return as_type(as_fraction(larger) - as_fraction(smaller), common_type({type(larger), type(smaller)}))


def excess_over(total: Number, limits: Range) -> Number:
    low, high = limits
    if total > high:
        return difference(total, high)
    return difference(low, total) if total < low else 0


def check_penalty(rule: Any) -> None:
    if rule.penalty is None:
        return
    kind = type(rule).__name__
    penalty = vars(rule)["penalty"] = as_number(rule.penalty, f"penalty of {kind}")
    if not 0 <= penalty < math.inf:
        advice = "it always worsens the value" if penalty < 0 else "leave it out for a limit that must be kept"
        raise InputValueError(
            f"penalty of {kind} must be a finite number from 0 up, not {spelled_out(penalty)}; {advice}"
        ).at("penalty")
    if any(low == math.inf or high == -math.inf for low, high in rule.ranges()):
        problem = f"{kind} has a penalty for a limit that every selection misses by an infinite amount"
        raise InputValueError(problem).at("penalty")
