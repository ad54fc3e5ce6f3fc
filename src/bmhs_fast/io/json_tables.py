"""JSON that is a table of items: names with their weights, as test runners save timings, or a list of records."""

from __future__ import annotations

from typing import Any

from ..instance import Instance
from .errors import ReadError, option
from .header import Row
from .options import Options
from .table import ItemTable


def read_json_table(document: Any, options: Options) -> Instance | None:
    """None if it has none of these shapes."""
    records = _records(document, options)
    if not records:
        return None
    headings = list(dict.fromkeys(heading for record in records for heading in record))
    rows: list[list[Any]] = [headings, *([_cell(record.get(heading)) for heading in headings] for record in records)]
    if not options.has_limit and not options.rule_columns:
        raise ReadError(f"the file lists items, but gives no capacity; give it with {option('capacity')}")
    try:
        instance = ItemTable([Row(entry, cells) for entry, cells in enumerate(rows)], options, header_at=0).read()
    except ReadError as error:
        raise ReadError(_in_entry(error.problem, error.line)) from None
    options.warnings[:] = [(_in_entry(problem, entry), None, kind) for problem, entry, kind in options.warnings]
    return instance


def _in_entry(problem: str, entry: int | None) -> str:
    """In place of the line, which the parser does not tell. The first is entry 1."""
    return f"entry {entry}: {problem}" if entry else problem


def _records(document: Any, options: Options) -> list[dict[str, Any]] | None:
    """For each item, its cells by heading."""
    if isinstance(document, dict):
        named = list(document.items())
    elif isinstance(document, list) and all(map(_is_named, document)):
        named = document
    elif isinstance(document, list) and all(isinstance(entry, dict) for entry in document):
        return document
    elif isinstance(document, list) and options.weights_only:
        return [_weights(entry) for entry in document]
    else:
        return None
    if all(isinstance(entry, dict) for _, entry in named):
        return [{"name" if "name" not in entry else "id": name} | entry for name, entry in named]
    return [{"name": name} | _weights(entry) for name, entry in named] if options.weights_only else None


def _is_named(entry: Any) -> bool:
    return isinstance(entry, list) and len(entry) == 2 and isinstance(entry[0], str)


def _weights(entry: Any) -> dict[str, Any]:
    if not isinstance(entry, list):
        return {"weight": entry}
    return {f"weight{row}": one for row, one in enumerate(entry, 1)}


def _cell(entry: Any) -> object:
    return "" if entry is None else entry.strip() if isinstance(entry, str) else entry
