"""Finding a table's header, and what each of its columns is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from .conditions import Limit, limits_of
from .errors import ReadError, option, shown
from .headings import key, role, suggests_condition, suggests_cost, suggests_quantity, without_unit
from .numerals import is_numeral
from .options import Column, Options

HEADER_ROWS = 200  # how far down a header is looked for


@dataclass(frozen=True)
class Uncalculated:
    """A workbook's formula whose value is not in the file. It is an error only if it is needed."""

    cell: str

    def error(self, line: int) -> ReadError:
        return ReadError(
            f"the formula in cell {self.cell} has not been calculated; open the workbook in a spreadsheet program, "
            "recalculate it and save it",
            line,
        )


class Row(NamedTuple):
    line: int
    cells: Sequence[object]

    def cell(self, column: int) -> object:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Columns:
    """Positions in a row, and every column's heading."""

    headings: list[str]
    value: int
    weights: list[int]
    name: int | None
    quantity: int | None
    totals: list[int]  # those that a limit adds up; any other that one names holds labels
    limits: list[Limit]


def is_header(row: Row, options: Options) -> bool:
    """Whether the row names a value column and a weight column."""
    texts = [cell for cell in row.cells[:1000] if isinstance(cell, str) and not cell.isdigit()]
    keys, roles = {spell(text) for text in texts for spell in (key, without_unit)}, set(map(role, texts))
    limited = [
        str(name).partition(":")[0]
        for side in (options.at_least, options.at_most, options.exactly)
        for name in side or ()
    ]
    costs, weights = any(map(suggests_cost, texts)), [*options.weights_named, *options.capacities_named, *limited]
    return ("value" in roles or key(options.value_column) in keys or (options.minimize and costs)) and (
        "weight" in roles or costs or any(key(name) in keys for name in weights)
    )


def find_header(rows: Sequence[Row], options: Options) -> int | None:
    """Which of the first rows is the header; -1 if the table starts without one; None if there is no table."""
    for at, row in enumerate(rows):
        if is_header(row, options):
            # A title such as "Values, weights" is followed by the real header.
            below = rows[at + 1 : at + 2]
            if not (below and is_header(below[0], options) and not any(map(is_numeral, below[0].cells))):
                return at
    return next((at - 1 for at, row in enumerate(rows) if sum(map(is_numeral, row.cells)) >= 2), None)


def _locate(column: Column, headings: list[str], line: int) -> int:
    for spelling in (key, without_unit):
        found = [at for at, heading in enumerate(headings) if spelling(heading) == key(column)]
        if len(found) > 1:
            raise ReadError(f"several columns are headed {shown(column)}; give the column's number instead", line)
        if found:
            return found[0]
    if str(column).isdecimal() and 1 <= int(column) <= len(headings):
        return int(column) - 1
    raise ReadError(f"there is no column {shown(column)}; the columns are {_listing(headings)}", line)


def _listing(headings: Sequence[str]) -> str:
    return ", ".join(map(shown, headings[:12])) + (", ..." if len(headings) > 12 else "")


