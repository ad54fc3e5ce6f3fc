"""Recognising a file by its content, and handing it to its reader."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any, TypedDict, Unpack

from .._input.frames import is_frame, row_labels
from .._support.checks import warn, whole
from ..instance import Instance
from . import prose
from .conditions import keywords
from .delimited import read_delimited
from .errors import ReadError, nearest, option, placed
from .evidence import read_layout
from .frames import FIRST_LINE, read_frame
from .header import Row, is_header
from .json_format import has_our_keys, parse_json, read_json
from .json_tables import read_json_table
from .limits import limits_of, refuse_columns
from .lp import looks_like_lp, read_lp
from .mps import looks_like_mps, read_mps
from .options import Column, Options
from .pabulib import looks_like_pabulib, read_pabulib
from .pisinger import looks_like_pisinger, read_pisinger
from .source import Source, decode, name_of, read_bytes, unzipped
from .stream import Stream
from .unused import mention_options
from .writing import weight_headings

# Also after a comment or a Markdown fence, so that the error is the one for invalid JSON.
_JSON_START = re.compile(r'(?:\s*(?://|```).*\n)*\s*(?:\{\s*["}]|\{\s*$|\[\s*[\[{\]]|\[\s*[0-9.]+\s*[,\]])')


class ReadOptions(TypedDict, total=False):
    capacity: Any
    format: str | None
    value_column: Column | None
    weight_columns: Column | Sequence[Column] | None
    name_column: Column | None
    encoding: str | None
    decimal: str | None
    sheet: str | None
    total_row: str | None
    empty: str | None
    skip_unusable: bool
    quantity_column: Column | None
    quantity: Any
    knapsacks: Any
    minimize: bool
    at_least: Mapping[str, Any] | None
    at_most: Mapping[str, Any] | None
    exactly: Mapping[str, Any] | None
    slots: Mapping[str, Any] | None
    list_columns: Column | Sequence[Column] | None
    category_budgets: bool
    weights_only: bool
    include: Any
    exclude: Any
    conflicts: Any
    requires: Any
    requires_column: Column | None
    conflicts_column: Column | None


def read(path: Source | Any, *, index: int | None = None, **options: Unpack[ReadOptions]) -> Instance:
    """Read one problem from a file, whose format is recognised by its content.

    Parameters
    ----------
    path
        A path, ``"-"`` for standard input, an open file, or a pandas or polars data frame. A file may be gzipped.
    index
        Which problem of a file that has several, counting from 0.
    capacity
        A number, one for each constraint, or a mapping from column names to numbers. A table needs it;
        in other files it replaces their own.
    format
        ``"pisinger"``, ``"kplib"``, ``"capacity-first"``, ``"jooken"``, ``"orlib"``, ``"sac94"``, ``"bins"``,
        ``"cutting-stock"``, ``"pisinger-csv"``, ``"pabulib"``, ``"table"`` (or ``"csv"``, ``"tsv"``), ``"xlsx"``,
        ``"json"``, ``"mps"`` or ``"lp"``.
    value_column, weight_columns, name_column
        A table's columns, by heading or by number from 1, where the header does not settle them.
    encoding
        The text's encoding, where it is not recognised correctly.
    decimal
        The decimal mark, ``"."`` or ``","``, where the numbers do not settle it.
    sheet
        The sheet of a workbook that has several tables.
    total_row
        ``"skip"`` or ``"keep"`` a row that looks like a total.
    empty
        ``"skip"`` a row with an empty cell, or count the cell as ``"zero"``.
    skip_unusable
        Skip the rows with a negative weight or a cell that is no number, and warn of how many there were.
    quantity_column, quantity, knapsacks, minimize
        The column with each item's copies, or one number for all; and as in `Instance`.
    at_least, at_most, exactly
        Mappings to numbers, from ``"items"`` (their count), a column of numbers (its total), a column of text (the
        count of each label), ``"column:label"``, ``"amounts by column"`` (a total for each label), ``"amounts by
        column:label"``, ``"distinct column"`` (how many labels occur) or ``"distinct column each 4"``.
    slots
        A mapping from ``"column:slot"`` to the number of items in that slot; see `Slots`.
    list_columns
        Columns whose cells are lists of labels, separated by ``/``, ``,``, ``;`` or ``|``.
    category_budgets
        Keep a Pabulib file's budget for each category or neighborhood.
    weights_only
        For `pack`: the file needs no values, and a column headed "quantity" or the like has the copies.
    include, exclude, conflicts, requires
        Items, or pairs of them, by name or index. What is required may be a list of alternatives, or ``"a|b"``.
    requires_column, conflicts_column
        A column whose cells list such items for each row, by name or id, separated by ``,`` or ``;``.

    Warns
    -----
    ReadWarning
        If rows were skipped, a column of numbers or a key of JSON went unused, or something had to be guessed.

    Raises
    ------
    ReadError
        A `ValueError` that names the file, the line and, where the file is ambiguous, the option to use.
    OSError
        If the file cannot be opened.
    """
    if index is not None:
        whole(index, "index", 0)
    return one_of_several(read_all(path, **options), path, index)


def one_of_several(instances: list[Instance], path: Source | Any, index: int | None) -> Instance:
    position = 0 if index is None else whole(index, "index", 0)
    if position >= len(instances) or (index is None and len(instances) > 1):
        problem = f"the file holds {len(instances)} instance(s); pick one from 0 to {len(instances) - 1}"
        raise ReadError(f"{problem} with {option('index')}", source=_place(path, None)[1])
    return instances[position]


def read_all(path: Source | Any, **options: Unpack[ReadOptions]) -> list[Instance]:
    """Read every problem in a file. The options are those of `read`."""
    for name in options.keys() - ReadOptions.__annotations__.keys():
        raise TypeError(f"there is no option {name!r}; {nearest(name, ReadOptions.__annotations__)}")
    return read_with(path, Options(**options))


def read_with(path: Source | Any, settings: Options) -> list[Instance]:
    _, source = _place(path, None)
    try:
        instances = read_frame(path, settings) if is_frame(path) else _parse(unzipped(read_bytes(path)), settings)
        if not instances:
            raise ReadError("the file holds no instance")
    except ReadError as error:
        raise ReadError(error.problem, *_place(path, error.line)).like(error) from None
    except (ValueError, TypeError, OverflowError) as error:  # the numbers do not make an Instance
        raise ReadError(str(error), source=source).like(error) from None
    for problem, line, category in dict.fromkeys(settings.warnings):
        warn(placed(problem, *_place(path, line)), category)
    for position, instance in enumerate(instances):
        if instance.name is None and not is_frame(path):  # no caller has it yet, so it may still be changed
            vars(instance)["name"] = PurePath(source).name + (f"[{position}]" if len(instances) > 1 else "")
    return instances


def _place(path: Any, line: int | None) -> tuple[int | None, str]:
    """The line and the name for a message. A frame's rows go by their labels."""
    if not is_frame(path):
        return line, name_of(path)
    if line is None or line < FIRST_LINE:
        return None, "the data frame"
    index = row_labels(path)
    return None, f"the data frame, row {line - FIRST_LINE if index is None else index[line - FIRST_LINE]}"


