"""Tables in pandas and polars data frames."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.frames import columns_of_frame, row_labels
from .._model.numbers import Array, as_column
from ..instance import Instance
from .columns import HEADER_ROWS, Row, find_header, is_header
from .options import Options
from .stream import whole_if_possible
from .table import TOTAL, Table

FIRST_LINE = 2  # of the first row, as in a file with a header


def read_frame(frame: Any, options: Options) -> list[Instance]:
    headings, columns = list(map(str, frame.columns)), columns_of_frame(frame)
    index = row_labels(frame)
    if index is not None and (index.name is not None or index.dtype.kind not in "iu"):  # last, so numbers stay
        headings, columns = [*headings, str(index.name or "index")], [*columns, index]

    def rows(stop: int | None = None) -> Iterator[Row]:
        yield Row(FIRST_LINE - 1, headings)
        cells = [_cells(column[:stop] if stop else column) for column in columns]
        yield from (Row(line, row) for line, row in enumerate(zip(*cells, strict=True), FIRST_LINE))

    # The header is further down if the frame was read from a file with a title.
    head = [row for row in rows(HEADER_ROWS) if any(cell != "" for cell in row.cells)]
    at = find_header(head, options) or 0
    at = at if at > 0 and is_header(head[at], options) else 0
    if at == 0 and len(frame) > HEADER_ROWS:
        instance = _read_plain(columns, Table(head, options, header_at=0))
        if instance is not None:
            return [instance]
        options.warnings.clear()
    return [Table(rows(), options, header_at=at).read()]


def _numbers(column: Any) -> Array | None:
    """The column as an array, if it has a type of number and no gaps."""
    array = np.asarray(column)
    return as_column(array, "column") if array.dtype.kind in "iuf" and np.isfinite(array).all() else None


def _cells(column: Any) -> list[object]:
    """As a workbook would give them: numbers, stripped text, and empty text for whatever stands for missing."""
    column = column.to_series() if hasattr(column, "to_series") else column
    missing = np.asarray(column.isna() if hasattr(column, "isna") else column.is_null()).tolist()
    cells = column.to_list()
    if str(column.dtype).lower() == "float32":  # as typed, not as widened
        cells = [cell if gap else float(str(np.float32(cell))) for cell, gap in zip(cells, missing, strict=True)]
    return [
        "" if gap or cell != cell else cell.strip() if isinstance(cell, str) else cell
        for cell, gap in zip(cells, missing, strict=True)
    ]


def _read_plain(columns: list[Any], table: Table) -> Instance | None:
    """Read a long frame by columns. Returns None at anything irregular, for `Table.read` to deal with."""
    numbers = [whole_if_possible(found) for at in table.numeric if (found := _numbers(columns[at])) is not None]
    if not table.is_plain or len(numbers) < len(table.numeric) or any(weights.min() < 0 for weights in numbers[1:]):
        return None
    labels = {at: _cells(columns[at]) for at in (0, table.columns.name) if at is not None and at not in table.numeric}
    for cells in labels.values():
        if cells[-1] == "" or any(isinstance(cell, str) and TOTAL.fullmatch(cell) for cell in cells):
            return None
    name = table.columns.name
    return table.instance(numbers[0], numbers[1:], None if name is None else labels.get(name) or _cells(columns[name]))
