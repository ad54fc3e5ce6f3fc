"""Finding a table's header, and what each of its columns is."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .errors import ReadError, option, shown
from .headings import key, role, suggests_condition, suggests_quantity, without_unit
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


def is_header(row: Row, options: Options) -> bool:
    """Whether the row names a value column and a weight column."""
    texts = [cell for cell in row.cells[:1000] if isinstance(cell, str) and not cell.isdigit()]
    keys, roles = {spell(text) for text in texts for spell in (key, without_unit)}, set(map(role, texts))
    weights = [*options.weights_named, *options.capacities_named]
    return ("value" in roles or key(options.value_column) in keys) and (
        "weight" in roles or any(key(name) in keys for name in weights)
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
    headings = [str(cell).strip() or f"column {at + 1}" for at, cell in enumerate(header.cells)]
    line = header.line
    value = None if options.value_column is None else _locate(options.value_column, headings, line)
    name = None if options.name_column is None else _locate(options.name_column, headings, line)
    weights = [_locate(column, headings, line) for column in options.weights_named]
    limited = {given: _locate(given, headings, line) for given in options.capacities_named}
    spoken_for = {value, name, *weights, *limited.values()}
    numeric = [
        2 * sum(is_numeral(row.cell(at)) or isinstance(row.cell(at), Uncalculated) for row in sample)
        >= sum(row.cell(at) != "" for row in sample)
        > 0
        for at in range(len(headings))
    ]
    roles = {at: role(cell) for at, cell in enumerate(header.cells) if at not in spoken_for}

    def having(wanted: str) -> list[int]:
        """A column of text is left out only if one of numbers has the same role."""
        found = [at for at in roles if roles[at] == wanted]
        return [at for at in found if numeric[at]] or found

    unclear = [at for at in having("unclear") if numeric[at]]
    others = [at for at in roles if numeric[at] and roles[at] not in ("value", "name")]
    if (
        not (weights or limited or having("weight"))
        and (value is not None or having("value"))
        and others == unclear[:1]
    ):
        weights = others  # a price beside a profit, and nothing else that could be the weight
    if unclear and ((value is None and not having("value")) or not (weights or limited)):
        raise ReadError(
            f"the column {shown(headings[unclear[0]])} is ambiguous: it might be a value or a weight; name the "
            f"columns to use with {option('value_column')} and {option('weight_columns')}",
            line,
        )
    if value is None:
        found = having("value")
        if len(found) != 1:
            problem = "several columns might be the value" if found else "no heading says which column is the value"
            among = _listing([headings[at] for at in found] or headings)
            raise ReadError(f"{problem} among {among}; name it with {option('value_column')}", line)
        value = found[0]
    if not weights:
        weights = sorted({*having("weight"), *limited.values()})
    if not weights:
        problem = f"no heading says which column is a weight among {_listing(headings)}"
        raise ReadError(f"{problem}; name it with {option('weight_columns')}", line)
    if name is None:
        unused = [at for at in roles if at != value and at not in weights]
        texts = [at for at in unused if not numeric[at] and any(row.cell(at) != "" for row in sample)]
        named = sorted((at for at in unused if roles[at] == "name"), key=lambda at: _naming_rank(headings[at]))
        name = next(iter([at for at in named if at in texts] + named + texts), None)
    for at in roles.keys() - {value, *weights}:
        cells = {key(row.cell(at)) for row in sample}
        harmless = len(sample) < HEADER_ROWS // 2 and cells <= {"", "1"}
        if (suggests_quantity(headings[at]) and numeric[at] and not harmless) or suggests_condition(headings[at]):
            options.warn(
                f"the column {shown(headings[at])} is ignored: every row is one item, taken once or not at all", line
            )
    return Columns(headings, value, weights, name), {given: headings[at] for given, at in limited.items()}


def _naming_rank(heading: str) -> int:
    return 0 if "name" in key(heading) else 2 if re.search(r"\bid\b|_id|sku|description", key(heading)) else 1
