"""A study's file: JSON Lines, with a header and then one finished run a line."""

from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

FORMAT = "bmhs-fast study"
FORMAT_VERSION = 2  # a study of plain 0-1 problems is still written as version 1
_OPENING = json.dumps({"format": FORMAT})[:-1].encode()

Header = dict[str, Any]


@dataclass(frozen=True)
class Record:
    """One finished run. `history` has the evaluations and the value at each improvement.

    `value` and `bound` are None if the run found no selection that keeps the rules.
    """

    method: str
    instance: str
    run: int
    seed: int
    value: float | None
    bound: float | None
    optimal: bool
    evaluations: int
    runtime: float
    history: list[list[float]]

    @property
    def key(self) -> tuple[str, str, int]:
        return self.instance, self.method, self.run


def new_header(settings: Header, plain: bool = True) -> Header:
    """The header as it will read back."""
    header: Header = json.loads(
        json.dumps({"format": FORMAT, "format_version": 1 if plain else FORMAT_VERSION} | settings)
    )
    return header


def read_journal(path: Path) -> tuple[Header | None, list[Record], int]:
    """The header, the records, and the length of the file without a half-written last line."""
    data = path.read_bytes()
    *lines, unfinished = data.removeprefix(b"\xef\xbb\xbf").split(b"\n")
    first = lines[0] if lines else unfinished
    if not (first.startswith(_OPENING) or (not lines and _OPENING.startswith(first))):
        raise ValueError(f"{path}, line 1: this is not a study's file; it is left as it is")
    if not lines:
        return None, [], 0
    header, records = _header_in(lines[0], path), {}
    for number, line in enumerate(lines[1:], 2):
        if line.strip():
            record = _record_in(line, header, f"{path}, line {number}")
            records[record.key] = record
    return header, list(records.values()), len(data) - len(unfinished)


def _header_in(line: bytes, path: Path) -> Header:
    advice = "the runs below it are left as they are, and open again once it is mended"
    try:
        header: Header = json.loads(line)
    except (ValueError, RecursionError):
        raise ValueError(f"{path}, line 1: the header is damaged, and is no longer JSON; {advice}") from None
    version = header.get("format_version")
    if version not in (1, FORMAT_VERSION):
        raise ValueError(f"{path}: format_version is {version!r}, but this release reads only 1 and {FORMAT_VERSION}")
    for key in ("instances", "methods"):
        if not isinstance(header.get(key), dict):
            raise ValueError(f"{path}, line 1: the header is damaged, and does not list its {key}; {advice}")
    return header


def _record_in(line: bytes, header: Header, place: str) -> Record:
    try:
        given = json.loads(line)
    except (ValueError, RecursionError):
        given = None
    if not isinstance(given, dict):
        raise ValueError(
            f"{place}: the line is damaged, and is no longer a JSON object; mend it, or move it to another file to "
            "have its run redone"
        )
    expected = [field.name for field in fields(Record)]
    for key in [*expected, *given]:
        if (key in given) != (key in expected):
            problem = f"has the unknown key {key!r}" if key in given else f"lacks the key {key!r}"
            raise ValueError(f"{place}: the run {problem}; a run has {', '.join(expected)}")
    for key in ("instance", "method"):
        if not isinstance(given[key], str) or given[key] not in header[key + "s"]:
            raise ValueError(
                f"{place}: the run is of the {key} {given[key]!r}, but the header in line 1 has only "
                f"{', '.join(map(repr, header[key + 's']))}; if it is from another study, move it to that study's file"
            )
    if type(given["run"]) is not int:
        raise ValueError(f"{place}: the run's number must be a whole number, not {given['run']!r}")
    return Record(**given)


def _check_same(path: Path, stored: Header, wanted: Header) -> None:
    for key in ("instances", "methods", "seed", "evaluations", "time_limit"):
        if stored.get(key) != wanted[key]:
            what = "other " + key if key in ("instances", "methods") else f"{key}={stored.get(key)}"
            detail = " or parameters" if key == "methods" else ""
            raise ValueError(f"{path} was made with {what}{detail}; use the same ones to resume it, or another file")


@contextmanager
def open_journal(
    path: str | os.PathLike[str] | None, header: Header, check: Callable[[Header], None]
) -> Iterator[tuple[list[Record], Callable[[Record], None]]]:
    """Yields the runs that are already there, and a function that adds one. Without a path nothing is kept.

    `check` may refuse a stored header that has the same settings.
    """
    if path is None:
        yield [], lambda record: None
        return
    stored, records, length = read_journal(Path(path)) if os.path.exists(path) else (None, [], 0)
    if stored is not None:
        _check_same(Path(path), stored, header)
        check(stored)
    with open(path, "ab") as file:

        def append(entries: dict[str, Any]) -> None:
            file.write(json.dumps(entries).encode() + b"\n")
            file.flush()

        file.truncate(length)
        if stored is None:
            append(header)
        yield records, lambda record: append(vars(record))
