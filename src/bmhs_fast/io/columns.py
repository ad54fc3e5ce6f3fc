"""What each of a table's columns is: by the options, or else by its heading."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from .errors import ReadError, listed, option, shown
from .header import Row, Uncalculated
from .headings import (
    is_demand,
    key,
    role,
    suggests_cost,
    suggests_loss,
    without_unit,
)
from .limits import Limit, limits_of
from .measures import are_amounts, as_measure, rough_size
from .numerals import is_numeral
from .options import Column, Options
from .unused import UnusedColumns


@dataclass(frozen=True)
class Columns:
    """Positions in a row, and every column's heading."""

    headings: list[str]
    value: int | None  # None where the items are merely counted
    weights: list[int]
    name: int | None
    quantity: int | None
    totals: list[int]  # those that a limit adds up
    limits: list[Limit]
    lists: list[int]  # those whose cells are lists of labels
    requires: int | None
    conflicts: int | None


def _locate(column: Column, headings: list[str], line: int) -> int:
    for spelling in (key, without_unit):
        found = [at for at, heading in enumerate(headings) if spelling(heading) == key(column)]
        if len(found) > 1:
            raise ReadError(f"several columns are headed {shown(column)}; give the column's number instead", line)
        if found:
            return found[0]
    if str(column).isdecimal() and 1 <= int(column) <= len(headings):
        return int(column) - 1
    raise ReadError(f"there is no column {shown(column)}; the columns are {listed(headings)}", line)


def assign(
    header: Row, sample: Sequence[Row], options: Options, index_at: int | None = None
) -> tuple[Columns, dict[str, str]]:
    """The columns' roles, and the full heading for each name by which a capacity was given.

    `index_at` is the column that is a data frame's index. If that is text, it names the items, unless a heading says
    that another column does.
    """
    headings, line = [str(cell).strip() or f"column {at + 1}" for at, cell in enumerate(header.cells)], header.line
    locate = partial(_locate, headings=headings, line=line)
    named = options.value_column, options.name_column, options.quantity_column
    value, name, quantity, requires, conflicts = (
        None if given is None else locate(given)
        for given in (*named, options.requires_column, options.conflicts_column)
    )
    options.refuse_capacity_for_items(headings, line)
    weights = list(map(locate, options.weights_named))
    limited = {one: locate(one) for one in options.capacities_named}
    limits = limits_of(options, locate)
    added = {limit.amounts for limit in limits if limit.amounts is not None}
    ruled = {limit.column for limit in limits if limit.column is not None}
    lists = list(map(locate, options.lists_named))
    for at in set(lists) - ruled:
        options.warn(f"the column {shown(headings[at])} is read as lists of labels, but no limit names it", line)
    cells = [[row.cell(at) for row in sample if row.cell(at) != ""] for at in range(len(headings))]
    numeric = list(map(_is_numeric, cells))
    measured = {at for at in range(len(headings)) if not numeric[at] and are_amounts(cells[at])}
    labelled = {*lists, *(limit.column for limit in limits if limit.needs_labels)}
    for at in ruled - labelled:
        if numeric[at] or (at in measured and _is_added_up(cells[at], [one for one in limits if one.column == at])):
            added.add(at)
    totals = sorted(added)
    ruled = ruled | added
    spoken_for = {value, name, quantity, requires, conflicts, *weights, *limited.values()}
    roles = {at: role(cell) for at, cell in enumerate(header.cells) if at not in spoken_for}
    unused = UnusedColumns(header, headings, cells, len(sample), options)
    free = _Unnamed(headings, numeric, measured, roles, ruled, sample, line, options, unused)

    if options.weights_only and quantity is None and options.quantity is None:
        quantity = free.demand()
    if value is None and not options.weights_only:
        value = free.value(may_count=bool(totals) and not options.has_limit)
    if not weights and (limited or (limits and not options.has_limit)):
        weights = sorted(set(limited.values()))
        free.warn_of_unlimited_weights()
    elif not weights:
        weights = free.weights()
    left = [at for at in free.roles if at not in weights and at not in ruled]
    unused.mention_by_heading(left)
    name = free.name(left, index_at) if name is None else name
    # A column of numbers that merely has a word such as "items" in its heading may be more than the items' names.
    others = [at for at in left if at != index_at and (at != name or numeric[at])]
    unused.mention_numbers(others, has_copies=quantity is not None or options.quantity is not None)
    columns = Columns(headings, value, weights, name, quantity, totals, limits, lists, requires, conflicts)
    return columns, {given: headings[at] for given, at in limited.items()}


def _is_numeric(cells: list[object]) -> bool:
    return 2 * sum(is_numeral(cell) or isinstance(cell, Uncalculated) for cell in cells) >= len(cells) > 0


def _is_added_up(cells: list[object], limits: list[Limit]) -> bool:
    """Cells such as "64 GB" may be labels. They are if the limits are so low that they could only count them."""
    least = min((rough_size(measure) for cell in cells if (measure := as_measure(cell))), default=0)
    return not all(isinstance(limit.number, int) and limit.number <= least for limit in limits)


