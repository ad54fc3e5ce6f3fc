"""What rules add to the value, or take from it: bonuses, and penalties for passing soft limits."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import count
from typing import NamedTuple, Protocol

import numpy as np

from .._support.types import Array, Integers, Number, Selection
from .column import column_of, total_of
from .numbers import as_fraction, as_type
from .rows import Rows


class Valued(Protocol):
    """As much of an instance as its value needs."""

    values: Array
    minimize: bool
    terms: tuple[Term, ...]


class Bonuses(NamedTuple):
    sets: Rows  # a row for each, which names no item twice
    amounts: Array

    def are_earned(self, counts: Integers) -> Selection:
        lacking = np.append(0, np.cumsum(counts[self.sets.items.array] == 0))
        earned: Selection = np.diff(lacking[self.sets.starts.array]) == 0
        return earned

    def total(self, counts: Integers) -> Fraction:
        return total_of(self.amounts, self.are_earned(counts).astype(np.int64), True)

    @property
    def number_types(self) -> set[type]:
        return {column_of(self.amounts).number_type}


class SoftRows(NamedTuple):
    rows: Rows
    penalty: Number
    names: Sequence[str]  # of the rows

    def excesses(self, counts: Integers) -> list[Fraction]:
        """By how much each row is outside its limits."""
        found = []
        for row in self.rows.singly():
            total = total_of(row.amounts.array, counts[row.items.array], True)
            distances = [as_fraction(low) - total for low in row.lows]
            distances += [total - as_fraction(high) for high in row.highs]
            found.append(sum((distance for distance in distances if distance > 0), Fraction(0)))
        return found

    @property
    def number_types(self) -> set[type]:
        numbers = [self.penalty, *self.rows.lows, *self.rows.highs]
        return {self.rows.amounts.number_type, *(type(number) for number in numbers if abs(number) != math.inf)}


Term = Bonuses | SoftRows


def common_type(types: set[type]) -> type:
    """The type of number that a sum of these is given in."""
    return next((kind for kind in (float, Fraction, Decimal) if kind in types), int)


def value_type(instance: Valued) -> type:
    return common_type({column_of(instance.values).number_type}.union(*(term.number_types for term in instance.terms)))


def exact_value(instance: Valued, counts: Integers) -> Fraction:
    """Of a selection, with its bonuses and penalties."""
    value = total_of(instance.values, counts, True)
    for term in instance.terms:
        if isinstance(term, Bonuses):
            value += term.total(counts)
        else:
            value += (1 if instance.minimize else -1) * as_fraction(term.penalty) * sum(term.excesses(counts))
    return value


def value_of(instance: Valued, counts: Integers) -> Number:
    return as_type(exact_value(instance, counts), value_type(instance))


def excess_of(instance: Valued, counts: Integers) -> dict[str, Number]:
    """For each soft limit that is passed."""
    found: dict[str, Number] = {}
    for term in instance.terms:
        if isinstance(term, SoftRows):
            kind = common_type(term._replace(penalty=1).number_types)
            for name, excess in zip(term.names, term.excesses(counts), strict=True):
                if excess:
                    found[unused_name(name, found)] = as_type(excess, kind)
    return found


def unused_name(name: str, used: Container[str]) -> str:
    numbered = (name if number == 1 else f"{name} ({number})" for number in count(1))
    return next(one for one in numbered if one not in used)
