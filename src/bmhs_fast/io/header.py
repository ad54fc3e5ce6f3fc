"""A table's rows, and which of them is the header."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .errors import ReadError
from .headings import key, role, spellings, suggests_cost, suggests_loss
from .measures import is_amount, is_measure
from .options import Column, Options

HEADER_ROWS = 200  # how far down a header is looked for


@dataclass(frozen=True)
class Uncalculated:
    """A workbook's formula whose value is not in the file. It is an error only if it is needed."""

    cell: str

    def error(self, line: int) -> ReadError:
        return ReadError(
            f"the formula in cell {self.cell} has not been calculated; open the workbook in a spreadsheet program, "
            "recalculate it and save it",
            line,
        )


class Row(NamedTuple):
    line: int
    cells: Sequence[object]

    def cell(self, column: int) -> object:
        return self.cells[column] if column < len(self.cells) else ""


def is_header(row: Row, options: Options) -> bool:
    return any(fits(row, options) for fits in (_has_value_and_weight, _has_the_named_columns, _has_weight_to_pack))


def _words(row: Row) -> list[str]:
    """An amount such as "12 hours" is none, although its unit may be a word for a weight."""
    texts = [cell for cell in row.cells[:1000] if isinstance(cell, str) and not cell.isdigit()]
    return [text for text in texts if not (text[:1].isdigit() and is_measure(text))]


def _has_value(words: list[str], options: Options) -> bool:
    if "value" in map(role, words) or key(options.value_column) in spellings(words):
        return True
    return options.minimize and any(suggests_cost(word) or suggests_loss(word) for word in words)


def _has_value_and_weight(row: Row, options: Options) -> bool:
    words = _words(row)
    limited = [*options.weights_named, *options.capacities_named, *options.rule_columns]
    return _has_value(words, options) and (
        "weight" in map(role, words) or any(map(suggests_cost, words)) or bool(spellings(words) & {*map(key, limited)})
    )


def _has_the_named_columns(row: Row, options: Options) -> bool:
    """For a table whose headings are years, or that needs no value."""

    # A number that could be a column's is no heading to look for.
    def headings(names: Iterable[Column]) -> set[str]:
        return {key(name) for name in names if not str(name).isdecimal() or int(name) > len(row.cells)}

    present = spellings(row.cells[:1000])
    choices = [[headings(options.columns_named)], *([*map(headings, subject)] for subject in options.subjects)]
    found = [next((named for named in choice if named <= present), None) for choice in choices]
    return None not in found and any(found)


def _has_value_for_rules(row: Row, options: Options) -> bool:
    has_rules = bool(options.at_least or options.at_most or options.exactly or options.slots)
    return has_rules and not options.has_limit and _has_value(_words(row), options)


def _has_weight_to_pack(row: Row, options: Options) -> bool:
    return options.weights_only and any(map(_is_weight, _words(row)))


def _is_weight(heading: object) -> bool:
    return role(heading) == "weight" or suggests_cost(heading)


def _header_likeness(row: Row, below: Sequence[Row]) -> tuple[bool, int]:
    """A title or an item's name may speak of weight too, but among fewer words, and with no number below that one."""
    weights = [at for at, cell in enumerate(row.cells[:1000]) if _is_weight(cell)]
    words = sum(word != "" and not is_amount(word) for word in _words(row))
    return any(is_amount(item.cell(at)) for item in below for at in weights), words


def find_header(rows: Sequence[Row], options: Options) -> int | None:
    """Which of the first rows is the header; -1 if the table starts without one; None if there is no table."""
    for fits in (_has_value_and_weight, _has_the_named_columns, _has_value_for_rules):
        for at, row in enumerate(rows):
            if fits(row, options):
                # A title such as "Values, weights" is followed by the real header.
                below = rows[at + 1 : at + 2]
                if not (below and fits(below[0], options) and not any(map(is_amount, below[0].cells))):
                    return at
    if headed := [at for at, row in enumerate(rows) if _has_weight_to_pack(row, options)]:
        return max(headed, key=lambda at: _header_likeness(rows[at], rows[at + 1 : at + 2]))
    return next((at - 1 for at, row in enumerate(rows) if has_item_numbers(row, options)), None)


def has_item_numbers(row: Row, options: Options) -> bool:
    """Whether it has as many as an item needs."""
    return sum(map(is_amount, row.cells)) >= (1 if options.weights_only else 2)
