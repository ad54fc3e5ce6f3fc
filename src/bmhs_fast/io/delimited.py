"""Tables in CSV, TSV and the like."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..instance import Instance
from ._scan import scan
from .errors import ReadError, option, shown
from .header import HEADER_ROWS, Row, find_header, has_item_numbers, is_header
from .measures import as_measure, is_measure
from .numerals import currency_of, is_numeral
from .options import Options
from .stream import whole_if_possible
from .table import ItemTable
from .total_rows import MENTIONS_TOTAL, totals_at_the_ends

_DELIMITERS = ("\t", ";", ",", "|", "\uff0c", " ")
_NO_DELIMITER = "\x1f"  # the unit separator of ASCII, which no text has
_HEAD = 1 << 16  # characters that are enough to tell the delimiter
_WORTH_HURRYING = 1 << 14


def _lines(text: str) -> Iterator[str]:
    return (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))


def delimited_rows(text: str, delimiter: str, *, strict: bool = True, first_line: int = 1) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            stripped = [cell.strip() for cell in cells]
            # An open quote swallows the rest of the file, and takes the last newline with it.
            if strict and reader.line_num > line and any(cell.count("\n") > reader.line_num - line for cell in cells):
                raise csv.Error("a quote is never closed")
            yield Row(line + first_line - 1, stripped)
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise ReadError(
                f"the quoting is broken, or the file is truncated ({error})", line + first_line - 1
            ) from None


def _fitness(text: str, delimiter: str, options: Options) -> tuple[bool, bool, bool, int]:
    """How well this delimiter makes a table of the text's beginning."""
    rows = [row for row in islice(delimited_rows(text[:_HEAD], delimiter, strict=False), HEADER_ROWS) if any(row.cells)]
    at = find_header(rows, options)
    if at is None:
        return False, False, False, 0
    header = rows[max(0, at)]
    below = rows[at + 1 : at + 21]
    fitting = sum(len(row.cells) == len(header.cells) and has_item_numbers(row, options) for row in below)
    return fitting > 0 or delimiter != " ", is_header(header, options), delimiter != " ", fitting


def choose_delimiter(text: str, options: Options) -> str:
    if declared := re.match(r'"?sep=([^"\n])"?\n', text, re.IGNORECASE):
        return declared[1]
    if options.format == "tsv":
        return "\t"
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text[:_HEAD]]
    best = max(present, key=lambda delimiter: _fitness(text, delimiter, options), default=",")
    return _NO_DELIMITER if best in (",", " ") and _is_one_column(text, best, options) else best


def _is_one_column(text: str, delimiter: str, options: Options) -> bool:
    """Whether its commas or spaces are within numbers, as in 2,90 or $1,310.40 or 27 1/2, and no delimiters."""
    lines = islice(delimited_rows(text[:_HEAD], _NO_DELIMITER, strict=False), HEADER_ROWS)
    cells = [str(row.cell(0)) for row in lines if row.cell(0)]
    start = next((at for at, cell in enumerate(cells) if _is_one_number(cell)), len(cells))
    numbers = [cell for cell in cells[start:] if _is_one_number(cell)]
    if delimiter == " " and numbers == cells[start:] and numbers and not any(" " in cell for cell in numbers):
        return True  # only the heading has spaces, as in "Length (m)"
    if 2 * len(numbers) <= len(cells) - start or not any(delimiter in cell for cell in numbers):
        return False
    if any(str(column).isdecimal() and 1 < int(column) < 10 for column in options.columns_named):
        return False
    widths = {len(cell.split(delimiter)) for cell in numbers}
    if start:  # below a heading, or a title
        words = len(cells[start - 1].split(delimiter))
        is_heading = is_header(Row(0, [cells[start - 1]]), options)
        if delimiter == "," and words > 1:
            return False
        if is_heading and (widths != {words} or any(map(as_measure, numbers))):
            return True
    if delimiter == " ":
        return any(map(is_measure, numbers))
    if options.decimal == "," or len(widths) > 1 or any(map(currency_of, numbers)):
        return True
    if options.decimal is None and options.weights_named:
        options.warn(
            f"the commas, as in {shown(numbers[0])}, are taken to separate columns; if they are decimal marks, use "
            f"{option('decimal', ',')}"
        )
    return False


def _is_one_number(cell: str) -> bool:
    return is_numeral(cell) or as_measure(cell) is not None


def read_delimited(text: str, options: Options) -> list[Instance]:
    text = text if text.endswith("\n") else text + "\n"
    delimiter = choose_delimiter(text, options)
    # Where semicolons separate the cells, a point may well separate thousands.
    table = ItemTable(delimited_rows(text, delimiter), options, trust_points=delimiter != ";")
    instance = _read_plain(text, delimiter, table) if len(text) > _WORTH_HURRYING else None
    return [instance or table.read()]


def _read_plain(text: str, delimiter: str, table: ItemTable) -> Instance | None:
    """Read a long table quickly. Returns None at anything irregular, for `ItemTable.read` to deal with."""
    columns, name = table.columns, table.columns.name
    distinct = len({name, *table.numeric}) == 1 + len(table.numeric)
    if not (table.is_plain and distinct and delimiter.isascii() and delimiter != " "):
        return None
    mark = table.decimal_mark(table.sample) or ("." if table.trust_points else "\0")
    targets = np.full(len(columns.headings), -1, np.intp)
    targets[table.numeric] = range(len(table.numeric))
    start = sum(map(len, islice(_lines(text), table.sample[0].line - 1)))
    body = text[start:].encode(errors="replace")
    found = scan(body, ord(delimiter), ord(mark), targets, -1 if name is None else name, MENTIONS_TOTAL)
    if found is None:
        return None
    numbers, names = found
    values, weights = table.values_and_weights(list(map(whole_if_possible, numbers)))
    if any(row.min() < 0 for row in weights) or names[-1:] == ("",) or totals_at_the_ends(names or None, numbers):
        return None
    return table.instance(values, weights, None if name is None else names)
