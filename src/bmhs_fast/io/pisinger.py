"""Pisinger's own ``.csv`` files of many instances."""

from __future__ import annotations

import re

import numpy as np

from ..instance import Instance
from .errors import ReadError
from .stream import Stream

_HEADER = re.compile(
    r"\s*(?P<name>[^\n]*)\n\s*n[ ,]+(?P<n>[^\s,]+)[ ,]*\n\s*c[ ,]+(?P<c>[^\s,]+)[ ,]*\n"
    r"\s*z[ ,]+(?P<z>[^\s,]+)[ ,]*\n\s*time[^\n]*\n",
    re.IGNORECASE,
)
_START = re.compile(r"^[ ,]*[^\s,][^\n]*\n\s*n[ ,]+\d+[ ,]*\n\s*c[ ,]+\d+[ ,]*\n\s*z\b", re.IGNORECASE | re.MULTILINE)
_AS_PUBLISHED = str.maketrans(";\t", ",,", '"')  # undoes a trip through a spreadsheet
_END = re.compile(r"-----+,*")
_BLANK = re.compile(r"[\s,]*")


def looks_like_pisinger(text: str) -> bool:
    return _START.search(text[:1000].translate(_AS_PUBLISHED)) is not None


def read_pisinger(text: str) -> list[Instance]:
    """Each instance: a name; ``n``, ``c``, ``z`` and ``time`` lines; ``i,p,w,x`` rows; ``-----``."""
    text = text.translate(_AS_PUBLISHED)
    first = _START.search(text[:1000])
    at = first.start() if first and not _END.search(text, 0, first.start()) else 0  # past any title
    instances, line = [], 1 + text.count("\n", 0, at)
    while (blank := _BLANK.match(text, at)) and blank.end() < len(text):
        line += text.count("\n", at, blank.end())
        header = _HEADER.match(text, blank.end())
        if header is None:
            raise ReadError("expected an instance's name, then its lines n, c, z and time", line)
        facts = Stream("\n".join(header.group("n", "c", "z")), first_line=line + 1)
        n = facts.count(0, "the number of items")
        facts.check_size(0, n)
        facts.need(3, "the header")
        line += header[0].count("\n")
        end = _END.search(text, header.end())
        if end is None:
            last = line + text.rstrip().count("\n", header.end())
            raise ReadError("the instance is not closed by -----: the file is truncated", last)
        rows = Stream(text[header.end() : end.start()].replace(",", " "), first_line=line)
        rows.check_rows(0, n, 4, "i, p, w and x")
        rows.check_end(4 * n, f"{n} items")
        if np.any(np.diff(rows.column(0, n, 4)) != 1):
            raise ReadError("the items are not numbered consecutively", line)
        values = rows.column(1, n, 4)
        weights = rows.column(2, n, 4, "weight")
        name = header["name"].strip(" ,")
        instances.append(Instance(values, weights, facts.number(1, "capacity"), optimum=facts.number(2), name=name))
        line += text.count("\n", header.end(), end.end())
        at = end.end()
    return instances