def assign(header: Row, sample: Sequence[Row], options: Options) -> tuple[Columns, dict[str, str]]:
    """The columns' roles, and the full heading for each name by which a capacity was given."""
    headings, line = [str(cell).strip() or f"column {at + 1}" for at, cell in enumerate(header.cells)], header.line
    locate = partial(_locate, headings=headings, line=line)
    value, name, quantity = (
        None if given is None else locate(given)
        for given in (options.value_column, options.name_column, options.quantity_column)
    )
    weights, limited = list(map(locate, options.weights_named)), {one: locate(one) for one in options.capacities_named}
    limits = limits_of(options, locate)
    ruled = {limit.column for limit in limits}
    numeric = [
        2 * sum(is_numeral(row.cell(at)) or isinstance(row.cell(at), Uncalculated) for row in sample)
        >= sum(row.cell(at) != "" for row in sample)
        > 0
        for at in range(len(headings))
    ]
    spoken_for = {value, name, quantity, *weights, *limited.values()}
    free = _Free(
        headings, numeric, {at: role(cell) for at, cell in enumerate(header.cells) if at not in spoken_for}, line
    )

    if value is None:
        value = free.value(options.minimize, ruled)
    free.roles.pop(value, None)
    if limits and not options.has_limit and not weights:  # the rules are the only limits
        for at in set(free.having("weight")) - ruled:
            options.warn(f"the column {shown(headings[at])} is ignored, since it has no capacity", line)
    elif not weights:
        weights = free.weights(sorted(limited.values()), ruled)
    unused = [at for at in free.roles if at not in weights and at not in ruled]
    if name is None:
        texts = [at for at in unused if not numeric[at] and any(row.cell(at) != "" for row in sample)]
        named = sorted((at for at in unused if free.roles[at] == "name"), key=lambda at: _naming_rank(headings[at]))
        name = next(iter([at for at in named if at in texts] + named + texts), None)
    for at in unused:
        harmless = len(sample) < HEADER_ROWS // 2 and {key(row.cell(at)) for row in sample} <= {"", "1"}
        if suggests_quantity(headings[at]) and numeric[at] and not harmless:
            advice = f"if it holds the copies of each item, use {option('quantity_column')}"
            options.warn(f"the column {shown(headings[at])} is ignored; {advice}", line)
        elif suggests_condition(headings[at]):
            advice = f"state such rules with {option('include')}, {option('at_least')} and their like"
            options.warn(f"the column {shown(headings[at])} is ignored; {advice}", line)
    labelled = {limit.column for limit in limits if limit.label is not None}
    totals = sorted(at for at in ruled - labelled if at is not None and numeric[at])
    columns = Columns(headings, value, weights, name, quantity, totals, limits)
    return columns, {given: headings[at] for given, at in limited.items()}


class _Free(NamedTuple):
    """The columns that no option names, and what their headings suggest."""

    headings: list[str]
    numeric: list[bool]
    roles: dict[int, str | None]
    line: int

    def having(self, wanted: str) -> list[int]:
        """A column of text is left out only if one of numbers has the same role."""
        found = [at for at in self.roles if self.roles[at] == wanted]
        return [at for at in found if self.numeric[at]] or found

    def _costs(self) -> list[int]:
        return [at for at in self.roles if self.numeric[at] and suggests_cost(self.headings[at])]

    def _refuse_unclear(self, ruled: set[int | None]) -> None:
        for at in self.having("unclear"):
            if self.numeric[at] and at not in ruled:
                raise ReadError(
                    f"the column {shown(self.headings[at])} is ambiguous: it might be a value or a weight; name the "
                    f"columns to use with {option('value_column')} and {option('weight_columns')}",
                    self.line,
                )

    def value(self, minimize: bool, ruled: set[int | None]) -> int:
        found = self.having("value")
        if minimize:  # a cost, unless a rule limits it, and a value beside it makes that doubtful
            found = [at for at in found + self._costs() if at not in ruled] or found
        if not found:
            self._refuse_unclear(ruled)
        found = [at for at in found if at not in ruled] or found
        if len(found) != 1:
            problem = "several columns might be the value" if found else "no heading says which column is the value"
            among = _listing([self.headings[at] for at in found] or self.headings)
            raise ReadError(f"{problem} among {among}; name it with {option('value_column')}", self.line)
        return found[0]

    def weights(self, limited: list[int], ruled: set[int | None]) -> list[int]:
        found = self.having("weight")
        found = sorted({*limited, *(at for at in found if at not in ruled)}) or found
        if not found and len(costs := self._costs()) == 1:  # a price beside a profit, and nothing else to weigh
            return costs
        if not limited:
            self._refuse_unclear(ruled)
        if not found:
            problem = f"no heading says which column is a weight among {_listing(self.headings)}"
            raise ReadError(f"{problem}; name it with {option('weight_columns')}", self.line)
        return found


def _naming_rank(heading: str) -> int:
    return 0 if "name" in key(heading) else 2 if re.search(r"\bid\b|_id|sku|description", key(heading)) else 1
