"""An instance's limits, one by one, and the same instance with one of them changed."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

from .._input.data import InstanceData
from .._input.terms import unused_name
from .._model.placement import knapsack_loads
from .._support.checks import without_warnings
from .._support.types import Number
from ..io.writing import weight_headings
from ..result import Result
from ..rules import Limited

AT_LEAST, AT_MOST, EXACTLY = "at least", "at most", "exactly"


class Bounded(NamedTuple):
    """A capacity, or one row of a rule."""

    name: str
    low: Number
    high: Number
    row: int
    rule: int | None = None
    knapsack: int | None = None

    def changed(self, instance: InstanceData, low: Number, high: Number) -> dict[str, Any]:
        """The arguments that differ if it has these limits."""
        if self.rule is not None:
            rules = list(instance.rules)
            rules[self.rule] = rules[self.rule].with_range(self.row, low, high)
            return {"rules": rules}
        capacities = [list(one) for one in instance.knapsack_capacities or [instance.capacities]]
        capacities[self.knapsack or 0][self.row] = high
        return {"capacity": capacities[0]} if self.knapsack is None else {"knapsacks": capacities}


def variant(instance: InstanceData, **changes: Any) -> InstanceData:
    with without_warnings():
        return InstanceData(**instance.arguments | changes)


def bounded_rows(instance: InstanceData) -> list[Bounded]:
    """The capacities, and then the rules' rows. No two have the same name."""
    found: dict[str, Bounded] = {}
    for one in _bounded_rows(instance):
        name = unused_name(one.name, found)
        found[name] = one._replace(name=name)
    return list(found.values())


def _bounded_rows(instance: InstanceData) -> Iterator[Bounded]:
    is_unnamed = instance.m == 1 and instance.constraint_names is None
    headings = ["capacity"] if is_unnamed else weight_headings(instance)
    if instance.knapsack_capacities is None:
        for row, capacity in enumerate(instance.capacities):
            yield Bounded(headings[row], -math.inf, capacity, row)
    for knapsack, capacities in enumerate(instance.knapsack_capacities or ()):
        for row, capacity in enumerate(capacities):
            name = f"knapsack {knapsack + 1}" + ("" if is_unnamed else f", {headings[row]}")
            yield Bounded(name, -math.inf, capacity, row, knapsack=knapsack)
    for at, rule in enumerate(instance.rules):
        if isinstance(rule, Limited):
            for row, (name, (low, high)) in enumerate(zip(rule.row_names(), rule.ranges(), strict=True)):
                yield Bounded(name, low, high, row, at)


def totals_in(result: Result, instance: InstanceData) -> list[Number]:
    """One for each of `bounded_rows`."""
    weight: Any = result.weight
    totals = [weight] if instance.has_flat_weights else list(weight.tolist())
    if result.placement is not None:
        totals = [load for loads in knapsack_loads(instance.rows, *result.placement) for load in loads]
    for rule in instance.rules:
        if isinstance(rule, Limited):
            totals.extend(rule.totals(result.counts, instance.items))
    return totals
