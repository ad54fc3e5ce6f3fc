"""`at_least`, `at_most` and `exactly`: one number each, or a mapping from labels to numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any

from .._input.numbers import as_number
from .._support.checks import spelled_out
from .._support.errors import InputValueError
from .._support.types import Number
from ._base import abridged

SIDES = ("at_least", "at_most", "exactly")
_BEYOND_ANY_COUNT = 10**100  # a larger limit says no more, and could be too long to print
Range = tuple[Number, Number]


def as_count(number: Any, where: str) -> Number:
    count = as_number(number, where)
    if count < 0 or (count < math.inf and count != int(count)):
        raise InputValueError(f"{where} must be a whole number from 0 up, not {spelled_out(number)}").at(where)
    return count if count == math.inf else int(min(count, _BEYOND_ANY_COUNT))


def check_limits(rule: Any, checked: Callable[[Any, str], Number], labels: Collection[Hashable] | None = None) -> None:
    """Replace them by checked ones. Only with `labels` may they be mappings."""
    name = type(rule).__name__
    given = [side for side in SIDES if getattr(rule, side) is not None]
    if not given:
        raise InputValueError(f"{name} needs at_least, at_most or exactly")
    for side in given:
        limit, where = getattr(rule, side), f"{side} of {name}"
        if labels is not None and hasattr(limit, "items"):
            vars(rule)[side] = by_label(limit, where, checked, labels)
        else:
            vars(rule)[side] = checked(limit, where)
    if len(given) > 1 and "exactly" in given and not isinstance(rule.exactly, dict):
        raise InputValueError(f"{name} takes exactly, or else at_least and at_most, but not both").at("exactly")


def by_label(
    limits: Any, where: str, checked: Callable[[Any, str], Number], labels: Collection[Hashable]
) -> dict[Any, Number]:
    for label, _ in limits.items():
        if label not in labels:
            known = abridged(tuple(labels))
            problem = f"{where} names the label {label!r}, which no item has; the labels are {known}"
            raise InputValueError(problem).at(where)
    return {label: checked(number, f"{where} for {label!r}") for label, number in limits.items()}


def ranges_of(rule: Any, labels: Collection[Hashable] = ()) -> list[Range]:
    """One for all labels, or one for each."""
    limits = rule.at_least, rule.at_most, rule.exactly
    if dict not in map(type, limits):
        return [_range(*limits)]
    return [_range(*(one.get(label) if isinstance(one, dict) else one for one in limits)) for label in labels]


def _range(at_least: Any, at_most: Any, exactly: Any) -> Range:
    low = -math.inf if at_least is None else at_least
    high = math.inf if at_most is None else at_most
    return (low, high) if exactly is None else (max(low, exactly), min(high, exactly))


def sides_of(ranges: Sequence[Range]) -> tuple[list[Number], list[Number]]:
    """The lower limits and the upper ones, as `Rows` takes them."""
    lows, highs = [low for low, _ in ranges], [high for _, high in ranges]
    return [] if set(lows) <= {-math.inf} else lows, [] if set(highs) <= {math.inf} else highs


def limits_in_words(limits: Range) -> str:
    low, high = limits
    sides = [
        f"{side} {spelled_out(limit)}"
        for side, limit in (("at least", low), ("at most", high))
        if abs(limit) != math.inf
    ]
    return f"exactly {spelled_out(low)}" if low == high else ", ".join(sides) or "free"


def spelled(number: object, limits: Range) -> str:
    """A number, and the limits on it."""
    return f"{str(number).removesuffix('.0')} ({limits_in_words(limits)})"