@dataclass
class _Unnamed:
    """The columns to which no option gives a role, and the roles that their headings suggest."""

    headings: list[str]
    numeric: list[bool]
    measured: set[int]  # those of numbers with units, or of fractions, which might be labels too
    roles: dict[int, str | None]
    ruled: set[int]
    sample: Sequence[Row]
    line: int
    options: Options
    unused: UnusedColumns

    def _having(self, wanted: str, count: int = 1) -> list[int]:
        """Plain numbers come first, then those with units if `count` columns are needed, and text only if it is all."""
        found = [at for at in self.roles if self.roles[at] == wanted]
        plain = [at for at in found if self.numeric[at]]
        if len(plain) >= count:
            return plain
        return list(filter(self._has_numbers, found)) or found

    def _costs(self) -> list[int]:
        return [at for at in self.roles if self.numeric[at] and suggests_cost(self.headings[at])]

    def _unclear(self) -> list[int]:
        return [at for at in self._having("unclear") if self.numeric[at] and at not in self.ruled]

    def _refuse_unclear(self) -> None:
        for at in self._unclear():
            raise ReadError(
                f"the column {shown(self.headings[at])} is ambiguous: it might be a value or a weight; name the "
                f"columns to use with {option('value_column')} and {option('weight_columns')}",
                self.line,
            )

    def _has_numbers(self, at: int) -> bool:
        return self.numeric[at] or at in self.measured

    def value(self, may_count: bool) -> int | None:
        """With `may_count`, a table of amounts to be matched needs no value: None makes every item worth 1."""
        found = self._having("value")
        if self.options.minimize:  # a cost, unless a rule limits it, and a value beside it makes that doubtful
            losses = [at for at in self.roles if self.numeric[at] and suggests_loss(self.headings[at])]
            found = [at for at in found + self._costs() if at not in self.ruled] or found or losses
        found = [at for at in found if at not in self.ruled] or found
        if may_count and not any(map(self._has_numbers, found)):
            others = [at for at in self.roles if at not in self.ruled and self.roles[at] != "name"]
            others = list(filter(self._has_numbers, others))
            if others:
                self.unused.mentioned.update(others)
                self.options.warn(
                    f"no heading says which column is the value, so each item counts as 1; if it is one of "
                    f"{listed([self.headings[at] for at in others])}, name it with {option('value_column')}",
                    self.line,
                )
            return None
        if not found:
            self._refuse_unclear()
        if len(found) != 1:
            problem = "several columns might be the value" if found else "no heading says which column is the value"
            among = listed([self.headings[at] for at in found] or self.headings)
            raise ReadError(f"{problem} among {among}; name it with {option('value_column')}", self.line)
        del self.roles[found[0]]
        return found[0]

    def demand(self) -> int | None:
        """The copies to pack, where one heading leaves no doubt of it."""
        found = [at for at in self.roles if is_demand(self.headings[at])]
        found = [at for at in found if self.numeric[at]] or [at for at in found if self._has_numbers(at)]
        if len(found) != 1:
            return None
        del self.roles[found[0]]
        return found[0]

    def weights(self) -> list[int]:
        """For capacities that name no columns."""
        found = self._having("weight", self.options.constraint_count)
        found = [at for at in found if at not in self.ruled] or found
        is_price_a_weight = not (self.options.weights_only and self.measured.intersection(found))
        if not any(self.numeric[at] for at in found) and is_price_a_weight and len(costs := self._costs()) == 1:
            return costs  # a price beside a profit, and nothing else to weigh
        if len(found) < max(1, self.options.constraint_count):
            self._refuse_unclear()
        if not found:
            problem = f"no heading says which column is a weight among {listed(self.headings)}"
            raise ReadError(f"{problem}; name it with {option('weight_columns')}", self.line)
        return found

    def name(self, unused: list[int], index_at: int | None) -> int | None:
        texts = [at for at in unused if not self.numeric[at] and any(_could_name(row.cell(at)) for row in self.sample)]
        named = sorted(
            (at for at in unused if self.roles[at] == "name"), key=lambda at: _naming_rank(self.headings[at])
        )
        index = [at for at in unused if at == index_at and all(isinstance(row.cell(at), str) for row in self.sample)]
        ranked = [at for at in named if at in texts] + index + named + texts
        telling = [at for at in ranked if len({str(row.cell(at)) for row in self.sample}) > 1]
        return next(iter(telling + ranked), None)

    def warn_of_unlimited_weights(self) -> None:
        for at in self._having("weight"):
            if at not in self.ruled:
                self.unused.mention(at, ", since it has no capacity")


def _could_name(cell: object) -> bool:
    return cell != "" and not isinstance(cell, bool | list | dict | set)


def _naming_rank(heading: str) -> int:
    return 0 if "name" in key(heading) else 2 if re.search(r"\bid\b|_id|sku|description", key(heading)) else 1
