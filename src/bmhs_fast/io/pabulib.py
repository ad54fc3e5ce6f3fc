"""Pabulib's ``.pb`` files of participatory budgets: the sections META, PROJECTS and VOTES."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from .._input.labels import check_item_labels
from .._support.types import Number
from ..instance import Instance
from ..rules import Exclude, Total
from . import conditions, numerals
from .delimited import delimited_rows
from .errors import ReadError, option, shown
from .header import Row
from .headings import key
from .label_rules import LabelColumn, same
from .options import Options
from .table import ItemTable

_SECTION = re.compile(r'^[ \t"]*(META|PROJECTS|VOTES)[ \t";,]*$', re.IGNORECASE | re.MULTILINE)
_LIMITS = re.compile(r"(?:budget|min|max)_per_\w+|(?:min|max)_project_cost")
# For each key with budgets, the key that lists what they are for, and the projects' column that says the same.
_BUDGETS = {
    "budget_per_category": ("categories", "category"),
    "budget_per_neighborhood": ("neighborhoods", "neighborhood"),
}
_THRESHOLD = "min_project_score_threshold"
# For each `vote_type`, the column with a project's support. `votes` only counts the voters who name it.
_SUPPORT = {"approval": "votes", "choose-1": "votes", "cumulative": "score", "scoring": "score", "ordinal": "score"}


def looks_like_pabulib(text: str) -> bool:
    first = _SECTION.search(text, 0, 1000)
    return first is not None and first[1].upper() == "META"


def read_pabulib(text: str, options: Options) -> list[Instance]:
    """The projects' costs are the weights, and their support the values unless a column is named."""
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

    meta = {key(row.cell(0)): row for row in section("META")}
    projects = section("PROJECTS")
    _check_count(meta, "num_projects", projects)
    kind = key(meta["vote_type"].cell(1)) if "vote_type" in meta else "approval"
    support = _SUPPORT.get(kind, "votes")
    if kind not in _SUPPORT and options.value_column is None:
        problem = f"the vote_type {shown(kind)} is unknown, so the values are the numbers of votes"
        options.warn(f"{problem}; {option('value_column')} names another column", meta["vote_type"].line)
    threshold = _stated(meta, _THRESHOLD, 0)
    value = options.value_column or support
    for heading in dict.fromkeys(["votes", support]):
        if (heading == key(value) or (threshold and heading == support)) and not _is_complete(projects, heading):
            ids = [str(row.cell(_position(projects, "project_id", 0))) for row in projects[1:]]
            counted = _count(ids, section("VOTES"), meta, kind if heading == "score" else "approval")
            projects = _completed(projects, heading, counted)
    if not options.has_limit and "budget" not in meta:
        raise ReadError(f"META states no budget; give it with {option('capacity')}")
    budgets = [name for name in _BUDGETS if name in meta and options.category_budgets]
    if options.category_budgets and not budgets:
        raise ReadError(f"META has no {' or '.join(_BUDGETS)} for --category-budgets")
    for name in (name for name in meta if _LIMITS.fullmatch(name) and name not in budgets):
        advice = "--category-budgets (category_budgets=True in Python) keeps it" if name in _BUDGETS else ""
        options.warn(f"{shown(name)} is ignored: {advice or 'it does not limit the selection here'}", meta[name].line)

    identifier = _position(projects, "project_id", 0)
    settings = replace(
        options,
        capacity=options.capacity if options.has_limit else _number(meta["budget"], options),
        value_column=value,
        weight_columns=options.weights_named or "cost",
        name_column=options.name_column or 1 + _position(projects, "name", identifier),
        total_row=options.total_row or "keep",
        category_budgets=False,
        include=None,
        exclude=None,
        conflicts=None,
        requires=None,
    )
    table = ItemTable(projects, settings, header_at=0)
    instance = table.read()
    ids = [str(row.cell(identifier)) for row in table.items]
    rules = conditions.item_rules(options, instance.names, ids)
    values = instance.values.copy()
    if tuple(ids) != instance.names:
        check_item_labels({"project_id": ids}, None, rules)
    rules += [_budget_rule(name, meta, [projects[0], *table.items], options) for name in budgets]
    if threshold:
        at = _position(projects, support, 0)
        below = [_parsed(row.cell(at), f"in column {support!r}", row.line) < threshold for row in table.items]
        if any(below):
            values[below] = 0  # so that the published methods, which take no rules, leave them too
            rules.append(Exclude(below))
    return [instance.replace(values=values, rules=[*instance.rules, *rules]) if rules else instance]


