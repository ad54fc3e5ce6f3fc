"""Tables in pandas and polars data frames."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._input.column import read_column
from .._input.frames import columns_of_frame, row_labels
from .._input.sequences import as_array
from .._support.types import Array
from ..instance import Instance
from .header import HEADER_ROWS, Row, find_header, is_header
from .headings import key
from .options import Options
from .stream import whole_if_possible
from .table import FrameIndex, ItemTable
from .total_rows import MENTIONS_TOTAL, totals_at_the_ends

FIRST_LINE = 2  # of the first row, as in a file with a header
_LONGEST_LIST = 1000  # of labels in a cell


def read_frame(frame: Any, options: Options) -> list[Instance]:
    headings = list(map(str, frame.columns))
    columns = columns_of_frame(frame)
    index, index_at = row_labels(frame), None
    if index is not None and (index.name is not None or index.dtype.kind not in "iu"):  # last, so numbers stay
        index_at = len(columns)
        headings, columns = [*headings, str(index.name or "index")], [*columns, index]
    if index is not None and index.nlevels > 1:
        wanted = set(map(key, [*options.columns_named, *options.rule_columns])) - set(map(key, headings))
        levels = [level for level in index.names if key(level) in wanted]
        headings = [*headings, *map(str, levels)]
        columns = [*columns, *map(index.get_level_values, levels)]

    def rows(stop: int | None = None) -> Iterator[Row]:
        yield Row(FIRST_LINE - 1, headings)
        cells = [_cells(column, stop) for column in columns]
        yield from (Row(line, row) for line, row in enumerate(zip(*cells, strict=True), FIRST_LINE))

    # The header is further down if the frame was read from a file with a title.
    head = [row for row in rows(HEADER_ROWS) if any(cell != "" for cell in row.cells)]
    at = find_header(head, options) or 0
    at = at if at > 0 and is_header(head[at], options) else 0
    instance, labels = None, None if index is None else FrameIndex(index, FIRST_LINE, index_at)
    if at == 0 and len(frame) > HEADER_ROWS:
        instance = _read_plain(columns, ItemTable(head, options, header_at=0, index=labels))
    if instance is None:
        options.warnings.clear()
        instance = ItemTable(rows(), options, header_at=at, index=labels).read()
    return [instance]


def _numbers(column: Any) -> Array | None:
    """The column as an array, if it has a type of number and no gaps."""
    array = as_array(column)
    return read_column(array, "column").array if array.dtype.kind in "iuf" and np.isfinite(array).all() else None


def _cells(column: Any, stop: int | None = None) -> list[object]:
    """As a workbook would give them: numbers, stripped text, and empty text for whatever stands for missing."""
    column = column.to_series() if hasattr(column, "to_series") else column
    column = column if stop is None else column.head(stop)
    missing = np.asarray(column.isna() if hasattr(column, "isna") else column.is_null()).tolist()
    cells = ["" if gap else cell for cell, gap in zip(column.to_list(), missing, strict=True)]
    if any(isinstance(cell, float) for cell in cells):  # which may have been widened from fewer bits
        stored = as_array(column.dropna() if hasattr(column, "dropna") else column.drop_nulls()).dtype
        if stored in (np.float16, np.float32):
            cells = [stored.type(cell) if isinstance(cell, float) else cell for cell in cells]
    return list(map(_plain, cells))


def _plain(cell: object) -> object:
    if isinstance(cell, str):
        return cell.strip()
    if isinstance(cell, np.floating):
        cell = float(str(cell))  # as typed, not as widened
    elif isinstance(cell, np.integer | np.bool_):
        cell = cell.item()
    elif isinstance(cell, np.ndarray) and cell.ndim == 1 and len(cell) <= _LONGEST_LIST:
        return cell.tolist()
    elif hasattr(cell, "__array__") or hasattr(cell, "tocsr"):  # it would be compared entry by entry
        return ["an array"]
    return "" if cell != cell else cell


def _read_plain(columns: list[Any], table: ItemTable) -> Instance | None:
    """Read a long frame by columns. Returns None at anything irregular, for `ItemTable.read` to deal with."""
    numbers = [whole_if_possible(found) for at in table.numeric if (found := _numbers(columns[at])) is not None]
    if not table.is_plain or len(numbers) < len(table.numeric):
        return None
    values, weights = table.values_and_weights(numbers)
    if any(row.min() < 0 for row in weights):
        return None
    name = table.columns.name
    labels = {at: _cells(columns[at]) for at in (0, name) if at is not None and (at == name or at not in table.numeric)}
    for cells in labels.values():
        if cells[-1] == "" or any(isinstance(cell, str) and MENTIONS_TOTAL(cell) for cell in cells):
            return None
    names = None if name is None else labels[name]
    return None if totals_at_the_ends(names, numbers) else table.instance(values, weights, names)
