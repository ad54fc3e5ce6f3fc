"""Columns in which each row lists the other rows that it requires, or conflicts with."""

from __future__ import annotations

import re
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from ..rules import Conflicts, Requires, Rule
from .errors import ReadError, shown
from .header import Row
from .label_rules import same

_BETWEEN_ITEMS = r"[,;\n\uff0c\uff1b\u3001]"
_BETWEEN_ALTERNATIVES = r"\||\s+or\s+"
_NOTHING = ("", "-", "\u2013", "\u2014", "none", "n/a", "na", "no", "nan")


def _text(cell: object) -> str:
    return str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


class _Keys:
    """The rows by their cells in one column."""

    def __init__(self, rows: Sequence[Row], column: int) -> None:
        self.texts = [_text(row.cell(column)) for row in rows]
        self.items: dict[str, list[int]] = {}
        for item, text in enumerate(self.texts):
            self.items.setdefault(same(text), []).append(item)

    def parts(self, cell: object, separators: str) -> list[str]:
        """A name may have a separator in it, so the longest run of parts that is a name stays whole."""
        if isinstance(cell, list | tuple):
            return list(map(_text, cell))
        pieces = re.split(f"({separators})", _text(cell))
        found, start = [], 0
        while start < len(pieces):
            ends = range(min(len(pieces), start + 9), start, -2)  # which lets a name have four separators
            end = next((end for end in ends if self._joins_a_name(pieces[start:end])), start + 1)
            found.append("".join(pieces[start:end]).strip())
            start = end + 1
        return [part for part in found if same(part) not in _NOTHING or (part and same(part) in self.items)]

    def _joins_a_name(self, pieces: list[str]) -> bool:
        """Whether the first and the last piece belong to one name, which may be one of several alternatives."""
        inner = "".join(pieces[1:-1])
        first, last = re.split(_BETWEEN_ALTERNATIVES, pieces[0])[-1], re.split(_BETWEEN_ALTERNATIVES, pieces[-1])[0]
        return same("".join(pieces)) in self.items or (len(pieces) > 1 and same(first + inner + last) in self.items)

    def find(self, text: str) -> list[int]:
        matches = self.items.get(same(text), [])
        return [item for item in matches if self.texts[item] == text] or matches


def reference_rule(
    kind: type[Requires | Conflicts], rows: Sequence[Row], column: int, heading: str, key_columns: Sequence[int]
) -> Rule:
    """The cells name the rows as one of the `key_columns` does, at best the one that knows most of what they say."""
    if not key_columns:
        raise ReadError(f"the column {shown(heading)} lists other rows, but no column gives the rows names or ids")
    readings = []
    all_keys = [_Keys(rows, at) for at in key_columns]
    for keys in all_keys:
        listed = [
            (item, keys.parts(part, _BETWEEN_ALTERNATIVES) if kind is Requires else [part])
            for item, row in enumerate(rows)
            for part in keys.parts(row.cell(column), _BETWEEN_ITEMS if kind is Requires else _BETWEEN_ITEMS + r"|\|")
        ]
        readings.append((sum(len(keys.find(text)) != 1 for _, texts in listed for text in texts), keys, listed))
    _, keys, listed = min(readings, key=lambda reading: reading[0])

    pairs: list[tuple[int, Any]] = []
    for item, texts in listed:
        others = [_one_row([keys, *all_keys], text, heading, rows[item].line) for text in texts]
        if item in others:
            raise ReadError(f"the row lists itself in the column {shown(heading)}", rows[item].line)
        pairs += [(item, others[0] if len(others) == 1 else others)] if others else []
    if kind is Conflicts:
        pairs = list(dict.fromkeys((min(pair), max(pair)) for pair in pairs))
    rule = kind(pairs, name=heading)
    vars(rule)["has_positions"] = False  # positions that were looked up are in no doubt
    return rule


def _one_row(all_keys: list[_Keys], text: str, heading: str, line: int) -> int:
    keys = next((keys for keys in all_keys if keys.find(text)), all_keys[0])
    found = keys.find(text)
    if len(found) == 1:
        return found[0]
    place = f"{shown(text)} in the column {shown(heading)}"
    if found:
        raise ReadError(f"{place} is the name of {len(found)} rows; give each a name of its own", line)
    close = get_close_matches(text, keys.texts[:100_000], 1)
    hint = f"is it {shown(close[0])}?" if close else "separate several with commas or semicolons"
    raise ReadError(f"{place} is the name of no item; {hint}", line)
