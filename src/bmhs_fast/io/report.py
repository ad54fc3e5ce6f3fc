"""An explanation as a workbook or a table, beside the columns of the user's own file."""

from __future__ import annotations

import re
from datetime import date, time, timedelta
from typing import Any, NamedTuple

from .._input.terms import unused_name
from ..instance import Instance
from ..result import plain
from .header import Row, Uncalculated

Table = list[list[Any]]
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,10})(\.[0-9]{0,6}[1-9])?")  # which a spreadsheet shows as it is written


class SourceTable(NamedTuple):
    """The table that an instance was read from."""

    header: list[object]
    rows: list[Row]  # all below the header, those that are no items too
    item_lines: list[int]
    numbers: dict[int, Any]  # for each column that was read as numbers, the items' own
    texts: set[int | None]  # the columns of names, ids and labels


def own_columns(instance: Instance, unread: Table) -> tuple[Table, list[int | None]]:
    """A header and rows, and the item of each row. Without a file's own table, they are `unread`."""
    source: SourceTable | None = vars(instance).get("source_table")
    if source is None:
        return unread, list(range(instance.n))
    item_at = {line: item for item, line in enumerate(source.item_lines)}
    items = [item_at.get(row.line) for row in source.rows]
    columns = [_column(source, at, items) for at in range(len(source.header))]
    return [list(source.header), *map(list, zip(*columns, strict=True))], items


def _column(source: SourceTable, at: int, items: list[int | None]) -> list[Any]:
    """Text becomes a number only where it was read as one, or where the whole column is plainly of numbers."""
    cells = [row.cell(at) for row in source.rows]
    written = [cell for cell in cells if isinstance(cell, str) and cell]
    are_numbers = at not in source.texts and all(map(_PLAIN_NUMBER.fullmatch, written))

    def converted(cell: object, item: int | None) -> Any:
        if cell == "" or isinstance(cell, Uncalculated):
            return None
        if not isinstance(cell, str):
            return cell if isinstance(cell, int | float | date | time | timedelta) else str(cell)
        if are_numbers:
            return float(cell) if "." in cell else int(cell)
        is_read = item is not None and at in source.numbers and re.fullmatch(r"[-+0-9.,' \xa0]+", cell)
        return plain(source.numbers[at][item]) if is_read else cell

    return list(map(converted, cells, items))


def beside(own: Table, items: list[int | None], added: Table) -> Table:
    """`added` has a header, and a row for each item. Its headings give way to the user's."""
    header = list(own[0])
    for heading in added[0]:
        header.append(unused_name(heading, [str(one).casefold() for one in header]))
    rows = zip(own[1:], items, strict=True)
    return [header, *(row + ([] if item is None else plain(added[1 + item])) for row, item in rows)]
