"""The text before the number of a limit, such as ``club``, ``cost by department:IT`` or ``distinct team each 4``."""

from __future__ import annotations

import re
from typing import NamedTuple


class Subject(NamedTuple):
    column: str
    label: str | None = None
    amounts: str | None = None
    each: int | None = None


def readings(text: str) -> list[Subject]:
    """The plainest first, since a heading or a label may itself have a colon or one of these words."""
    found = _with_label(text)
    if distinct := re.fullmatch(r"(?i)\s*distinct\s+(.+?)(?:\s+each\s+(\d+))?\s*", text):
        found.append(Subject(distinct[1], each=int(distinct[2] or 1)))
    for word in re.finditer(r"(?i)\s+by\s+", text):
        found += [one._replace(amounts=text[: word.start()]) for one in _with_label(text[word.end() :])]
    return found


def _with_label(text: str) -> list[Subject]:
    return [Subject(text), *(Subject(text[:at], text[at + 1 :]) for at, sign in enumerate(text) if sign == ":")]
