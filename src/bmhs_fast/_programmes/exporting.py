"""An instance as a programme in the caller's own numbers, for another solver.

The items come first, once for each knapsack. Further variables follow: whether an item of several copies is taken at
all, those that a rule needs, one for each bonus, and the excess over each soft limit.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from .._formulation.encoding import possible_copies
from .._formulation.terms import bonus_helpers
from .._input.column import decimal_places
from .._input.data import InstanceData
from .._input.numbers import as_fraction
from .._input.rows import Rows, single_row
from .._input.sequences import as_floats
from .._input.terms import Bonuses, SoftRows
from .._support.types import LARGEST, Array, Number
from ..rules import Constant, Limited
from .programme import IntegerProgramme

_MOST_PLACES = 4  # decimal ones of an excess that is counted in whole units. Finer units would fall within tolerances


def as_programme(instance: InstanceData, headings: Sequence[str]) -> tuple[IntegerProgramme, Array]:
    """And which of its variables are whole. `headings` name the capacities."""
    export = _Export(instance)
    export.add_capacities(headings)
    export.add_rules()
    return export.programme(), np.array(export.are_whole, bool)


def _native(numbers: Array) -> Array:
    """Files hold no fractions, and SciPy no objects."""
    return as_floats(numbers) if numbers.dtype == object else numbers


class _Export:
    """Rows number the items from 0, whichever knapsack they are in, and the further variables after them."""

    def __init__(self, instance: InstanceData) -> None:
        self.instance = instance
        self.knapsacks = len(instance.knapsack_capacities or [None])
        self.most = possible_copies(instance).array
        self.item_names = instance.names or [f"x{item}" for item in range(instance.n)]
        self.names = list(self.item_names)
        if instance.knapsack_capacities:
            self.names = [f"{name} in {knapsack + 1}" for knapsack in range(self.knapsacks) for name in self.item_names]
        quantity = [1] * instance.n if instance.copies is None else instance.copies.array.tolist()
        self.quantity = [math.inf if copies == LARGEST else copies for copies in quantity]
        self.values: list[Number] = instance.values.tolist() * self.knapsacks
        self.upper: list[Number] = self.quantity * self.knapsacks
        self.are_whole = [True] * len(self.values)
        self.indicators: dict[int, int] = {}
        self.constant: Number = 0
        self.entries: list[tuple[Array, Array, Array]] = []
        self.low: list[Number] = []
        self.high: list[Number] = []
        self.row_names: list[str] = []

    @property
    def count(self) -> int:
        """Of the variables, as rows number them."""
        return len(self.values) - (self.knapsacks - 1) * self.instance.n

    def _add_variables(self, names: Sequence[str], values: Sequence[Number], upper: Sequence[Number]) -> int:
        """Returns the number of the first."""
        self.names += names
        self.values += values
        self.upper += upper
        self.are_whole += [True] * len(names)
        return self.count - len(names)

    def _add_rows(self, rows: Rows, names: Sequence[str] | str, knapsack: int | None = None) -> None:
        """On the totals of the items, or on one knapsack."""
        if not (len(rows.lows) or len(rows.highs)):
            return
        n = self.instance.n
        variables, amounts = rows.items.array, _native(rows.amounts.array)
        if not rows.counts_copies:
            variables = self._whether_taken(rows)
        row_of = len(self.high) + np.repeat(np.arange(rows.m), np.diff(rows.starts.array))
        is_item = variables < n
        for one in range(self.knapsacks) if knapsack is None else [knapsack]:
            self.entries.append((row_of[is_item], variables[is_item] + one * n, amounts[is_item]))
        self.entries.append((row_of[~is_item], variables[~is_item] + (self.knapsacks - 1) * n, amounts[~is_item]))
        for sides, given, free in ((self.low, rows.lows, -math.inf), (self.high, rows.highs, math.inf)):
            sides += list(given) if len(given) == rows.m else list(given or [free]) * rows.m
        if isinstance(names, str):
            names = [names] if rows.m == 1 else [f"{names} {row + 1}" for row in range(rows.m)]
        self.row_names += names

    def _whether_taken(self, rows: Rows) -> Array:
        """Its variables, with an indicator in place of each item of several copies."""
        for item in np.unique(rows.items.array).tolist():
            if item < self.instance.n and self.quantity[item] > 1 and item not in self.indicators:
                name = f"any {self.item_names[item]}"
                own = self.indicators[item] = self._add_variables([name], [0], [1])
                pair = np.array([item, own])
                self._add_rows(single_row("", pair, np.array([1, -self.most[item]], np.int64), (), [0]), f"{name} if")
                self._add_rows(single_row("", pair, np.array([1, -1], np.int64), [0]), f"{name} only if")
        return np.array([self.indicators.get(one, one) for one in rows.items.array.tolist()], np.int64)

    def add_capacities(self, headings: Sequence[str]) -> None:
        instance = self.instance
        if instance.sparse_weights is not None:
            entries = instance.sparse_weights.arrays()
        else:
            starts = instance.n * np.arange(instance.m + 1)
            amounts = np.concatenate([np.zeros(0, np.int64), *map(_native, instance.rows)])
            entries = starts, np.tile(np.arange(instance.n), instance.m), amounts
        if instance.knapsack_capacities is None:
            self._add_rows(Rows("", *entries, (), instance.capacities), headings)
            return
        for knapsack, capacities in enumerate(instance.knapsack_capacities):
            names = [f"{heading} in {knapsack + 1}" for heading in headings]
            self._add_rows(Rows("", *entries, (), capacities), names, knapsack)
        items = np.arange(instance.n + 1)
        copies = Rows("", items, items[:-1], np.ones(instance.n, np.int64), (), self.quantity)
        self._add_rows(copies, [f"copies of {name}" for name in self.item_names])

    def add_rules(self) -> None:
        instance = self.instance
        for rule, rows in zip(instance.rules, instance.rule_rows, strict=True):
            name = rule.called(type(rule).__name__.lower())
            has_names = isinstance(rule, Limited) and len(rule.row_names()) == rows.m
            self._add_rows(rows, rule.row_names() if has_names else name)
            if (helpers := rule.helpers(self.most, self.count, False)) is not None:
                names = [f"{name} {at + 1}" for at in range(len(helpers.upper))]
                self._add_variables(names, [0] * len(names), helpers.upper.tolist())
                for own in helpers.rows:
                    self._add_rows(own, name)
            term = rule.term(rows, instance.items)
            if isinstance(rule, Constant):
                self.constant = as_fraction(self.constant) + as_fraction(rule.amount)
            elif isinstance(term, Bonuses):
                self._add_bonuses(term, name)
            elif isinstance(term, SoftRows):
                self._add_soft_limits(term)

    def _add_bonuses(self, bonuses: Bonuses, name: str) -> None:
        count = len(bonuses.amounts)
        first = self._add_variables([f"{name} {at + 1}" for at in range(count)], bonuses.amounts.tolist(), [1] * count)
        gains = np.sign(bonuses.amounts).astype(np.int64) * (-1 if self.instance.minimize else 1)
        for rows in bonus_helpers(bonuses, gains, first, False).rows:
            self._add_rows(rows, name)

    def _add_soft_limits(self, soft: SoftRows) -> None:
        loss = as_fraction(soft.penalty) * (1 if self.instance.minimize else -1)
        for name, row in zip(soft.names, soft.rows.singly(), strict=True):
            amounts = _native(row.amounts.array)
            for sign, limit in [*((1, high) for high in row.highs), *((-1, low) for low in row.lows)]:
                places = decimal_places(np.append(as_floats(amounts), as_floats([limit])))
                is_whole = places is not None and places <= _MOST_PLACES
                unit = Fraction(1, 10**places) if is_whole and places else 1
                label = f"{name} {'over' if sign > 0 else 'under'}"
                excess = self._add_variables([label], [loss * unit], [math.inf])
                self.are_whole[-1] = is_whole
                entries = (
                    np.append(row.items.array, excess),
                    np.append(amounts, -sign * (1 if unit == 1 else float(unit))),
                )
                self._add_rows(single_row("", *entries, *(((), [limit]) if sign > 0 else ([limit], ()))), name)

    def programme(self) -> IntegerProgramme:
        from scipy.sparse import csr_array

        none: Any = np.zeros(0, np.int64)
        rows, variables, amounts = map(np.concatenate, zip((none, none, none), *self.entries, strict=True))
        return IntegerProgramme(
            values=np.array(self.values, object),
            lower=np.zeros(len(self.values), np.int64),
            upper=np.array(self.upper, object),
            matrix=csr_array((amounts, (rows, variables)), (len(self.high), len(self.values))),
            low=np.array(self.low, object),
            high=np.array(self.high, object),
            minimize=self.instance.minimize,
            constant=self.constant,
            names=self.names,
            row_names=self.row_names,
        )