def _budget_rule(name: str, meta: dict[str, Row], projects: list[Row], options: Options) -> Total:
    """A project in several categories counts in full under each."""
    (listing, heading), row = _BUDGETS[name], meta[name]
    labels = _listed(meta[listing].cell(1)) if listing in meta else []
    amounts = _listed(row.cell(1))
    if len(labels) != len(amounts):
        raise ReadError(f"{name} has {len(amounts)} numbers, but META lists {len(labels)} {listing}", row.line)
    at = _position(projects, heading, -1)
    cost = _position(projects, "cost", -1)
    if min(at, cost) < 0:
        raise ReadError(f"{name} needs the columns {heading!r} and 'cost' among the projects", projects[0].line)
    column = LabelColumn(heading, [one.cell(at) for one in projects[1:]], ",")
    budgets = {
        column.find(label): _parsed(amount, f"for {name}", row.line, ".")
        for label, amount in zip(labels, amounts, strict=True)
        if same(label) in column.spelling
    }
    for label in column.spelling.values():
        if label not in budgets:
            options.warn(f"the {heading} {shown(label)} is not among META's {listing}, so it has no budget", row.line)
    mark = options.decimal or numerals.decimal_mark(one.cell(cost) for one in projects[1:])
    costs = [_parsed(one.cell(cost) or 0, "in column 'cost'", one.line, mark) for one in projects[1:]]
    return Total(costs, by=column.labels, at_most=budgets, name="cost", by_name=heading)


def _position(rows: list[Row], heading: str, otherwise: int) -> int:
    return next((at for at, cell in enumerate(rows[0].cells) if key(cell) == heading), otherwise)


def _parsed(cell: object, where: str, line: int, mark: str | None = None) -> Number:
    return numerals.parse(cell, mark or numerals.decimal_mark([cell]), where, line)


def _stated(meta: dict[str, Row], name: str, otherwise: int) -> Number:
    if name not in meta or key(meta[name].cell(1)) in ("", "none", "inf"):
        return otherwise
    return _number(meta[name], Options())


def _number(row: Row, options: Options) -> Number:
    return _parsed(row.cell(1), f"for {row.cell(0)}", row.line, options.decimal)


def _check_count(meta: dict[str, Row], name: str, rows: list[Row]) -> None:
    if name in meta and (stated := _number(meta[name], Options())) != len(rows) - 1:
        problem = f"META says that {name} is {stated}, but there are {len(rows) - 1}"
        raise ReadError(f"{problem}: the file is truncated, or the count is wrong", rows[-1].line)


def _is_complete(projects: list[Row], heading: str) -> bool:
    at = _position(projects, heading, -1)
    return at >= 0 and all(row.cell(at) != "" for row in projects)


def _completed(projects: list[Row], heading: str, numbers: list[Number]) -> list[Row]:
    """With these numbers in the column's empty cells, or in a new last column."""
    width = len(projects[0].cells)
    at, rows = _position(projects, heading, width), []
    for row, filling in zip(projects, [heading, *numbers], strict=True):
        cells = [*map(row.cell, range(width)), *([""] if at == width else []), *row.cells[width:]]
        cells[at] = filling if cells[at] == "" else cells[at]
        rows.append(Row(row.line, cells))
    return rows


def _count(ids: list[str], ballots: list[Row], meta: dict[str, Row], kind: str) -> list[Number]:
    """Each project's support in ballots of this kind."""
    _check_count(meta, "num_votes", ballots)
    vote, points = (_position(ballots, heading, -1) for heading in ("vote", "points"))
    if vote < 0 or (points < 0 and kind in ("cumulative", "scoring")):
        problem = f"there are no {'votes' if vote < 0 else 'points'} to count"
        raise ReadError(f"{problem}; name a column with {option('value_column')}", ballots[0].line)
    unnamed = Decimal(str(_stated(meta, "default_score", 0))) if kind == "scoring" else 0
    first_place = int(_stated(meta, "max_length", len(ids))) if kind == "ordinal" else 0
    support: dict[str, Decimal | int] = defaultdict(int)
    for ballot in ballots[1:]:
        named = _listed(ballot.cell(vote))
        given: list[Decimal | int]
        if kind == "ordinal":  # the Borda count
            given = list(range(first_place, first_place - len(named), -1))
        elif kind in ("cumulative", "scoring"):
            given = [
                Decimal(str(_parsed(one, "among the points", ballot.line, "."))) for one in _listed(ballot.cell(points))
            ]
            if len(given) != len(named):
                raise ReadError(f"the ballot names {len(named)} projects, but has points for {len(given)}", ballot.line)
        else:
            named = list(set(named))
            given = [1] * len(named)
        for project, amount in zip(named, given, strict=True):
            support[project] += amount - unnamed
    totals = [support[project] + unnamed * (len(ballots) - 1) for project in ids]
    return [int(total) if total == int(total) else float(total) for total in totals]


def _listed(cell: object) -> list[str]:
    return [part.strip() for part in str(cell).split(",") if part.strip()]
