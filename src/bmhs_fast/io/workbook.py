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
from .columns import HEADER_ROWS, Row, Uncalculated, is_header
from .errors import ReadError, option, shown
from .options import Options
from .source import check_bytes
from .table import Table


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


def _mentions(archive: zipfile.ZipFile, pattern: re.Pattern[bytes], parts: str) -> bool:
    for name in filter(re.compile(parts).fullmatch, archive.namelist()):
        with archive.open(name) as part:
            text = b""
            while block := part.read(1 << 22):
                if pattern.search(text := text[-40:] + block):
                    return True
    return False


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
    openpyxl = require("openpyxl", "xlsx", "reading a workbook")
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions that it drops

        def load(*, values: bool) -> Any:
            with _damage_reported():
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
            return stack.enter_context(closing(book))

        with _damage_reported(), zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(entry.file_size for entry in archive.infolist()), "the unpacked workbook")
            has_formulas = _mentions(archive, _FORMULA, r".*sheets/[^/]+")
            stale = has_formulas and _mentions(archive, _STALE, r".*(sheets/[^/]+|workbook[^/]*\.xml)")
        sheet = _choose_sheet(load(values=True).worksheets, options)
        formulas = _formulas(load(values=False)[sheet.title]) if has_formulas else ()
        table = Table(_padded(list(_rows(sheet, formulas, stale))), options)
        _warn_of_percent_formats(sheet, table)
        return [table.read()]


def _warn_of_percent_formats(sheet: Any, table: Table) -> None:
    """A cell that shows 6% holds 0.06, which matters where a capacity must be in the same unit."""
    for line, cells in islice(_cells(sheet), table.header.line, table.header.line + 1):
        for at in table.columns.weights:
            with _damage_reported():
                is_fraction = at < len(cells) and cells[at].data_type == "n" and "%" in (cells[at].number_format or "")
            if is_fraction:
                problem = f"the column {shown(table.columns.headings[at])} shows percentages but holds fractions"
                table.options.warn(f"{problem}: 50% is 0.5, and the capacity is taken in that unit", line)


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
