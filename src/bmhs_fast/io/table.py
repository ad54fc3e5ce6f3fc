"""A person's table of items, from its rows of cells to an `Instance`."""

from __future__ import annotations

import math
import shlex
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from .._support.checks import without_warnings
from .._support.types import Array, Number
from ..instance import Instance, check_size
from ..rules import Conflicts, Requires, Rule, Total
from . import conditions, doubts, numerals
from .column_units import ColumnUnit
from .columns import Columns, assign
from .errors import ReadError, option, shown
from .header import HEADER_ROWS, Row, Uncalculated, find_header
from .headings import key
from .label_rules import SEPARATORS, LabelColumn, label_rules, slots_rule
from .limits import SLOT, Limit
from .measures import as_measure, number_part
from .options import Options
from .references import reference_rule
from .report import SourceTable
from .stock_columns import stock_options
from .total_rows import IS_TOTAL, find_total_rows
from .unused import is_id

_UNLIMITED = ("inf", "infinite", "infinity", "unlimited", "∞")


class FrameIndex(NamedTuple):
    labels: Any
    first_line: int  # that the row of the first label counts as
    column: int | None  # if they are among the cells


class ItemTable:
    """A table whose header has been found and understood. Iterating gives the rows below it, once."""

    def __init__(
        self,
        rows: Iterable[Row],
        options: Options,
        *,
        trust_points: bool = True,
        has_typed_cells: bool = False,
        header_at: int | None = None,
        index: FrameIndex | None = None,
    ) -> None:
        self.index = index
        self.has_typed_cells = has_typed_cells  # as in a workbook, where text is meant as text
        self.trust_points = trust_points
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
        if at < 0 and options.stock_for:
            raise ReadError("the stock needs a heading above each column", head[0].line)
        if at < 0 and options.weights_only:
            if not options.weights_named:
                raise ReadError(
                    f"the table has no header; give the weights' column with {option('weight_columns')}", head[0].line
                )
        elif at < 0 and (options.value_column is None or (options.has_limit and not options.weights_named)):
            raise ReadError(
                f"the table has no header; give the columns' numbers with {option('value_column')} and "
                f"{option('weight_columns')}",
                head[0].line,
            )
        self.header = head[at] if at >= 0 else Row(head[0].line, [""] * len(head[0].cells))
        self.sample = head[at + 1 :]
        if not self.sample:
            raise ReadError("there are no items below the header", self.header.line)
        options.refuse_category_budgets()
        self.options = stock_options(options, self.header, self.sample) if options.stock_for else options
        self.options = self.options.under(self.header.cells)
        self.columns: Columns
        self.columns, headings_of = assign(self.header, self.sample, self.options, index and index.column)
        self.constraints = [self.columns.headings[at] for at in self.columns.weights]
        self.capacities = self._capacities(headings_of)
        value, quantity = self.columns.value, self.columns.quantity
        self._amounts = [at for at in (*self.columns.weights, quantity) if at is not None]
        self.numeric = [at for at in (value, *self._amounts, *self.columns.totals) if at is not None]
        self.skipped: list[int] = []  # the lines of the unusable rows
        self.items: list[Row] = []  # the rows that `read` made items of
        self._units: dict[int, ColumnUnit] = {}  # of the `numeric` columns, once `read` has seen all rows
        self._has_total = False  # whether a row was called one

    def _capacities(self, headings_of: dict[str, str]) -> list[Any] | None:
        options = self.options
        if not self.constraints or options.knapsacks is not None:
            return None
        if options.capacities_named:
            options = replace(options, capacity={headings_of[name]: one for name, one in options.capacity.items()})
        return list(map(self._capacity, options.capacities(self.constraints), self.columns.weights))

    def __iter__(self) -> Iterator[Row]:
        return chain(self.sample, self._rest)

    def decimal_mark(self, rows: Sequence[Row]) -> str | None:
        units = self._units
        cells = (
            number_part(row.cell(at)) if at in units and not units[at].is_plain else row.cell(at)
            for row in rows
            for at in self.numeric
        )
        return self.options.decimal or numerals.decimal_mark(cells)

    @property
    def is_plain(self) -> bool:
        """Whether only the value, the weights and the name are needed of each row."""
        columns = self.columns
        others = [columns.quantity, columns.requires, columns.conflicts, *(limit.column for limit in columns.limits)]
        return not self.options.keeps_table and all(column is None for column in others)

    def values_and_weights(self, numbers: list[Array]) -> tuple[Array, list[Array]]:
        """From the `numeric` columns of a plain table."""
        if self.columns.value is None:
            return np.ones(len(numbers[0]), np.int64), numbers
        return numbers[0], numbers[1:]

    def instance(
        self,
        values: Any,
        weights: Sequence[Any],
        names: Iterable[object] | None,
        rules: Sequence[Rule] = (),
        **more: Any,
    ) -> Instance:
        texts = None if names is None else names if isinstance(names, tuple) else tuple(map(str, names))
        if texts and _are_all_alike(texts) and not self._has_stated_names:
            texts = None
        more = conditions.keywords(self.options, self.columns.limits, texts, rules) | more
        rows = weights if len(weights) > 1 else next(iter(weights), None)
        capacities = self.capacities and list(map(self._without_unit, self.capacities, self.columns.weights))
        headings = self.constraints or None
        instance = Instance.labelled(self._labels(), values, rows, capacities, texts, constraint_names=headings, **more)
        if self.options.weights_only:  # bins and a kerf may be given with units, which must be these
            vars(instance)["column_units"] = {row: self._units.get(at) for row, at in enumerate(self.columns.weights)}
        return instance

    @property
    def _has_stated_names(self) -> bool:
        """Whether an option or the very heading says that the column has the names."""
        name = self.columns.name
        return self.options.name_column is not None or (name is not None and key(self.columns.headings[name]) == "name")

    def _labels(self) -> Any:
        """The index of the frame's rows that are items."""
        if self.index is None or len(self.items) in (0, len(self.index.labels)):
            return self.index and self.index.labels
        return self.index.labels[[row.line - self.index.first_line for row in self.items]]

    def _without_unit(self, capacity: Any, column: int) -> Any:
        if (measure := as_measure(capacity)) is None:
            return capacity
        unit = self._units.get(column) or ColumnUnit(self.columns.headings[column], column, (), self.options)
        return unit.limit(measure, capacity)

    def read(self) -> Instance:
        all_rows = list(self)
        rows = list(filter(self._is_item, all_rows))
        check_size(len(rows), len(self.columns.weights))
        self._units = {at: ColumnUnit(self.columns.headings[at], at, rows, self.options) for at in self.numeric}
        mark = self.decimal_mark(rows)
        numbered = [(row, numbers) for row in rows if (numbers := self._numbers(row, mark)) is not None]
        if not numbered:
            raise ReadError(f"there are no {'usable ' if self.skipped else ''}items below the header", self.header.line)
        rows, columns = [row for row, _ in numbered], zip(*(numbers for _, numbers in numbered), strict=True)
        found: dict[int, Sequence[Number]] = dict(zip(self.numeric, columns, strict=True))
        if totals := self._totals_to_skip(rows, found):
            rows = [row for at, row in enumerate(rows) if at not in totals]
            found = {key: [one for at, one in enumerate(cells) if at not in totals] for key, cells in found.items()}
        self.items = rows
        self._warn(rows)
        value = self.columns.value
        name = self.columns.name
        quantity = self.columns.quantity
        instance = self.instance(
            [1] * len(rows) if value is None else found[value],
            [found[at] for at in self.columns.weights],
            None if name is None else [row.cell(name) for row in rows],
            self._rules(rows, found) + self._reference_rules(rows),
            **({} if quantity is None else {"quantity": found[quantity]}),
        )
        if self.options.keeps_table:
            texts = {*self._key_columns(rows), self.columns.requires, self.columns.conflicts}
            if self.has_typed_cells:
                texts.update(at for at in range(len(self.header.cells)) if at not in found)
            lines = [row.line for row in rows]
            vars(instance)["source_table"] = SourceTable(list(self.header.cells), all_rows, lines, found, texts)
        return instance

    def _key_columns(self, rows: list[Row]) -> list[int]:
        """Those by which one row may refer to another: the names, and then any ids."""
        columns = self.columns
        taken = {*self.numeric, columns.requires, columns.conflicts, columns.name}
        cells = {at: [row.cell(at) for row in rows] for at in range(len(columns.headings)) if at not in taken}
        ids = [at for at in cells if is_id(self.header.cells[at], cells[at])]
        return ids if columns.name is None else [columns.name, *ids]

    def _reference_rules(self, rows: list[Row]) -> list[Rule]:
        kinds = (Requires, self.columns.requires), (Conflicts, self.columns.conflicts)
        for row in rows:
            _check_calculated(row, [at for _, at in kinds if at is not None])
        return [
            reference_rule(kind, rows, at, self.columns.headings[at], self._key_columns(rows))
            for kind, at in kinds
            if at is not None
        ]

    def _totals_to_skip(self, rows: list[Row], numbers: dict[int, Sequence[Number]]) -> set[int]:
        """The positions of the rows that add up others, whatever they are called."""
        if self.options.total_row == "keep":
            return set()
        name, skipped = self.columns.name, set()
        texts = [at for at in (name, *range(len(self.header.cells))) if at is not None and at not in numbers]
        labels = [next((cell for at in texts if (cell := row.cell(at)) != ""), "") for row in rows] if texts else None
        amounts = [cells for at, cells in numbers.items() if at != self.columns.quantity]
        for at, certain, reason in find_total_rows(labels, amounts):
            what = f"the row {shown(labels[at])}" if labels and labels[at] != "" else "a row without a name"
            if not certain and (self._has_total or self.options.stock_for):  # lengths of stock often add up
                continue
            if not certain and self.options.total_row is None:
                problem = f"{what} {reason}, but is taken as an item"
                self.options.warn(f"{problem}; settle it with {option('total_row', 'skip', 'keep')}", rows[at].line)
            elif not self._keeps_total(rows[at], f"{what}, which {reason},"):
                skipped.add(at)
        return skipped

    def _rules(self, rows: list[Row], numbers: dict[int, Any]) -> list[Rule]:
        rules: list[Rule] = []
        for at in dict.fromkeys(limit.column for limit in self.columns.limits if limit.column is not None):
            heading, limits = self.columns.headings[at], [limit for limit in self.columns.limits if limit.column == at]
            if at in self.columns.totals and not any(limit.needs_labels for limit in limits):
                rules += [Total(numbers[at], name=heading, **{limit.side: limit.number}) for limit in limits]
                has_unit = self._units[at].unit is not None
                self._warn_of(doubts.numbers_as_labels(heading, numbers[at], limit, has_unit) for limit in limits)
            else:
                with without_warnings():  # the reader's own name the column, and the option to use
                    rules += self._label_rules(at, [row.cell(at) for row in rows], limits, numbers)
        return rules

    def _label_rules(self, at: int, cells: list[object], limits: list[Limit], numbers: dict[int, Any]) -> list[Rule]:
        heading, separators = self.columns.headings[at], SEPARATORS if at in self.columns.lists else None
        amounts = {added: (self.columns.headings[added], numbers[added]) for added in self.columns.totals}
        column = LabelColumn(heading, cells, separators)
        if (rules := label_rules(column, limits, amounts)) and separators is None:
            self._warn_of(check(heading, column.labels) for check in (doubts.lists_of_labels, doubts.labels_given_once))
        if slots := [limit for limit in limits if limit.side == SLOT]:
            column = LabelColumn(heading, cells, separators or "/")
            self._warn_of([doubts.lists_of_labels(heading, list(column.spelling.values()))])
            rules.append(slots_rule(column, slots))
        return rules

    def _warn_of(self, problems: Iterable[str | None]) -> None:
        for problem in filter(None, problems):
            self.options.warn(problem, self.header.line)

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
            if isinstance(label, str) and len(label) < 60 and IS_TOTAL(label):
                self._has_total = True
                if not self._keeps_total(row, f"the row {shown(label)}"):
                    return False
                break
        _check_calculated(
            row, [*self.numeric, *(at for at in (name, *(one.column for one in self.columns.limits)) if at is not None)]
        )
        for at in self.numeric:
            if row.cell(at) == "" and not self._is_unlimited(row, at) and self.options.empty != "zero":
                heading = shown(self.columns.headings[at])
                advice = option("empty", "skip", "zero")
                if self.options.empty is None and at < len(row.cells):
                    self._skip(row, f"the cell in column {heading} is empty; fill it in, or use {advice}")
                elif self.options.empty is None:
                    cause = f"the file is truncated, or it is a note or has empty cells, which {advice} settles"
                    self._skip(row, f"the row ends before the column {heading}: {cause}")
                return False
        return True

    def _is_unlimited(self, row: Row, at: int) -> bool:
        """Stock without a quantity can be bought."""
        text = str(row.cell(at)).casefold()
        return at == self.columns.quantity and (text in _UNLIMITED or (not text and bool(self.options.stock_for)))

    def _skip(self, row: Row, problem: str, advice: str = "") -> None:
        if not self.options.skip_unusable:
            raise ReadError(f"{problem}; {option('skip_unusable')} skips such rows and counts them{advice}", row.line)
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
            if self._is_unlimited(row, at):
                numbers.append(math.inf)
                continue
            try:
                numbers.append(0 if cell == "" else self._units[at].parse(cell, mark, row.line, self.trust_points))
            except ReadError as error:
                if isinstance(cell, str) and self._units[at].is_number(cell):  # only the decimal mark is in doubt
                    raise
                self._skip(row, error.problem)
                return None
            if at in self._amounts and numbers[-1] < 0:
                self._skip(row, f"the {shown(heading)} {numbers[-1]} is negative", self._advice_on_negative(at))
                return None
            if at == self.columns.quantity and numbers[-1] % 1:
                self._skip(row, f"the {shown(heading)} {numbers[-1]} is not whole")
                return None
        return numbers

    def _advice_on_negative(self, at: int) -> str:
        if self.capacities is None or self.options.weights_only or at not in self.columns.weights:
            return ""
        limit = shlex.quote(f"{self.columns.headings[at]}={self.capacities[self.columns.weights.index(at)]}")
        return (
            f", but if the number is meant, as for an inflow, use {option('at_most', limit)} in place of that capacity"
        )

    def _warn(self, rows: list[Row]) -> None:
        if count := len(self.skipped):
            problem = f"skipped {count:,} unusable row{'s' if count > 1 else ''} of {count + len(rows):,}"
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


def _are_all_alike(names: tuple[str, ...]) -> bool:
    return len(names) > 1 and names[0] == names[-1] and names.count(names[0]) == len(names)


def _check_calculated(row: Row, columns: Iterable[int]) -> None:
    for at in columns:
        if isinstance(cell := row.cell(at), Uncalculated):
            raise cell.error(row.line)
