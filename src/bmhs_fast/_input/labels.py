"""Arguments are paired by position. These are the warnings for where their labels say otherwise."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import combinations
from typing import Any

from .._support.checks import warn

_MOST_COMPARED = 10  # different sets of labels; every pair of them is compared


def same_labels(one: Any, other: Any) -> bool:
    """In any order."""
    return one is not None and other is not None and len(one) == len(other) and Counter(one) == Counter(other)


def check_order(labelled: dict[str, Any]) -> None:
    """Warn if two arguments have the same labels in different orders. None stands for no labels."""
    distinct: dict[str, Any] = {}
    for name, labels in labelled.items():
        if labels is not None and not any(_equal(labels, other) for other in distinct.values()):
            distinct[name] = labels
            if len(distinct) > _MOST_COMPARED:
                break
    for (first, one), (second, other) in combinations(distinct.items(), 2):
        if same_labels(one, other):
            warn(
                f"{first} and {second} have the same labels in different orders, but are paired by position; "
                "to pair them by label, reindex one by the other"
            )
            return


def _equal(one: Any, other: Any) -> bool:
    if hasattr(one, "equals") and hasattr(other, "equals") and one.equals(other):
        return True
    return len(one) == len(other) and list(one) == list(other)


def are_other_numbers(labels: Sequence[Any] | None) -> bool:
    """Whether the labels are whole numbers, or spell them, and are not the positions 0 to n - 1."""
    if labels is None or not all(str(label).removesuffix(".0").isdecimal() for label in labels):
        return False
    return any(str(label).removesuffix(".0") != str(position) for position, label in enumerate(labels))


def check_item_labels(labelled: dict[str, Any], names: Sequence[str] | None, rules: Sequence[Any]) -> None:
    """Warn where the pandas indexes of these arguments and rules, or the names, say otherwise than the positions."""
    labelled = labelled | {
        f"rules[{at}]": rule.item_labels for at, rule in enumerate(rules) if rule.item_labels is not None
    }
    if len(labelled) > 1:
        check_order(labelled)
    kind = next((type(rule).__name__ for rule in rules if rule.has_positions), None)
    if kind is None:
        return
    for name, labels in (labelled | {"the names": names}).items():
        if are_other_numbers(labels):
            warn(
                f"{kind} has integers, which are taken as positions from 0, but the items have other numbers as "
                f"their index or names (in {name}); to go by those, give the items names and the rule strings, or "
                "give Include and Exclude a boolean mask"
            )
            return
