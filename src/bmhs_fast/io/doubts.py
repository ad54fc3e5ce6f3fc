"""Signs that a column which a rule names does not mean what the rule takes it to. Each gives a warning, or None."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any

from .errors import option, shown
from .headings import role, suggests_labels
from .label_rules import SEPARATORS, same
from .limits import EVERY_LABEL, Limit


def numbers_as_labels(heading: str, amounts: Sequence[Any], limit: Limit, has_unit: bool) -> str | None:
    """Team numbers, say, which a limit on the column would add up."""
    could_be_a_count = has_unit and limit.number in range(max(Counter(amounts).values()))
    if not could_be_a_count and not _look_like_labels(heading, amounts, limit):
        return None
    return (
        f"the numbers in column {shown(heading)} are added up, but look like labels; to count the items with each, "
        f"give the limit as {heading}:{EVERY_LABEL}={limit.number}"
    )


def _look_like_labels(heading: str, amounts: Sequence[Any], limit: Limit) -> bool:
    distinct = set(amounts)
    if any(number % 1 or number < 0 for number in distinct) or max(distinct) <= 1:  # adding up 0 and 1 is counting
        return False
    if suggests_labels(heading):
        return True
    repeated = len(distinct) < len(amounts) and role(heading) in (None, "name")
    numbered = min(distinct) <= 1 and max(distinct) - min(distinct) + 1 == len(distinct)
    return bool(repeated and 0 < limit.number <= (max(distinct) if numbered else min(distinct) - 1))


def lists_of_labels(heading: str, labels: Sequence[str | None]) -> str | None:
    """A part that also stands alone or in another place, unlike the country in "Lyon, France"."""
    parts = {label: re.split(SEPARATORS, same(label)) for label in dict.fromkeys(labels) if label is not None}
    places: dict[str, set[int | None]] = {}
    for listed in parts.values():
        for place, part in enumerate(listed):
            places.setdefault(part, set()).add(place if len(listed) > 1 else None)
    for label, listed in parts.items():
        if len(listed) > 1 and any(len(places[part]) > 1 and not part.isdecimal() for part in listed):
            return (
                f"{shown(label)} in column {shown(heading)} looks like a list of labels, but counts as one label of "
                f"its own; if it is a list, use {option('list_columns')}"
            )
    return None


def labels_given_once(heading: str, labels: Sequence[str | None]) -> str | None:
    """What is left of merged cells in a CSV file or a data frame; or no label at all."""
    given = [label for label in labels if label is not None]
    if not given:
        return f"the column {shown(heading)} is empty, so its limit applies to no item"
    if labels[0] is None or len(given) == len(labels) or len(set(given)) < len(given):
        return None
    return (
        f"each label in column {shown(heading)} occurs once, and the items with an empty cell are in no group; if a "
        "label also holds for the rows below it, fill it in there"
    )
