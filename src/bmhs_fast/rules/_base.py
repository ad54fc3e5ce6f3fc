"""What all rules have in common."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np

from .._input.frames import row_labels
from .._input.helpers import Helpers
from .._input.items import Items
from .._input.labels import check_order
from .._input.numbers import is_sequence
from .._input.rows import Rows
from .._input.terms import Term
from .._support.checks import brief, printable_name, without_warnings
from .._support.types import Integers

LISTED = 6  # entries of a rule that a message spells out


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
        mine = self.arguments()
        theirs = other.arguments()
        return mine.keys() == theirs.keys() and all(_are_equal(one, theirs[key]) for key, one in mine.items())

    def __hash__(self) -> int:
        return hash((type(self), *self.arguments()))

    def __reduce__(self) -> tuple[Any, ...]:
        return restore, (type(self), self.arguments())

    def __repr__(self) -> str:
        texts, given = [], self.arguments()
        for field in (field for field in fields(self) if field.name in given):
            one = given[field.name]
            text = abridged(one) if isinstance(one, np.ndarray | tuple) and is_sequence(one) else _in_full(one)
            texts.append(f"{field.name}={text}" if field.kw_only else text)
        return f"{type(self).__name__}({', '.join(texts)})"

    def as_rows(self, items: Items) -> Rows:
        """The rule as rows, once it has been checked against these items."""
        raise NotImplementedError

    def term(self, rows: Rows, items: Items) -> Term | None:
        """What it adds to the value, given what `as_rows` returned."""
        return None

    def called(self, unnamed: str) -> str:
        name = getattr(self, "name", None)
        return unnamed if name is None or name == "" else str(name)

    def row_texts(self, rows: list[int], items: Items) -> list[str]:
        """What these of its rows say, by the names of items and labels. Empty if it only speaks as a whole."""
        return []

    def standing(self, counts: Integers, items: Items) -> tuple[str, str]:
        """A heading, and a text that says how the rule stands with so many copies of each item."""
        raise NotImplementedError

    def standing_lines(self, counts: Integers, items: Items) -> list[tuple[str, str]]:
        """The same, in several lines where a rule has much to say."""
        return [self.standing(counts, items)]

    def columns(self) -> list[tuple[str | None, Any]]:
        """What it knows of each item, with the heading of that."""
        return []

    # The rest is for a rule whose rows say only a part of it.

    def helpers(self, most: Integers, first: int, are_determined: bool) -> Helpers | None:
        """Variables of its own, numbered from `first`, given the most copies of each item. If they `are_determined`,
        a selection should allow them only one set of values."""
        return None

    def is_kept_beyond_its_rows(self, counts: Integers) -> bool:
        return True

    @property
    def useful_copies(self) -> int:
        """Of one item, which may help to keep it although its rows do not show that."""
        return 0

    def shortage(self, most: Integers, items: Items) -> str | None:
        """Why so many copies of each item are too few for it, if it can tell."""
        return None


def restore(kind: type[Rule], arguments: dict[str, Any]) -> Rule:
    """Any doubt about its arguments was raised when the rule was first made or used."""
    with without_warnings():
        rule = kind(**arguments)
    vars(rule)["has_positions"] = False
    return rule


def _in_full(given: object) -> str:
    try:
        return repr(given)
    except (RecursionError, ValueError):  # too deep, or of too many digits
        return brief(given)


def abridged(entries: Any) -> str:
    first = entries[:LISTED].tolist() if isinstance(entries, np.ndarray) else list(entries[:LISTED])
    text = _in_full(first)
    return text if len(entries) <= LISTED else f"{text[:-1]}, ... {len(entries):,} in all]"


def listing(texts: list[str], count: int) -> str:
    return "; ".join(texts) + (f"; and {count - len(texts):,} more" if count > len(texts) else "")


def keep_column(rule: Any, field: str, column: Any, heading: str = "name") -> None:
    """Store a checked column, and what a pandas or polars one knows about itself."""
    given = getattr(rule, field)
    kept = vars(rule)
    if printable_name(kept[heading], heading) is None and isinstance(getattr(given, "name", None), str):
        kept[heading] = given.name or None
    kept[field], labels = column, row_labels(given)
    if labels is not None and rule.item_labels is not None:
        check_order({f"{field} of {type(rule).__name__}": labels, "its other column": rule.item_labels})
    elif rule.item_labels is None:
        kept["item_labels"] = labels


def check_length(rule: Rule, what: str, length: int, items: Items) -> None:
    if length != items.n:
        raise ValueError(f"{type(rule).__name__} has {length} {what} for {items.n} items")


def _are_equal(one: Any, other: Any) -> bool:
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other)  # which is false beside ragged lists, such as pairs with alternatives
    return bool(one == other)
