"""What each of a table's columns is: by the options, or else by its heading."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from .._input.numbers import is_sequence
from .errors import ReadError, option, shown
from .header import HEADER_ROWS, Row, Uncalculated
from .headings import (
    is_demand,
    key,
    role,
    suggests_condition,
    suggests_cost,
    suggests_loss,
    suggests_quantity,
    without_unit,
)
from .limits import Limit, limits_of
from .numerals import is_numeral
from .options import Column, Options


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


def _locate(column: Column, headings: list[str], line: int) -> int:
    for spelling in (key, without_unit):
        found = [at for at, heading in enumerate(headings) if spelling(heading) == key(column)]
        if len(found) > 1:
            raise ReadError(f"several columns are headed {shown(column)}; give the column's number instead", line)
        if found:
            return found[0]
    if str(column).isdecimal() and 1 <= int(column) <= len(headings):
        return int(column) - 1
    raise ReadError(f"there is no column {shown(column)}; the columns are {_listing(headings)}", line)


def _listing(headings: Sequence[str]) -> str:
    return ", ".join(map(shown, headings[:12])) + (", ..." if len(headings) > 12 else "")


def assign(
    header: Row, sample: Sequence[Row], options: Options, default_name: int | None = None
) -> tuple[Columns, dict[str, str]]:
    """The columns' roles, and the full heading for each name by which a capacity was given.

    `default_name` is the column that names the items unless a heading says that another does.
    """
    headings, line = [str(cell).strip() or f"column {at + 1}" for at, cell in enumerate(header.cells)], header.line
    locate = partial(_locate, headings=headings, line=line)
    value, name, quantity = (
        None if given is None else locate(given)
        for given in (options.value_column, options.name_column, options.quantity_column)
    )
    weights, limited = list(map(locate, options.weights_named)), {one: locate(one) for one in options.capacities_named}
    limits = limits_of(options, locate)
    added = {limit.amounts for limit in limits if limit.amounts is not None}
    ruled = {limit.column for limit in limits if limit.column is not None}
    lists = list(map(locate, options.lists_named))
    for at in set(lists) - ruled:
        options.warn(f"the column {shown(headings[at])} is read as lists of labels, but no limit names it", line)
    numeric = [
        2 * sum(is_numeral(row.cell(at)) or isinstance(row.cell(at), Uncalculated) for row in sample)
        >= sum(row.cell(at) != "" for row in sample)
        > 0
        for at in range(len(headings))
    ]
    labelled = {*lists, *(limit.column for limit in limits if limit.needs_labels)}
    totals, ruled = sorted(added | {at for at in ruled - labelled if numeric[at]}), ruled | added
    spoken_for = {value, name, quantity, *weights, *limited.values()}
    roles = {at: role(cell) for at, cell in enumerate(header.cells) if at not in spoken_for}
    free = _Unnamed(headings, numeric, roles, ruled, sample, line, options)

    if options.weights_only and quantity is None and options.quantity is None:
        quantity = free.demand()
    if value is None and not options.weights_only:
        value = free.value(may_count=bool(totals) and not options.has_limit)
    if not weights and (limited or (limits and not options.has_limit)):
        weights = sorted(set(limited.values()))
        free.warn_of_unlimited_weights()
    elif not weights:
        weights = free.weights()
    unused = [at for at in free.roles if at not in weights and at not in ruled]
    free.warn_of_ignored(unused)
    name = free.name(unused, default_name) if name is None else name
    columns = Columns(headings, value, weights, name, quantity, totals, limits, lists)
    return columns, {given: headings[at] for given, at in limited.items()}


@dataclass
class _Unnamed:
    """The columns to which no option gives a role, and the roles that their headings suggest."""

    headings: list[str]
    numeric: list[bool]
    roles: dict[int, str | None]
    ruled: set[int]
    sample: Sequence[Row]
    line: int
    options: Options

    def _having(self, wanted: str) -> list[int]:
        """A column of text is left out only if one of numbers has the same role."""
        found = [at for at in self.roles if self.roles[at] == wanted]
        return [at for at in found if self.numeric[at]] or found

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

    def _ignore(self, at: int, advice: str) -> None:
        self.options.warn(f"the column {shown(self.headings[at])} is ignored{advice}", self.line)

    def value(self, may_count: bool) -> int | None:
        """With `may_count`, a table of amounts to be matched needs no value: None makes every item worth 1."""
        found = self._having("value")
        if self.options.minimize:  # a cost, unless a rule limits it, and a value beside it makes that doubtful
            losses = [at for at in self.roles if self.numeric[at] and suggests_loss(self.headings[at])]
            found = [at for at in found + self._costs() if at not in self.ruled] or found or losses
        found = [at for at in found if at not in self.ruled] or found
        if may_count and not any(self.numeric[at] for at in found):
            others = [at for at in self.roles if self.numeric[at] and at not in self.ruled and self.roles[at] != "name"]
            if others:
                self.options.warn(
                    f"no heading says which column is the value, so each item counts as 1; if it is one of "
                    f"{_listing([self.headings[at] for at in others])}, name it with {option('value_column')}",
                    self.line,
                )
            return None
        if not found:
            self._refuse_unclear()
        if len(found) != 1:
            problem = "several columns might be the value" if found else "no heading says which column is the value"
            among = _listing([self.headings[at] for at in found] or self.headings)
            raise ReadError(f"{problem} among {among}; name it with {option('value_column')}", self.line)
        del self.roles[found[0]]
        return found[0]

    def demand(self) -> int | None:
        """The copies to pack, where one heading leaves no doubt of it."""
        found = [at for at in self.roles if self.numeric[at] and is_demand(self.headings[at])]
        if len(found) != 1:
            return None
        del self.roles[found[0]]
        return found[0]

    def weights(self) -> list[int]:
        """For capacities that name no columns."""
        found = self._having("weight")
        found = [at for at in found if at not in self.ruled] or found
        if not any(self.numeric[at] for at in found) and len(costs := self._costs()) == 1:
            return costs  # a price beside a profit, and nothing else to weigh
        given: Any = (
            self.options.capacity if self.options.knapsacks is None else next(iter(self.options.knapsacks), None)
        )
        if not found or len(found) < (len(list(given)) if is_sequence(given) else 1):
            self._refuse_unclear()
        for at in self._unclear():
            self._ignore(at, f"; if it is the value or a weight, use {option('value_column')} or name its capacity")
        if not found:
            problem = f"no heading says which column is a weight among {_listing(self.headings)}"
            raise ReadError(f"{problem}; name it with {option('weight_columns')}", self.line)
        return found

    def name(self, unused: list[int], default: int | None) -> int | None:
        texts = [at for at in unused if not self.numeric[at] and any(_could_name(row.cell(at)) for row in self.sample)]
        named = sorted(
            (at for at in unused if self.roles[at] == "name"), key=lambda at: _naming_rank(self.headings[at])
        )
        preferred = [at for at in named if at in texts] + [at for at in unused if at == default]
        return next(iter(preferred + named + texts), None)

    def warn_of_unlimited_weights(self) -> None:
        for at in self._having("weight"):
            if at not in self.ruled:
                self._ignore(at, ", since it has no capacity")

    def warn_of_ignored(self, unused: list[int]) -> None:
        for at in unused:
            all_one = len(self.sample) < HEADER_ROWS // 2 and {key(row.cell(at)) for row in self.sample} <= {"", "1"}
            if (
                suggests_quantity(self.headings[at])
                and self.numeric[at]
                and not all_one
                and self.options.quantity is None
            ):
                self._ignore(at, f"; if it holds the copies of each item, use {option('quantity_column')}")
            elif suggests_condition(self.headings[at]):
                self._ignore(at, f"; state such rules with {option('include')}, {option('at_least')} and their like")


def _could_name(cell: object) -> bool:
    return cell != "" and not isinstance(cell, bool | list | dict | set)


def _naming_rank(heading: str) -> int:
    return 0 if "name" in key(heading) else 2 if re.search(r"\bid\b|_id|sku|description", key(heading)) else 1
