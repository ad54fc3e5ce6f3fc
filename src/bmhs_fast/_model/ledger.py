"""The units of a run on the caller's own function, whose values are no whole numbers to add up."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Self

from .numbers import LARGEST, Number
from .units import Units


@dataclass(frozen=True)
class Ledger(Units):
    """The run's value k stands for the k-th improvement. Any other, such as its bound, is infinitely good."""

    found: list[Number] = field(default_factory=list)

    @classmethod
    def of(cls, minimize: bool) -> Self:
        return cls(0, Fraction(-1 if minimize else 1), float, True)

    def to_caller(self, value: int) -> Number:
        return self.found[value] if value < len(self.found) else math.inf * self.unit.numerator

    def least_value(self, target: Number) -> int:
        return LARGEST

    def is_better(self, number: Number, than: Number) -> bool:
        return number > than if self.unit.numerator > 0 else number < than
