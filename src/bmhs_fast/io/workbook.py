"""Tables in xlsx workbooks."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Container, Iterator
from contextlib import ExitStack, closing, contextmanager
from itertools import islice, product
from typing import Any

from .._support.extras import require
from ..instance import Instance
from .errors import ReadError, option, shown
from .header import HEADER_ROWS, Row, Uncalculated, is_header
from .options import Options
from .source import check_bytes
from .table import ItemTable


@contextmanager
def _damage_reported() -> Iterator[None]:
    """A broken workbook can make zipfile, the XML parser or openpyxl raise almost anything."""
    try:
        yield
    except (ReadError, MemoryError):
        raise
    except Exception as error:
        raise ReadError(
            f"this is not a readable xlsx workbook: it is damaged, truncated or of another kind ({shown(error)})"
        ) from None


_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
# What libraries that write formulas but cannot calculate them leave in the file, beside values of 0.
_STALE = re.compile(rb"""\b(?:fullCalcOnLoad=["'](?:1|true)|calcCompleted=["'](?:0|false))""")
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s[^>]*?\bref=["']([$A-Z]+[$0-9]+:[$A-Z]+[$0-9]+)["']""")
_HIDDEN = re.compile(rb"""<(?:\w+:)?row\s(?=[^>]*?\bhidden=["'](?:1|true))[^>]*?\br=["']([0-9]+)["']""")
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')  # the parts of a number format that are only shown
# Other documents that are zip archives, by a part that only they have.
_OTHER_KINDS = {
    "content.xml": "an OpenDocument file, such as .ods",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "Index/Document.iwa": "a document of Apple Numbers",
}


def _matches(archive: zipfile.ZipFile, pattern: re.Pattern[bytes], parts: str) -> Iterator[re.Match[bytes]]:
    """Within the tags of some parts' XML, which openpyxl does not report while it streams."""
    for name in filter(re.compile(parts).fullmatch, archive.namelist()):
        with archive.open(name) as part:
            rest = b""
            while block := part.read(1 << 22):
                text, end, rest = (rest + block).rpartition(b">")
                yield from pattern.finditer(text + end)


def _cells(sheet: Any) -> Iterator[tuple[int, Any]]:
    with _damage_reported():
        sheet.reset_dimensions()  # some programs record them wrongly
        for line, cells in enumerate(sheet.iter_rows(), 1):
            if line > 1 << 20:
                raise ReadError("the sheet has more rows than a workbook can")
            yield line, cells


def _formulas(sheet: Any) -> set[tuple[int, int]]:
    """The row and the column of each cell that a formula fills."""
    from openpyxl.utils import range_boundaries

    found = set()
    for line, cells in _cells(sheet):
        for column, cell in enumerate(cells, 1):
            if cell.data_type == "f":
                found.add((line, column))
                with _damage_reported():  # an array formula fills a range
                    left, top, right, bottom = range_boundaries(getattr(cell.value, "ref", None) or cell.coordinate)
                    rows, columns = (
                        range(top or line, (bottom or line) + 1),
                        range(left or column, (right or column) + 1),
                    )
                    found.update(islice(product(rows, columns), 1 << 22))
    return found


def _rows(sheet: Any, formulas: Container[tuple[int, int]] = (), stale: bool = False) -> Iterator[Row]:
    from openpyxl.utils import get_column_letter

    def content(cell: Any, line: int, column: int) -> object:
        # A formula that gave empty text has no value either, but it has the type.
        if (line, column) in formulas and (stale or (cell.value is None and cell.data_type != "str")):
            return Uncalculated(f"{get_column_letter(column)}{line}")
        return "" if cell.value is None else cell.value.strip() if isinstance(cell.value, str) else cell.value

    for line, cells in _cells(sheet):
        yield Row(line, [content(cell, line, column) for column, cell in enumerate(cells, 1)])


def _padded(rows: list[Row]) -> list[Row]:
    width = max((len(row.cells) for row in rows), default=0)
    return [Row(row.line, [*row.cells, *[""] * (width - len(row.cells))]) for row in rows if row.cells]


def read_workbook(data: bytes, options: Options) -> list[Instance]:
    with _damage_reported():
        archive = zipfile.ZipFile(io.BytesIO(data))
    for part in _OTHER_KINDS.keys() & archive.namelist():
        raise ReadError(f"this is {_OTHER_KINDS[part]}; save it as xlsx or CSV")
    openpyxl = require("openpyxl", "xlsx", "reading a workbook")
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops

        def load(*, values: bool) -> Any:
            with _damage_reported():
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            return stack.enter_context(closing(book))

        with _damage_reported():
            check_bytes(sum(entry.file_size for entry in archive.infolist()), "the unpacked workbook")
            has_formulas = any(_matches(archive, _FORMULA, r".*sheets/[^/]+"))
            stale = has_formulas and any(_matches(archive, _STALE, r".*(sheets/[^/]+|workbook[^/]*\.xml)"))
        sheet = _choose_sheet(load(values=True).worksheets, options)
        with _damage_reported():
            own_part = re.escape(sheet._worksheet_path)
            merged = [openpyxl.utils.range_boundaries(one[1].decode()) for one in _matches(archive, _MERGED, own_part)]
            hidden = {int(one[1]) for one in _matches(archive, _HIDDEN, own_part)}
        formulas = _formulas(load(values=False)[sheet.title]) if has_formulas else ()
        rows = _padded(list(_rows(sheet, formulas, stale)))
        table = ItemTable(rows, options, has_typed_cells=True)
        _fill_merged_labels(rows, merged, table)
        _warn_of_percent_formats(sheet, table)
        instance = table.read()
    if lines := [row.line for row in table.items if row.line in hidden]:
        problem = f"hidden rows, {len(lines):,} from this one on, are read like the others"
        options.warn(f"{problem}; to leave them out, copy the visible rows to a new sheet", lines[0])
    return [instance]


def _fill_merged_labels(rows: list[Row], merged: list[tuple[int, int, int, int]], table: ItemTable) -> None:
    """The file has a merged cell's text in its first row only. A number is not repeated: it may be the rows' sum."""
    by_line: dict[int, Any] = {row.line: row.cells for row in rows if any(cell != "" for cell in row.cells)}
    for left, top, right, bottom in merged:
        if top > table.header.line and top in by_line and left <= len(by_line[top]):
            columns = set(range(left - 1, min(right, len(by_line[top])))) - set(table.numeric)
            for line, at in product(range(top, min(bottom, rows[-1].line) + 1), columns):
                if line in by_line:
                    by_line[line][at] = by_line[top][left - 1]


def _warn_of_percent_formats(sheet: Any, table: ItemTable) -> None:
    """A cell that shows 6% holds 0.06, which matters where a limit must be in the same unit."""
    limited = {*table.columns.weights, *table.columns.totals}
    for line, cells in islice(_cells(sheet), table.header.line, table.header.line + HEADER_ROWS):
        for at in sorted(limited):
            with _damage_reported():
                is_number = at < len(cells) and cells[at].data_type == "n" and cells[at].value is not None
                is_fraction = is_number and "%" in _LITERAL.sub("", cells[at].number_format or "")
            if is_fraction:
                problem = f"the column {shown(table.columns.headings[at])} shows percentages but holds fractions"
                table.options.warn(f"{problem}: 50% is 0.5, and its limit is taken in that unit", line)
                limited.remove(at)


def _choose_sheet(sheets: list[Any], options: Options) -> Any:
    titles = ", ".join(shown(sheet.title) for sheet in sheets)
    if options.sheet is not None:
        for sheet in sheets:
            if sheet.title.casefold() == str(options.sheet).casefold():
                return sheet
        raise ReadError(f"there is no sheet {shown(options.sheet)}; the sheets are {titles}")
    heads = [(sheet, list(islice(_rows(sheet), HEADER_ROWS))) for sheet in sheets]
    tables = [sheet for sheet, rows in heads if any(is_header(row, options) for row in rows)]
    tables = tables or [sheet for sheet, rows in heads if any(any(row.cells) for row in rows)]
    if not tables:
        raise ReadError("the workbook is empty")
    if len(tables) > 1:
        raise ReadError(f"several of the sheets {titles} might hold the items; choose with {option('sheet')}")
    return tables[0]
