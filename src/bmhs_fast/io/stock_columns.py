"""Which column of a table of stock is which. It has no options of its own, so its headings must tell."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from .errors import ReadError, listed, option, shown
from .header import Row
from .headings import is_demand, key, role, spaced, suggests_cost, suggests_quantity, without_unit
from .numerals import is_numeral
from .options import Options


def stock_options(options: Options, header: Row, sample: Sequence[Row]) -> Options:
    """Those that name the table's columns."""
    headings = [str(cell) for cell in header.cells]
    free = dict(enumerate(headings, 1))

    def find(what: str, *tests: Callable[[str], bool]) -> int | None:
        """The column's number, by the first test that any heading passes."""
        for test in tests:
            found = [number for number, heading in free.items() if test(heading)]
            if len(found) > 1:
                among = listed([free[number] for number in found])
                raise ReadError(f"several columns might be {what}: {among}; leave only one", header.line)
            if found:
                del free[found[0]]
                return found[0]
        return None

    def named(name: object) -> list[Callable[[str], bool]]:
        return [lambda heading: key(heading) == key(name), lambda heading: without_unit(heading) == without_unit(name)]

    weights = []
    for name in options.stock_for:
        any_weight = [_is_capacity, _is_weight] if len(options.stock_for) == 1 else []
        if (number := find(f"the capacity for {shown(name)}", *named(name), *any_weight)) is None:
            raise ReadError(
                f"the stock has no column {shown(name)}, as the items have; its columns are {listed(headings)}. If "
                f"that is not a weight to pack by, name those with {option('weight_columns')}",
                header.line,
            )
        weights.append(number)
    labels = [find(shown(name), *named(name)) for name in options.label_columns or ()]
    cost = find("the cost", suggests_cost)
    for number in [number for number in free if spaced(free[number]) == "stock"]:  # which may head the names too
        if not any(is_numeral(row.cell(number - 1)) for row in sample):
            del free[number]
    quantity = find("the quantity", is_demand, _is_supply)
    options.found.update(value_column=cost, quantity_column=quantity)
    numbers = list(filter(None, labels))
    return replace(
        options,
        weight_columns=weights,
        capacity=[0] * len(weights),
        label_columns=numbers,
        value_column=cost,
        quantity_column=quantity,
    )


def _is_capacity(heading: str) -> bool:
    return "capacity" in spaced(heading).split()


def _is_weight(heading: str) -> bool:
    return role(heading) == "weight" and not suggests_cost(heading)


def _is_supply(heading: str) -> bool:
    """Under "Stock name" it is not."""
    return suggests_quantity(heading) and role(heading) is None
