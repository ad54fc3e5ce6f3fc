"""Arguments are paired by position. These are the warnings for where their labels say otherwise."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import combinations, islice
from typing import Any

import numpy as np

from .._support.checks import warn
from .._support.errors import InputError

_MOST_COMPARED = 10  # different sets of labels; every pair of them is compared


def same_labels(one: Any, other: Any) -> bool:
    """In any order."""
    return one is not None and other is not None and len(one) == len(other) and Counter(one) == Counter(other)


def check_order(labelled: dict[str, Any]) -> bool:
    """Warn if two arguments have the same labels in different orders, and say so. None stands for no labels."""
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
            return True
    return False


def _equal(one: Any, other: Any) -> bool:
    if one is other or (hasattr(one, "equals") and hasattr(other, "equals") and one.equals(other)):
        return True
    return len(one) == len(other) and list(one) == list(other)


def are_other_numbers(labels: Sequence[Any] | None) -> bool:
    """Whether the labels are whole numbers, or spell them, and are not the positions 0 to n - 1."""
    if labels is None or not all(str(label).removesuffix(".0").isdecimal() for label in labels):
        return False
    return any(str(label).removesuffix(".0") != str(position) for position, label in enumerate(labels))


def check_item_labels(
    labelled: dict[str, Any], names: Sequence[str] | None, rules: Sequence[Any], own: Any = None
) -> None:
    """Warn where the pandas indexes of these arguments and rules, or the names, say otherwise than the positions.

    `own` is the index that the items came with.
    """
    labelled = labelled | {
        f"rules[{at}]": rule.item_labels for at, rule in enumerate(rules) if rule.item_labels is not None
    }
    has_warned = len(labelled) > 1 and check_order(labelled)
    if names is not None and labelled and not has_warned:
        _check_names(labelled, names, own)
    kind = next((type(rule).__name__ for rule in rules if rule.has_positions), None)
    if kind is not None:
        check_positions(kind, labelled | {"the names": names})


def _check_names(labelled: dict[str, Any], names: Sequence[str], own: Any) -> None:
    """Items with the index 0 to n - 1 may have a column of the same numbers as their names, so that is passed over."""
    compared = [own] if own is not None and _are_positions(own) else []
    for name, labels in labelled.items():
        if len(compared) <= _MOST_COMPARED and not any(_equal(labels, other) for other in compared):
            compared.append(labels)
            if check_order({"names": names, name: item_texts(None, labels)}):
                return


def _are_positions(labels: Any) -> bool:
    return bool(getattr(labels, "dtype", None) == np.int64 and np.array_equal(labels, np.arange(len(labels))))


def check_positions(user: str, labelled: dict[str, Any]) -> None:
    """For a rule or an argument that refers to items by integers."""
    for name, labels in labelled.items():
        if are_other_numbers(labels):
            warn(
                f"{user} has integers, which are taken as positions from 0, but the items have other numbers as "
                f"their index or names (in {name}); to go by those, give the items names and the rule strings, or "
                "give Include and Exclude a boolean mask"
            )
            return


def item_texts(names: Sequence[str] | None, labels: Any) -> Sequence[str] | None:
    """What the items are called: their names, or else their labels as text."""
    return names if names is not None or labels is None else tuple(map(str, labels))


def with_the_name(error: Exception, names: Any, indexes: Mapping[str, Any] | None) -> Exception:
    """The error names its item, if that has a name or else text for a label. The `names` have not been checked yet."""
    if not isinstance(error, InputError) or not isinstance(error.item, int):
        return error
    labels = next(iter((indexes or {}).values()), ())
    with suppress(TypeError, ValueError, RecursionError):  # for names that are missing, or faulty too
        for name in islice(labels if names is None else names, error.item, error.item + 1):
            if names is not None or isinstance(name, str):
                error.name_the_item(str(name))
    return error


def have_moved(old_names: Sequence[str] | None, old_labels: Any, names: Sequence[str] | None, labels: Any) -> bool:
    """Whether some position has an item that was elsewhere before: by the names if both have them, else by labels."""
    if old_names is None or names is None:
        if (old_names is None and old_labels is None) or (names is None and labels is None):
            return False
        if old_labels is not None and labels is not None:
            if _equal(old_labels, labels):
                return False
            old_names = names = None
    before = item_texts(old_names, old_labels) or ()
    now = item_texts(names, labels) or ()
    known = set(before) if before != now else ()
    return bool(known) and any(old != new and new in known for old, new in zip(before, now, strict=False))
