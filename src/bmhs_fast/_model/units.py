"""Between a run's whole values, which count up from 0, and the caller's own."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from .numbers import FLOAT_SLACK, LARGEST, Number, as_fraction, as_type, is_typed

# With floats that are not decimals, a selection counts as better only by this share of its value.
FLOAT_MARGIN = 1e-10
# It counts as the best if the bound is within this share, which leaves room for the margin and for rounding below 1e-9.
FLOAT_PROOF = 5 * FLOAT_MARGIN


@dataclass(frozen=True)
class Units:
    offset: int  # what to add to a run's value before it is multiplied by `unit`
    unit: Fraction  # negative when minimising
    kind: type  # the caller's type of value
    exact: bool  # whether the integers are the caller's numbers without rounding

    def to_caller(self, value: int) -> Number:
        if self.kind is int:
            return (value + self.offset) * self.unit.numerator
        if self.kind is float and abs(self.unit.numerator) == 1:
            return (value + self.offset) * self.unit.numerator / self.unit.denominator
        return as_type((value + self.offset) * self.unit, self.kind)

    def least_value(self, target: Number) -> int:
        """The smallest whole value that is as good as the caller's `target`."""
        if abs(target) == math.inf:
            return LARGEST if (target > 0) == (self.unit > 0) else 0
        wanted = as_fraction(target) / self.unit
        if self.kind is float and not (self.exact and is_typed(float(target))):
            wanted -= abs(wanted) * FLOAT_SLACK
        return max(0, min(LARGEST, math.ceil(wanted) - self.offset))