def _parse(data: bytes, options: Options) -> list[Instance]:
    if options.format == "xlsx" or (options.format is None and data.startswith(b"PK\3\4")):
        from .workbook import read_workbook

        return read_workbook(data, options)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ReadError("this is an old .xls or a password-protected workbook; save it as plain xlsx or CSV")
    text = decode(data, options)
    del data
    if not text or text.isspace():
        raise ReadError("the file is empty")
    kind = options.format or _recognise(text, options)
    mention_options(options, ["sheet"], "this is no workbook")
    if kind in ("table", "csv", "tsv"):
        return read_delimited(text, options)
    if kind == "pabulib":
        return read_pabulib(text, options)
    if kind == "json":
        document = parse_json(text)
        if not has_our_keys(document) and (table := read_json_table(document, options)) is not None:
            return [table]
        instances = read_json(document, "true" in text or "false" in text, options)
    elif kind in ("mps", "lp"):
        instances = [read_mps(text, options) if kind == "mps" else read_lp(text, options)]
    elif kind == "pisinger-csv":
        instances = read_pisinger(text)
    else:
        instances = [
            one for block in prose.blocks(text) or [prose.Block(text, 1)] for one in _read_block(block, options)
        ]
    mention_options(options, ["value_column", "weight_columns", "name_column"], "only a table has columns")
    return [with_capacity(instance, options) for instance in instances]


def _read_block(block: prose.Block, options: Options) -> list[Instance]:
    instances = read_layout(Stream(block.text, options.decimal, block.line), options)
    if len(instances) == 1:
        vars(instances[0])["name"] = block.name
    return instances


def _recognise(text: str, options: Options) -> str:
    if _JSON_START.match(text[:10_000]) or re.search(r'"values"\s*:', text[:1000]):
        return "json"
    if looks_like_mps(text):
        return "mps"
    if looks_like_lp(text):
        return "lp"
    if looks_like_pisinger(text):
        return "pisinger-csv"
    if looks_like_pabulib(text):
        return "pabulib"
    if options.value_column is not None or options.weights_named or options.stock_for:
        return "table"
    lines = [re.sub(r"^#.*|//.*", "", line) for line in text[:20_000].split("\n")[:20]]
    if options.weights_only and options.capacity is None:  # then one word, such as "size", is no sign of a table
        options = replace(options, weights_only=False)
    headed = any(is_header(Row(0, re.split(r"[\s,;|\uff0c]+", line)), options) for line in lines)
    return "layout" if prose.is_labelled(text) or (not headed and prose.blocks(text[:100_000])) else "table"


def with_capacity(instance: Instance, options: Options) -> Instance:
    """The instance with what the caller gave in place of its own capacity and quantities, and beside its rules."""
    for name in ("quantity_column", "list_columns", "requires_column", "conflicts_column"):
        if options.is_given(name):
            raise ReadError(f"only a table has columns for {option(name)}")
    if options.label_columns and not options.stock_for:
        raise ReadError("only a table has columns for --separate-by and --keep-together")
    options.refuse_category_budgets()
    changes = keywords(
        options,
        limits_of(replace(options, label_columns=None, amount_column=None), refuse_columns),
        instance.names,
        instance.rules,
    )
    if len(changes.get("rules", ())) == len(instance.rules):
        changes.pop("rules", None)
    elif options.weights_only and instance.rules:
        raise ReadError("the file has rules for choosing items, which bins do not take")
    if options.capacity is not None:
        headings = weight_headings(instance)
        changes["capacity"] = options.under(headings).capacities(headings)
    return instance.replace(**changes) if changes else instance
