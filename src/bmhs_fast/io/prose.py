"""Finding a benchmark file's numbers among its titles, comments and prose."""

from __future__ import annotations

import re
from typing import NamedTuple

from .numerals import is_numeral

_HEAD_LINES = 200
# As in the OR-Library's mknap2: "problem NAME", perhaps a ruled line, and the problem's first numbers.
_LABEL = re.compile(
    r"^[ \t]*problem[ \t]+(\S+)[ \t]*\n(?:[ \t]*(?:[-+=*_#~]{3,}[ \t]*)?\n)*(?=[ \t]*[0-9]+(?:[ \t]+[0-9.]+)*[ \t]*(?://.*)?$)",
    re.IGNORECASE | re.MULTILINE,
)
_RULE = re.compile(r"^[ \t]*[-+=*_~]{3,}[ \t]*$", re.MULTILINE)
_COMMENT = re.compile(r"(?://|#).*")


class Block(NamedTuple):
    """The text of one or more problems, the number of its first line, and the name that the prose gives it."""

    text: str
    line: int
    name: str | None = None


def is_labelled(text: str) -> bool:
    return _LABEL.search(text, 0, 100_000) is not None


def blocks(text: str) -> list[Block]:
    """Each labelled problem, or else all that follows the titles. Empty if that does not start with numbers."""
    if not is_labelled(text):
        start = _first_numbers(text)
        return [] if start is None else [Block(_without_comments(text[start:]), 1 + text.count("\n", 0, start))]
    labels = list(_LABEL.finditer(text))
    found = []
    line = 1
    counted = 0
    for label, stop in zip(labels, [*(label.start() for label in labels[1:]), len(text)], strict=True):
        line = line + text.count("\n", counted, label.end())
        counted = label.end()
        body = _without_comments(text[label.end() : stop])
        rule = _RULE.search(body)
        if rule and _first_numbers(body[rule.end() :]) is None:  # else it is an error, not a problem to pass over
            body = body[: rule.start()]
        found.append(Block(body, line, label[1] if len(labels) > 1 else None))
    return found


def _without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if "#" in text or "//" in text else text


def _first_numbers(text: str) -> int | None:
    """Where the first line of numbers begins, unless a line above it could be the header of a table."""
    lines, start = text[:50_000].split("\n")[:_HEAD_LINES], 0
    for at, line in enumerate(lines):
        words = _without_comments(line).split()[:100]
        numbers = words and words[0].isdecimal() and all(map(is_numeral, words[:-1] or words))
        if numbers and not re.search(r"[;|]", _without_comments(line)):
            above = [_without_comments(title).strip() for title in lines[:at]]
            is_table = any("\t" in title or (re.search(r"[,;|]", title) and "," in line) for title in above)
            return (
                None
                if is_table or any(sum(map(is_numeral, re.split("[,;|]", title))) > 1 for title in above)
                else start
            )
        start += len(line) + 1
    return None
