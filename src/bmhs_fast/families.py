"""Recipes for random problems with quantities, rules or several knapsacks, which `generate` offers by name.

Each takes the draws, the number of items and a number of its own (limits, knapsacks or pairs), and gives the
arguments of an `Instance`.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ._input.weights import check_size
from ._support.draws import Draws
from ._support.errors import InputValueError
from .rules import Conflicts, Groups, Requires, Total

Arguments = dict[str, Any]


def _quantities(draw: Draws, n: int, _: int | None) -> Arguments:
    weights = draw(1, 1000, n)
    quantity = draw(1, 1000, n)
    capacity = int(weights @ quantity) // 2
    return {"values": weights + draw(0, 200, n), "weights": weights, "capacity": capacity, "quantity": quantity}


def _unlimited(draw: Draws, n: int, _: int | None) -> Arguments:
    weights = draw(10**4, 10**5, n)
    capacity = int(draw(10**8, 10**8 + 10**6, 1)[0])
    return {"values": weights + draw(0, 100, n), "weights": weights, "capacity": capacity, "quantity": math.inf}


def _one_of_each(draw: Draws, n: int, limits: int | None) -> Arguments:
    labels = np.arange(n) // 10
    groups = int(labels[-1]) + 1
    rules = [Groups(labels, exactly=1)]
    if limits in (None, 1):
        values, weights = (column[np.lexsort((column, labels))] for column in (draw(1, 1000, n), draw(1, 1000, n)))
        return {"values": values, "weights": weights, "capacity": 250 * groups, "rules": rules}
    assert limits is not None
    check_size(n, limits)
    weights = draw(0, 9, limits * n).reshape(limits, n)
    values = 10 * weights.sum(axis=0) + draw(0, 60, n)
    return {"values": values, "weights": weights, "capacity": [38 * groups // 10] * limits, "rules": rules}


def _squad(draw: Draws, n: int, _: int | None) -> Arguments:
    needed = {"GK": 2, "DEF": 5, "MID": 5, "FWD": 3}
    if n < 15:
        raise InputValueError("a squad needs at least 15 items").at("items")
    price = draw(40, 130, n)
    position = np.resize(np.repeat(list(needed), list(needed.values())), n)
    rules = [Groups(position, exactly=needed, name="position"), Groups(draw(1, 20, n), at_most=3, name="club")]
    return {"values": 2 * price + draw(-60, 60, n), "weights": price, "capacity": 1000, "rules": rules}


def _knapsacks(draw: Draws, n: int, count: int | None) -> Arguments:
    count, weights = count or 5, draw(10, 1000, n)
    shares = draw(800, 1200, count)
    capacities = [int(weights.sum()) * share // (2 * int(shares.sum())) for share in shares.tolist()]
    return {"values": draw(10, 1000, n), "weights": weights, "knapsacks": capacities}


def _cover(draw: Draws, n: int, totals: int | None) -> Arguments:
    check_size(n, totals or 3)
    amounts = draw(1, 1000, (totals or 3) * n).reshape(-1, n)
    rules = [Total(row, at_least=int(row.sum()) // 4) for row in amounts]
    return {"values": amounts.sum(axis=0) // len(amounts) + draw(0, 500, n), "rules": rules, "minimize": True}


def _exact_sum(draw: Draws, n: int, _: int | None) -> Arguments:
    amounts = draw(1, 10**7, n) * np.where(draw(1, 5, n) == 1, -1, 1)
    payment = int(amounts @ (draw(1, 10, n) <= 3))
    return {"values": np.zeros(n, np.int64), "rules": [Total(amounts, exactly=payment)]}


def _pairs(draw: Draws, n: int, count: int) -> Any:
    first = draw(0, n - 1, count)
    return np.column_stack([first, (first + draw(1, max(1, n - 1), count)) % n])


def _conflicts(draw: Draws, n: int, pairs: int | None) -> Arguments:
    weights = draw(10, 99, n)
    rules = [Conflicts(_pairs(draw, n, pairs or 2 * n))]
    return {"values": weights + draw(0, 30, n), "weights": weights, "capacity": int(weights.sum()) // 4, "rules": rules}


def _many_conflicts(draw: Draws, n: int, pairs: int | None) -> Arguments:
    weights = draw(1, 100, n)
    rules = [Conflicts(_pairs(draw, n, pairs or 25 * n))]
    return {"values": weights + 10, "weights": weights, "capacity": 18 * n // 5, "rules": rules}


def _requirements(draw: Draws, n: int, pairs: int | None) -> Arguments:
    weights = draw(10, 99, n)
    rules = [Requires(_pairs(draw, n, pairs or n))]
    return {"values": draw(1, 100, n), "weights": weights, "capacity": int(weights.sum()) // 3, "rules": rules}


def _bookings(draw: Draws, n: int, limits: int | None) -> Arguments:
    limits = limits or max(14, 11 * n // 40)
    check_size(n, limits)
    size = draw(1, 19, n)
    length = np.minimum(limits, draw(2, 14, n))
    day = np.arange(limits)[:, None]
    first = draw(0, limits - length, n)
    weights = size * ((first <= day) & (day < first + length))
    return {"values": size * length + draw(0, 30, n), "weights": weights, "capacity": [100] * limits}


FAMILIES: dict[str, Callable[[Draws, int, int | None], Arguments]] = {
    "quantities": _quantities,
    "unlimited": _unlimited,
    "one-of-each": _one_of_each,
    "squad": _squad,
    "knapsacks": _knapsacks,
    "cover": _cover,
    "exact-sum": _exact_sum,
    "conflicts": _conflicts,
    "many-conflicts": _many_conflicts,
    "requirements": _requirements,
    "bookings": _bookings,
}
