"""Writing problems and selections, such that a file is either complete or as it was before."""

from __future__ import annotations

import csv
import io
import json
import math
import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np

from .._input.data import InstanceData
from .._input.sequences import as_list
from .._input.weights import SparseRows
from .._json.writing import refuse_a_function, to_json
from .._support.checks import file_path, one_of
from .._support.errors import InputTypeError, InputValueError
from .._support.extras import require
from .._support.types import Array
from ..instance import Instance
from ..result import Result, check_result, plain
from ..rules import Slots
from .model_writing import model_text

INSTANCE_FORMATS = ("json", "mps", "lp", "pisinger", "orlib")
SELECTION_SUFFIXES = (".csv", ".tsv", ".xlsx", ".json")
_WORKBOOK_ROWS = 1 << 20
_ZIP_LEVEL = 6  # as the gzip command has it


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():  # a device or a pipe cannot be replaced
        target.write_bytes(data)
        return
    partial = target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        with open(partial, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        os.replace(partial, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        partial.unlink(missing_ok=True)


def write(instance: Instance, path: str | os.PathLike[str] | IO[Any], format: str | None = None) -> None:
    """Write a problem that `read` reads back.

    Parameters
    ----------
    path
        A path, or an open file of text or bytes, which stays open. A path that ends in ``.gz`` is gzipped.
    format
        ``"json"``, which alone keeps everything and carries a format version; ``"mps"`` or ``"lp"``, for other solvers;
        or one of the public benchmark layouts ``"pisinger"`` (one constraint) and ``"orlib"``. By default it is as the
        file's name ends, or else JSON.
    """
    is_open = not isinstance(path, str | os.PathLike) and hasattr(path, "write")
    name = str(getattr(path, "name", "")) if is_open else file_path(path)
    if format is None and Path(name).suffix.lower() in (".csv", ".tsv", ".xlsx"):
        raise InputValueError(f"{name}: a table has no place for the capacity; write a .json file instead").at("path")
    is_default = format is None or (isinstance(format, str) and not format)
    text = instance_text(instance, format_of(name) or "json" if is_default else format)
    if is_open:
        _write_into(path, text)
    elif name.lower().endswith(".gz"):
        import gzip

        write_atomically(name, gzip.compress(text.encode(), _ZIP_LEVEL, mtime=0))
    else:
        write_atomically(name, text.encode())


def format_of(name: str) -> str | None:
    suffix = Path(name.lower().removesuffix(".gz")).suffix
    return suffix[1:] if suffix in (".json", ".mps", ".lp") else None


def _write_into(file: Any, text: str) -> None:
    try:
        file.write("")
    except TypeError:  # the only sign of bytes that every kind of file gives
        file.write(text.encode())
    else:
        file.write(text)


def _check_instance(instance: Any) -> None:
    if not isinstance(instance, Instance):
        raise InputTypeError(f"instance must be an Instance, not {type(instance).__name__}").at("instance")


def instance_text(instance: Instance, format: Any) -> str:
    _check_instance(instance)
    refuse_a_function(instance)
    if one_of(format, "format", INSTANCE_FORMATS) == "json":
        return to_json(instance)
    if format in ("mps", "lp"):
        return model_text(instance, weight_headings(instance), format)
    if (
        not instance.is_plain
        or math.inf in instance.capacities
        or (instance.m != 1 if format == "pisinger" else not instance.m * instance.n)
    ):
        raise InputValueError(f"the {format} layout cannot hold {instance}; use json").at("format")
    values = plain(instance.values)
    rows = plain(instance.rows)
    capacities = plain(instance.capacities)
    if format == "pisinger":
        lines: list[Any] = [(instance.n, *capacities), *zip(values, *rows, strict=True)]
    else:
        lines = [[1], [instance.n, instance.m, plain(instance.optimum) or 0], values, *rows, capacities]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def check_selection_path(path: Path) -> None:
    """Raise now what `write_selection` would raise after a long run."""
    if path.suffix.lower() not in SELECTION_SUFFIXES:
        problem = f"{path}: the output's name must end in one of {', '.join(SELECTION_SUFFIXES)}"
        raise InputValueError(problem).at("path")
    if path.suffix.lower() == ".xlsx":
        require("openpyxl", "xlsx", "writing a workbook")
    check_writable(path)


def check_writable(path: Path) -> None:
    if path.is_dir():
        raise InputValueError(f"{path} is a folder").at("path")
    if not path.parent.is_dir() or not os.access(path.parent, os.W_OK):
        raise InputValueError(f"{path}: the folder {path.parent} does not exist or is not writable").at("path")


def weight_headings(instance: InstanceData) -> list[str]:
    default = ["weight"] if instance.m == 1 else [f"weight{row + 1}" for row in range(instance.m)]
    return list(instance.constraint_names or default)


def selection_table(instance: Instance, items: Any) -> list[list[Any]]:
    """A header, and a row for each of these items. Without names, items go by their index."""
    labels = items.tolist() if instance.names is None else [instance.names[item] for item in items]
    rows = () if isinstance(instance.rows, SparseRows) else instance.rows  # which would be nearly all zeros
    columns = [labels, *(plain(column[items]) for column in (instance.values, *rows))]
    header = ["item" if instance.names is None else "name", "value", *weight_headings(instance)[: len(rows)]]
    return [header, *map(list, zip(*columns, strict=True))]


def selection_rows(
    instance: Instance, result: Result, ends: tuple[int, int] | None = None, width: int | None = None
) -> tuple[list[str], list[list[Any]], int]:
    """The header, a row for each item (in each knapsack) with its copies and what the rules know of it, and how many
    rows there are. With `ends`, only so many first and last rows are made."""
    items = result.items
    counts = result.counts[result.items]
    extra = {}
    if result.placement is not None:
        knapsacks, items, counts = result.placement[0]
        extra["knapsack"] = knapsacks + 1
    if instance.quantity is not None:
        extra["count"] = counts
    count = len(items)
    kept = np.r_[: ends[0], count - ends[1] : count] if ends and count > sum(ends) else np.arange(count)
    header, *rows = selection_table(instance, items[kept])
    before = {heading: column[kept].tolist() for heading, column in extra.items()}
    for rule in instance.rules:
        if isinstance(rule, Slots):
            heading = "slot" if "slot" not in before else f"slot {len(before) + 1}"
            before[heading] = _slots_of(rule, result, items, counts, kept)
    known = [(name, cells) for rule in instance.rules for name, cells in rule.columns() if name and name not in header]
    after = {name: [_cell(cells[item]) for item in items[kept]] for name, cells in known if cells is not None}
    rows = [
        [row[0], *(cells[at] for cells in before.values()), *row[1:], *(cells[at] for cells in after.values())][:width]
        for at, row in enumerate(rows)
    ]
    return [header[0], *before, *header[1:], *after][:width], rows, count


def _slots_of(rule: Slots, result: Result, items: Array, counts: Array, kept: Array) -> list[str]:
    """For these rows of the selection. An item in several knapsacks has several rows, which share its slots."""
    places: dict[int, list[tuple[Any, int]]] = {}
    for slot, item, copies in rule.places(result.counts):
        places.setdefault(item, []).insert(0, (slot, copies))
    texts = []
    for item, left in zip(items.tolist(), counts.tolist(), strict=True):
        parts, is_one = [], left == 1
        while left:
            slot, copies = places[item].pop()
            if copies > left:
                places[item].append((slot, copies - left))
            parts.append(str(slot) if is_one else f"{slot} × {min(left, copies)}")
            left -= min(left, copies)
        texts.append(", ".join(parts))
    return [texts[at] for at in kept]


def _cell(content: Any) -> Any:
    if isinstance(content, list):
        return ", ".join(map(str, content))
    content = content.item() if isinstance(content, np.generic) else plain(content)
    return "" if content is None else content if isinstance(content, int | float) else str(content)


def write_selection(instance: Instance, result: Result | list[Result], path: str | os.PathLike[str]) -> None:
    """Write the chosen items as CSV, TSV, xlsx or JSON, according to the name's ending. A list of results is ranked."""
    check_selection_path(Path(file_path(path)))
    _check_instance(instance)
    if isinstance(result, list):
        result = as_list(result, "result")
    for one in result if isinstance(result, list) else [result]:
        check_result(one, "result", instance)
    suffix = Path(path).suffix.lower()

    def fields(one: Result) -> dict[str, Any]:
        names = {} if instance.names is None else {"names": [instance.names[item] for item in one.items]}
        filled = [rule.filled_by(one) for rule in instance.rules if isinstance(rule, Slots)]
        slots = {"slots": {str(slot): items for each in filled for slot, items in each.items()}} if filled else {}
        return one.to_dict() | names | slots

    if suffix == ".json":
        document = list(map(fields, result)) if isinstance(result, list) else fields(result)
        write_atomically(path, (json.dumps(document) + "\n").encode())
        return
    if isinstance(result, list):
        if not result:
            raise InputValueError("result is an empty list, so there is no table to write").at("result")
        tables = [selection_rows(instance, one) for one in result]
        table: list[list[Any]] = [
            ["rank", *tables[0][0]],
            *([rank, *row] for rank, one in enumerate(tables, 1) for row in one[1]),
        ]
    else:
        header, rows, _ = selection_rows(instance, result)
        table = [header, *rows]
    write_table(table, path)


def write_table(
    table: list[list[Any]],
    path: str | os.PathLike[str],
    sheets: Mapping[str, list[list[Any]]] | None = None,
    title: str = "selection",
) -> None:
    """Only a workbook gets the further `sheets`."""
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        data = _workbook({title: table, **(sheets or {})})
    else:
        text = delimited_text(table, "\t" if suffix == ".tsv" else ",")
        data = text.encode("utf-8" if text.isascii() else "utf-8-sig", "replace")  # Excel needs the mark
    write_atomically(path, data)


def delimited_text(rows: list[list[Any]], delimiter: str = ",") -> str:
    """CSV in which text that a spreadsheet would run as a formula starts with an apostrophe."""
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows(
        ["'" + cell if isinstance(cell, str) and re.match(r"\s*[-=+@]|[\t\r]", cell) else cell for cell in row]
        for row in rows
    )
    return out.getvalue()


def _workbook(sheets: Mapping[str, list[list[Any]]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if max(map(len, sheets.values())) > _WORKBOOK_ROWS:
        raise InputValueError(f"a workbook holds {_WORKBOOK_ROWS:,} rows at most; write a .csv file instead").at("path")
    workbook = Workbook(write_only=True)

    def cell(content: Any) -> Any:
        if isinstance(content, int) and abs(content) > 2**53:  # a spreadsheet's numbers would round it
            content = str(content)
        if content == math.inf:  # which no cell can hold
            content = "inf"
        if not isinstance(content, str):
            return content
        text = WriteOnlyCell(sheet, re.sub(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", content))
        text.data_type = "s"
        return text

    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(list(map(cell, row)))
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()
