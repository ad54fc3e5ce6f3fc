"""Pabulib's ``.pb`` files of participatory budgets: the sections META, PROJECTS and VOTES."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from .._model.numbers import Number
from ..instance import Instance
from . import numerals
from .columns import Row
from .delimited import delimited_rows
from .errors import ReadError, option, shown
from .headings import key
from .options import Options
from .table import Table

_SECTION = re.compile(r'^[ \t"]*(META|PROJECTS|VOTES)[ \t";,]*$', re.IGNORECASE | re.MULTILINE)
_LIMITS = re.compile(r"(?:budget|min|max)_per_\w+")


def looks_like_pabulib(text: str) -> bool:
    first = _SECTION.search(text, 0, 1000)
    return first is not None and first[1].upper() == "META"


def read_pabulib(text: str, options: Options) -> list[Instance]:
    """The projects' costs are the weights, and their votes the values unless a column is named."""
    marks = list(_SECTION.finditer(text))
    ends = [*(mark.start() for mark in marks[1:]), len(text)]
    spans = {mark[1].upper(): (mark.end(), end) for mark, end in zip(marks, ends, strict=False)}

    def section(name: str) -> list[Row]:
        start, end = spans.get(name, (0, 0))
        delimiter = next(iter(re.findall(r"[;\t,]", text[start : min(end, start + 200)])), ";")
        rows = delimited_rows(text[start:end], delimiter, first_line=1 + text.count("\n", 0, start))
        if found := [row for row in rows if any(row.cells)]:
            return found
        raise ReadError(f"the {name} section is missing or empty: the file is truncated", text.count("\n") or 1)

    meta, projects = {key(row.cell(0)): row for row in section("META")}, section("PROJECTS")
    _check_count(meta, "num_projects", projects)
    headings = list(map(key, projects[0].cells))
    if options.value_column is None and "votes" not in headings:
        projects = _with_votes(projects, section("VOTES"), meta)
    if not options.has_limit and "budget" not in meta:
        raise ReadError(f"META states no budget; give it with {option('capacity')}")
    for name in filter(_LIMITS.fullmatch, meta):
        options.warn(f"{shown(name)} is ignored: only the total budget limits the selection", meta[name].line)
    options = replace(
        options,
        capacity=options.capacity if options.has_limit else _number(meta["budget"], options),
        value_column=options.value_column or "votes",
        weight_columns=options.weights_named or "cost",
        name_column=options.name_column or ("name" if "name" in headings else 1),
        total_row=options.total_row or "keep",
    )
    return [Table(projects, options, header_at=0).read()]


def _number(row: Row, options: Options) -> Number:
    mark = options.decimal or numerals.decimal_mark([row.cell(1)])
    return numerals.parse(row.cell(1), mark, f"for {row.cell(0)}", row.line)


def _check_count(meta: dict[str, Row], name: str, rows: list[Row]) -> None:
    if name in meta and (stated := _number(meta[name], Options())) != len(rows) - 1:
        problem = f"META says that {name} is {stated}, but there are {len(rows) - 1}"
        raise ReadError(f"{problem}: the file is truncated, or the count is wrong", rows[-1].line)


def _with_votes(projects: list[Row], ballots: list[Row], meta: dict[str, Row]) -> list[Row]:
    """The projects with a last column that counts the ballots which name each."""
    _check_count(meta, "num_votes", ballots)
    header, headings = projects[0], list(map(key, ballots[0].cells))
    if "vote" not in headings:
        raise ReadError(f"there are no votes to count; name a column with {option('value_column')}", ballots[0].line)
    votes: Counter[str] = Counter()
    for ballot in ballots[1:]:
        votes.update({name.strip() for name in str(ballot.cell(headings.index("vote"))).split(",")})
    width = len(header.cells)
    counted = [
        Row(row.line, [*map(row.cell, range(width)), votes[str(row.cell(0))], *row.cells[width:]])
        for row in projects[1:]
    ]
    return [Row(header.line, [*header.cells, "votes"]), *counted]
