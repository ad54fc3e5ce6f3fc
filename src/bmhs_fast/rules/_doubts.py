"""Warnings for labels that can be read, but that the caller probably meant otherwise."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterator, ValuesView

from .._input.groups import Labels
from .._support.checks import brief, warn
from .._support.errors import blamed

_SEPARATOR = re.compile(r"\s*[,;|/]\s*")
_ANY_SEPARATOR = re.compile(r"[\s,;|+&]+")
_LOOKED_AT = 200  # distinct labels: a mistake of these kinds shows in the first few, if not in all
_COLLECTIONS = (range, frozenset, Iterator, ValuesView)  # that can be labels, unlike lists and sets


def checked_labels(given: object, rule: str, *, splits_text: bool = False, argument: str = "labels") -> Labels:
    try:
        labels = Labels(given)
    except (TypeError, ValueError) as error:
        raise blamed(error, argument) from None
    if labels.has_lists and _are_indicators(labels):
        warn(
            f"{rule} has only true and false, or 0 and 1, in each item's list of labels, so those two are the labels; "
            "in place of a column for each label, as get_dummies makes, give each item's label, or a list of its labels"
        )
    for label in labels.unusual[:_LOOKED_AT]:
        if isinstance(label, _COLLECTIONS):
            advice = "for several labels, give a list"
        elif not splits_text and _is_made_of_others(label, labels.numbers):
            advice = "if it stands for several, give a list of them"
        else:
            continue
        warn(f"{rule} takes {brief(label)} as one label; {advice}")
        break
    return labels


def _are_indicators(labels: Labels) -> bool:
    """Rows of equal length with only 0 and 1."""
    return labels.width > 1 and labels.numbers.keys() <= {0, 1}


def _is_made_of_others(label: Hashable, labels: Collection[Hashable]) -> bool:
    """As "PG/SG" is beside "PG" and "SG", and "Lyon, France" is not beside "France"."""
    parts = _SEPARATOR.split(label) if isinstance(label, str) else ()
    return len(parts) > 1 and all(part in labels for part in parts)


def check_unused_slots(named: Collection[Hashable], slots: Collection[Hashable]) -> None:
    """An item may name a slot that is not to be filled, but that should not look like a list of those that are."""
    folded = {slot.casefold() if isinstance(slot, str) else slot for slot in slots}
    for label in named:
        if label in slots or not isinstance(label, str | tuple):
            continue
        if isinstance(label, str) and label.casefold() in folded:
            warn(f"Slots has no slot {brief(label)}, only one that differs by case, so that label fills none")
            return
        parts = _ANY_SEPARATOR.split(label.casefold()) if isinstance(label, str) else label
        if not folded.isdisjoint(parts):
            warn(
                f"Slots takes {brief(label)} as the name of one slot, which is not among the slots; for several, "
                "separate them by '/', or give a list"
            )
            return
