"""Rules from the limits on a table's columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ..rules import Distinct, Groups, Rule, Slots, Total
from .errors import ReadError, shown
from .headings import key
from .limits import EVERY_LABEL, SLOT, Limit

SEPARATORS = r"[/,;|]"  # in a list of labels


def same(label: object) -> str:
    """What two labels or names have in common if they differ only by case or spaces."""
    return key(label).replace(" ", "")


class LabelColumn:
    """Each label is spelled as it is where it first occurs. With `separators`, each cell is a list."""

    def __init__(self, heading: str, cells: Sequence[object], separators: str | None) -> None:
        self.heading, self.spelling = heading, dict[str, str]()
        if separators is None:
            self.labels: list[Any] = list(map(self._spelled, cells))
        else:
            self.labels = [list(filter(None, map(self._spelled, _parts(cell, separators)))) for cell in cells]

    def _spelled(self, cell: object) -> str | None:
        text = str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()
        return self.spelling.setdefault(same(text), text) if text and cell is not None else None

    def find(self, label: str, what: str = "has the label") -> str:
        if same(label) not in self.spelling:
            known = ", ".join(map(shown, list(self.spelling.values())[:12]))
            raise ReadError(f"no item {what} {shown(label)} in column {shown(self.heading)}; it has {known}")
        return self.spelling[same(label)]

    def sides(self, limits: Sequence[Limit]) -> dict[str, Any]:
        """A limit for one label takes the place of that for every label."""
        if len(limits) == 1 and limits[0].label in (None, EVERY_LABEL):
            return {limits[0].side: limits[0].number}
        sides: dict[str, Any] = {}
        for limit in sorted(limits, key=lambda limit: limit.label not in (None, EVERY_LABEL)):
            if limit.label is None or limit.label == EVERY_LABEL:
                sides[limit.side] = dict.fromkeys(self.spelling.values(), limit.number)
            else:
                sides.setdefault(limit.side, {})[self.find(limit.label)] = limit.number
        return sides


def _parts(cell: object, separators: str) -> Sequence[object]:
    return re.split(separators, cell) if isinstance(cell, str) else cell if isinstance(cell, list | tuple) else [cell]


def label_rules(column: LabelColumn, limits: Sequence[Limit], amounts: dict[int, tuple[str, Any]]) -> list[Rule]:
    """`amounts` has the heading and the numbers of each column that may be added up."""
    rules: list[Rule] = []
    sums = [limit for limit in limits if limit.each is None and limit.side != SLOT]
    for at in dict.fromkeys(limit.amounts for limit in sums):
        sides = column.sides([limit for limit in sums if limit.amounts == at])
        if at is None:
            rules.append(Groups(column.labels, name=column.heading, **sides))
        else:
            rules.append(Total(amounts[at][1], name=amounts[at][0], by=column.labels, by_name=column.heading, **sides))
    for limit in limits:
        if limit.each is not None:
            rules.append(Distinct(column.labels, each=limit.each, name=column.heading, **{limit.side: limit.number}))
    return rules


def slots_rule(column: LabelColumn, limits: Sequence[Limit]) -> Slots:
    slots = {column.find(str(limit.label), "can fill the slot"): limit.number for limit in limits}
    if len(slots) < len(limits):
        raise ReadError(f"a slot of column {shown(column.heading)} is given twice; give each once, with its number")
    are_plain = not any("/" in label for label in column.spelling)
    return Slots(["/".join(one) if are_plain else one for one in column.labels], slots, name=column.heading)
