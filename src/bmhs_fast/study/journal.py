"""A study's file: JSON Lines, with a header and then one finished run a line.

Lines are only ever appended. A study that grows gets a further header, which lists what is new.
"""

from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, NamedTuple

FORMAT = "bmhs-fast study"
FORMAT_VERSION = 3  # of a further header; the first has version 1 for plain 0-1 problems, and otherwise 2
_BY_LABEL = ("methods", "instances", "evaluations", "references", "samples")  # the parts of a header that can grow
_OPENING = json.dumps({"format": FORMAT})[:-1].encode()

Header = dict[str, Any]


@dataclass(frozen=True)
class Record:
    """One finished run. `history` has the evaluations and the value at each improvement.

    `value` and `bound` are None if the run found no selection that keeps the rules. A `Custom` method has no bound.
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
    header: Header = json.loads(json.dumps({"format": FORMAT, "format_version": 1 if plain else 2} | settings))
    return header


class Journal(NamedTuple):
    """What a file holds."""

    header: Header | None  # all its headers in one
    records: list[Record]
    length: int  # in bytes, without a half-written last line
    lacks_line_end: bool = False


def read_journal(path: Path) -> Journal:
    data = path.read_bytes()
    *lines, unfinished = re.split(rb"\r\n?|\n", data.removeprefix(b"\xef\xbb\xbf"))
    lacks_line_end = _object_in(unfinished) is not None  # as some editors save it
    if lacks_line_end:
        lines.append(unfinished)
        unfinished = b""
    first = lines[0] if lines else unfinished
    if not (_is_header(first) or (not lines and _OPENING.startswith(first))):
        raise ValueError(f"{path}, line 1: this is not a study's file; it is left as it is")
    if not lines:
        return Journal(None, [], 0)
    header, records = _header_in(lines[0], path, 1), {}
    for number, line in enumerate(lines[1:], 2):
        if _is_header(line):
            _add_to(header, _header_in(line, path, number), f"{path}, line {number}")
        elif line.strip():
            record = _record_in(line, header, f"{path}, line {number}")
            records[record.key] = record
    return Journal(header, list(records.values()), len(data) - len(unfinished), lacks_line_end)


def _is_header(line: bytes) -> bool:
    """Even a damaged one, or one that another program has written out again."""
    if line.startswith(_OPENING):
        return True
    return FORMAT.encode() in line and (_object_in(line) or {}).get("format") == FORMAT


def _object_in(line: bytes) -> dict[str, Any] | None:
    try:
        given = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return given if isinstance(given, dict) else None


def _header_in(line: bytes, path: Path, number: int) -> Header:
    damaged = f"{path}, line {number}: the header is damaged"
    advice = "the runs below it are left as they are, and open again once it is mended"
    header = _object_in(line)
    if header is None:
        raise ValueError(f"{damaged}, and is no longer JSON; {advice}")
    version = header.get("format_version")
    if version not in range(1, FORMAT_VERSION + 1):
        raise ValueError(f"{path}: format_version is {version!r}, but this release reads only 1 to {FORMAT_VERSION}")
    for key in _BY_LABEL:
        if not isinstance(header.get(key, None if key in ("instances", "methods") else {}), dict):
            raise ValueError(f"{damaged}, and does not list its {key}; {advice}")
    return header


def _add_to(header: Header, further: Header, place: str) -> None:
    if (difference := _difference(header, further)) is not None:
        raise ValueError(f"{place}: this header is of another study, since the lines above were made with {difference}")
    for key in _BY_LABEL:
        if key in further:
            header[key] = header.get(key, {}) | further[key]


def _record_in(line: bytes, header: Header, place: str) -> Record:
    given = _object_in(line)
    if given is None:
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
                f"{place}: the run is of the {key} {given[key]!r}, but the header above it has only "
                f"{', '.join(map(repr, header[key + 's']))}; if it is from another study, move it to that study's file"
            )
    if type(given["run"]) is not int:
        raise ValueError(f"{place}: the run's number must be a whole number, not {given['run']!r}")
    return Record(**given)


def _difference(stored: Header, wanted: Header) -> str | None:
    """What keeps the runs of one from standing beside those of the other."""
    for label, fingerprint in wanted["instances"].items():
        if stored["instances"].get(label, fingerprint) != fingerprint:
            return f"other instances under the label {label!r}"
    for label, method in wanted["methods"].items():
        made = stored["methods"].get(label, method)
        if any(made.get(key) != method.get(key) for key in ("name", "parameters")):
            return f"other methods or parameters under the label {label!r}"
    for key in ("seed", "time_limit"):
        if stored.get(key) != wanted.get(key):
            return f"{key}={stored.get(key)}"
    for label, budget in wanted.get("evaluations", {}).items():
        if stored.get("evaluations", {}).get(label, budget) != budget:
            return f"evaluations={stored['evaluations'][label]} on {label!r}"
    return None


def stored_journal(path: str | None, wanted: Header) -> Journal:
    """What is there already, if it goes with the study that is wanted."""
    if path is None or not os.path.exists(path):
        return Journal(None, [], 0)
    stored = read_journal(Path(path))
    if stored.header is not None and (difference := _difference(stored.header, wanted)) is not None:
        raise ValueError(f"{path} was made with {difference}; use the same to resume it, or another label or file")
    return stored


def _further_header(stored: Header, wanted: Header) -> Header | None:
    """None if nothing is new."""
    further = wanted | {"format_version": FORMAT_VERSION}
    for key in further.keys() & _BY_LABEL:
        known = stored["methods" if key == "methods" else "instances"]
        further[key] = {label: entry for label, entry in wanted[key].items() if label not in known}
    return further if further["methods"] or further["instances"] else None


@contextmanager
def appending(path: str | None, stored: Journal, wanted: Header) -> Iterator[Callable[[Record], None]]:
    """Yields a function that adds a run. Without a path nothing is kept."""
    if path is None:
        yield lambda record: None
        return
    with open(path, "ab") as file:

        def append(entries: dict[str, Any]) -> None:
            file.write(json.dumps(entries).encode() + b"\n")
            file.flush()

        file.truncate(stored.length)
        if stored.lacks_line_end:
            file.write(b"\n")
        header = wanted if stored.header is None else _further_header(stored.header, wanted)
        if header is not None:
            append(header)
        yield lambda record: append(vars(record))
