"""A person's table of items, from its rows of cells to an `Instance`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from .._model.numbers import Number
from ..instance import Instance, check_size
from ..rules import Rule
from . import conditions, numerals
from .columns import HEADER_ROWS, Columns, Row, Uncalculated, assign, find_header
from .errors import ReadError, option, shown
from .options import Options

# Words added here need their stem in `_scan.may_be_total`.
TOTAL = re.compile(
    r"\W*(?:(?:grand|sub)[ -]?)?(?:totals?|totale|sums?|summe|gesamt(?:summe)?|somme|[合总總小][计計])"
    r"(?: (?:of )?(?:all|items?|values?|weights?))*\W*(?:\(.*\))?",
    re.IGNORECASE,
)
_UNLIMITED = ("inf", "infinite", "infinity", "unlimited", "∞")


class Table:
    """A table whose header has been found and understood. Iterating gives the rows below it, once."""

    def __init__(
        self, rows: Iterable[Row], options: Options, *, trust_points: bool = True, header_at: int | None = None
    ) -> None:
        self.options, self.trust_points = options, trust_points
        self._rest = (row for row in rows if any(cell != "" for cell in row.cells))
        head = list(islice(self._rest, HEADER_ROWS))
        at = find_header(head, options) if header_at is None or not head else header_at
        for row in head if at is None else [head[max(0, at)]]:
            _check_calculated(row, range(len(row.cells)) if at != -1 or not options.weights_named else ())
        if at is None:
            raise ReadError(
                "found neither a table of items with value and weight columns nor a known layout; "
                f"see {option('format')}",
                head[0].line if head else 1,
            )
        if at < 0 and (options.value_column is None or (options.has_limit and not options.weights_named)):
            raise ReadError(
                f"the table has no header; give the columns' numbers with {option('value_column')} and "
                f"{option('weight_columns')}",
                head[0].line,
            )
        self.header = head[at] if at >= 0 else Row(head[0].line, [""] * len(head[0].cells))
        self.sample = head[at + 1 :]
        self.columns: Columns
        self.columns, self._headings_of = assign(self.header, self.sample, options)
        self._amounts = [*self.columns.weights, *[self.columns.quantity] * (self.columns.quantity is not None)]
        self.numeric: list[int] = [self.columns.value, *self._amounts, *self.columns.totals]  # type: ignore[list-item]
        self.skipped: list[int] = []  # the lines of the unusable rows

    def __iter__(self) -> Iterator[Row]:
        return chain(self.sample, self._rest)

    def decimal_mark(self, rows: Sequence[Row]) -> str | None:
        return self.options.decimal or numerals.decimal_mark(row.cell(at) for row in rows for at in self.numeric)

    @property
    def is_plain(self) -> bool:
        """Whether only the value, the weights and the name are needed of each row."""
        return self.columns.quantity is None and all(limit.column is None for limit in self.columns.limits)

    def instance(
        self,
        values: Any,
        weights: Sequence[Any],
        names: Iterable[object] | None,
        rules: Sequence[Rule] = (),
        **more: Any,
    ) -> Instance:
        options, constraints = self.options, [self.columns.headings[at] for at in self.columns.weights]
        if options.capacities_named:
            named = {self._headings_of[given]: number for given, number in options.capacity.items()}
            options = replace(options, capacity=named)
        capacities = None
        if weights and options.knapsacks is None:
            capacities = list(map(self._capacity, options.capacities(constraints), self.columns.weights))
        texts = None if names is None else names if isinstance(names, tuple) else tuple(map(str, names))
        more = conditions.keywords(options, self.columns.limits, texts, rules) | more
        rows = weights if len(weights) > 1 else next(iter(weights), None)
        return Instance(values, rows, capacities, texts, constraint_names=constraints or None, **more)

    def read(self) -> Instance:
        rows = [row for row in self if self._is_item(row)]
        name = self.columns.name
        check_size(len(rows), len(self.columns.weights))
        mark = self.decimal_mark(rows)
        numbered = [(row, numbers) for row in rows if (numbers := self._numbers(row, mark)) is not None]
        if not numbered:
            raise ReadError(f"there are no {'usable ' * bool(self.skipped)}items below the header", self.header.line)
        rows, columns = [row for row, _ in numbered], list(zip(*(numbers for _, numbers in numbered), strict=True))
        self._warn(rows)
        unlabelled = name is not None and len(rows) > 2 and rows[-1].cell(name) == ""
        adds_up = unlabelled and all(
            abs(sum(map(float, c)) - 2 * float(c[-1])) <= 1e-9 * abs(float(c[-1])) for c in columns
        )
        if adds_up and not self._keeps_total(rows[-1], "a row without a name that adds up the others"):
            rows, columns = rows[:-1], [column[:-1] for column in columns]
        found, quantity = dict(zip(self.numeric, columns, strict=True)), self.columns.quantity
        more = {} if quantity is None else {"quantity": found[quantity]}
        names, weights = (
            None if name is None else [row.cell(name) for row in rows],
            [found[at] for at in self.columns.weights],
        )
        return self.instance(columns[0], weights, names, self._rules(rows, found), **more)

    def _rules(self, rows: list[Row], numbers: dict[int, Any]) -> list[Rule]:
        rules: list[Rule] = []
        for at in dict.fromkeys(limit.column for limit in self.columns.limits if limit.column is not None):
            heading, limits = self.columns.headings[at], [limit for limit in self.columns.limits if limit.column == at]
            if at in self.columns.totals:
                rules += conditions.total_rules(heading, numbers[at], limits)
            else:
                rules.append(conditions.groups_rule(heading, [row.cell(at) for row in rows], limits))
        return rules

    def _is_item(self, row: Row) -> bool:
        width = len(self.header.cells)
        if any(cell != "" for cell in row.cells[width:]):
            raise ReadError(
                f"the row has {len(row.cells)} cells, but the header has {width}; a name or a number that "
                "contains the separator needs quotes",
                row.line,
            )
        if row.cells == self.header.cells:  # repeated, as in a paged export
            return False
        name = self.columns.name
        for label in (next(cell for cell in row.cells if cell != ""), "" if name is None else row.cell(name)):
            if isinstance(label, str) and len(label) < 60 and TOTAL.fullmatch(label):
                if not self._keeps_total(row, f"the row {shown(label)}"):
                    return False
                break
        _check_calculated(
            row, [*self.numeric, *(at for at in (name, *(one.column for one in self.columns.limits)) if at is not None)]
        )
        for at in self.numeric:
            if row.cell(at) == "" and self.options.empty != "zero":
                heading, advice = shown(self.columns.headings[at]), option("empty", "skip", "zero")
                if self.options.empty is None and at < len(row.cells):
                    self._skip(row, f"the cell in column {heading} is empty; fill it in, or use {advice}")
                elif self.options.empty is None:
                    cause = f"the file is truncated, or it is a note or has empty cells, which {advice} settles"
                    self._skip(row, f"the row ends before the column {heading}: {cause}")
                return False
        return True

    def _skip(self, row: Row, problem: str) -> None:
        if not self.options.skip_unusable:
            raise ReadError(f"{problem}; {option('skip_unusable')} skips such rows and counts them", row.line)
        self.skipped.append(row.line)

    def _keeps_total(self, row: Row, what: str) -> bool:
        if self.options.total_row is None:
            problem = f"{what} looks like a total rather than an item"
            raise ReadError(f"{problem}; settle it with {option('total_row', 'skip', 'keep')}", row.line)
        return self.options.total_row == "keep"

    def _numbers(self, row: Row, mark: str | None) -> list[Number] | None:
        """The value and the weights; None if the row is unusable and is skipped."""
        numbers: list[Number] = []
        for at in self.numeric:
            cell, heading = row.cell(at), self.columns.headings[at]
            if at == self.columns.quantity and str(cell).casefold() in _UNLIMITED:
                numbers.append(math.inf)
                continue
            try:
                where = f"in column {heading!r}"
                numbers.append(
                    0 if cell == "" else numerals.parse(cell, mark, where, row.line, trust_points=self.trust_points)
                )
            except ReadError as error:
                if numerals.is_numeral(cell) and isinstance(cell, str):  # only the decimal mark is in doubt
                    raise
                self._skip(row, error.problem)
                return None
            if at in self._amounts and (numbers[-1] < 0 or (at == self.columns.quantity and numbers[-1] % 1)):
                self._skip(
                    row, f"the {shown(heading)} {numbers[-1]} is {'negative' if numbers[-1] < 0 else 'not whole'}"
                )
                return None
        return numbers

    def _warn(self, rows: list[Row]) -> None:
        if count := len(self.skipped):
            problem = f"skipped {count:,} unusable row{'s' * (count > 1)} of {count + len(rows):,}"
            self.options.warn(problem + (", of which this is the first" if count > 1 else ""), min(self.skipped))
        for at in self.numeric:
            bare = [
                row for row in rows if row.cell(at) not in ("", "0", 0) and not numerals.is_percentage(row.cell(at))
            ]
            if bare and len(bare) < len(rows) and any(numerals.is_percentage(row.cell(at)) for row in rows):
                self.options.warn(
                    f"{shown(bare[0].cell(at))} in column {shown(self.columns.headings[at])} has no % sign, unlike "
                    "other cells, and counts as so many percentage points",
                    bare[0].line,
                )

    def _capacity(self, given: Any, column: int) -> Any:
        """A capacity may be a percentage where the weights are."""
        if numerals.is_percentage(given) and any(numerals.is_percentage(row.cell(column)) for row in self.sample):
            return numerals.parse(given, numerals.decimal_mark([given]), "for the capacity", None)
        return given


def _check_calculated(row: Row, columns: Iterable[int]) -> None:
    for at in columns:
        if isinstance(cell := row.cell(at), Uncalculated):
            raise cell.error(row.line)
