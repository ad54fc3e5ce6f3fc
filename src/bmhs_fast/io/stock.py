"""Types of bin from a table of stock, and amounts that must be in the unit of the items' weights."""

from __future__ import annotations

import math
from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any

from .._support.checks import warn
from .._support.types import Number
from ..instance import Instance
from ..result import plain
from ..rules import Distinct
from ..stock import Bin
from .column_units import ColumnUnit
from .errors import ReadError, ReadWarning, shown
from .label_rules import same
from .measures import Measure
from .options import Options
from .reading import read_with
from .source import Source, name_of
from .writing import weight_headings

_ALIKE = 0.65  # by difflib's ratio, which is 2/3 for one wrong letter in three


def weight_units(instance: Instance, options: Options) -> list[ColumnUnit]:
    """Those that a table's reader has found, or else what the headings say."""
    found: dict[int, ColumnUnit] = vars(instance).get("column_units", {})
    return [
        found.get(row) or ColumnUnit(heading, 0, (), options) for row, heading in enumerate(weight_headings(instance))
    ]


def in_the_weights_unit(measure: Measure, written: str, what: str, instance: Instance, row: int, mark: Any) -> Number:
    return weight_units(instance, Options(decimal=mark))[row].limit(measure, written, what)


def read_stock(path: Source, items: Instance, separate_by: Distinct | None, **reading: Any) -> list[Bin]:
    """It has the capacities under the headings of the items' weights, and may have a cost, a quantity and a name.

    If it has the column by which the items are separated, a type with a label takes only the items with that label or
    with none. `reading` has further options of `read`.
    """
    labels = None if separate_by is None else [str(separate_by.name)]
    options = Options(weights_only=True, stock_for=tuple(weight_headings(items)), label_columns=labels, **reading)
    stock, *others = read_with(path, options)
    if others or "column_units" not in vars(stock):
        raise ReadError("stock must be a table, with a heading above each column", source=name_of(path))
    for theirs, own in zip(weight_units(items, options), weight_units(stock, options), strict=True):
        if None not in (theirs.stated, own.stated) and theirs.stated != own.stated:
            raise ReadError(
                f"the column {shown(own.heading)} is in {own.stated}, but that of the items is in {theirs.stated}; "
                "units are not converted, so write both in one",
                source=name_of(path),
            )
    capacities = zip(*(row.tolist() for row in stock.rows), strict=True)
    costs = stock.values.tolist() if options.found["value_column"] else [None] * stock.n
    available = plain(stock.quantity) or [1 if options.found["quantity_column"] else math.inf] * stock.n
    only = _only(stock, separate_by)
    return [
        Bin(capacity[0] if items.has_flat_weights else capacity, cost, number, name or None, mask)
        for capacity, cost, number, name, mask in zip(
            capacities, costs, available, stock.names or [None] * stock.n, only, strict=True
        )
    ]


def _only(stock: Instance, separate_by: Distinct | None) -> Sequence[list[bool] | None]:
    if separate_by is None or not stock.rules:
        return [None] * stock.n
    (own,) = stock.rules
    assert isinstance(own, Distinct)
    spellings = {label: same(label) for label in set(separate_by.labels) - {None}}
    _warn_of_misspellings(set(own.labels) - {None}, set(spellings.values()), str(separate_by.name))
    masks = {
        wanted: [label is None or spellings[label] == same(wanted) for label in separate_by.labels]
        for wanted in set(own.labels) - {None}
    }
    return [masks.get(label) for label in own.labels]


def _warn_of_misspellings(labels: set[Any], needed: set[str], heading: str) -> None:
    """Stock for other jobs is no mistake, so only a label that is nearly one of the items' gets a warning."""
    for label in sorted(str(label) for label in labels if same(label) not in needed):
        if near := get_close_matches(same(label), needed, 1, _ALIKE):
            message = f"the stock has the {heading} {shown(label)}, which no item has; is it meant as {shown(near[0])}?"
            warn(message, ReadWarning)
