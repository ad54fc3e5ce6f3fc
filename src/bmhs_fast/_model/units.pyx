"""Between a run's whole values, which count up from 0, and the caller's own."""

import math
from fractions import Fraction

from bmhs_fast._input.numbers import as_fraction, as_type, is_typed
from bmhs_fast._support.types import LARGEST

cimport cython

# Room for the rounding that floats went through before they reached us: about 2e-13 of a limit.
FLOAT_SLACK = Fraction(1, 2**42)
# With floats that are not decimals, a selection counts as better only by this share of its value.
FLOAT_MARGIN = 1e-10
# It counts as the best if the bound is within this share, which leaves room for the margin and for rounding below 1e-9.
FLOAT_PROOF = 5 * FLOAT_MARGIN


@cython.final
@cython.no_gc
cdef class Units:
    """The caller's value is (the run's + `offset`) times `unit`, in the type `kind`: if not `exact`, at most that."""

    def __init__(self, offset, unit, kind, bint exact):
        self.offset = offset
        self.kind = kind
        self.exact = exact
        self.numerator, self.denominator = unit.numerator, unit.denominator

    @property
    def unit(self):
        """Negative when minimising."""
        return Fraction(self.numerator, self.denominator)

    cpdef object to_caller(self, object value):
        if self is WHOLE_UNITS:
            return value
        value = (value + self.offset) * self.numerator
        if self.kind is int:
            return value
        if self.kind is float and abs(self.numerator) == 1:
            return value / self.denominator
        return as_type(Fraction(value, self.denominator), self.kind)

    def least_value(self, target):
        """The smallest whole value that is as good as the caller's `target`."""
        if abs(target) == math.inf:
            return LARGEST if (target > 0) == (self.numerator > 0) else 0
        wanted = as_fraction(target) / self.unit
        if self.kind is float and not (self.exact and is_typed(float(max(-1e308, min(1e308, target))))):
            wanted -= abs(wanted) * FLOAT_SLACK
        return max(0, min(LARGEST, math.ceil(wanted) - self.offset))


cdef Units new_units(offset, numerator, denominator, kind, bint exact):
    cdef Units units = Units.__new__(Units)
    units.offset = offset
    units.numerator = numerator
    units.denominator = denominator
    units.kind, units.exact = kind, exact
    return units


WHOLE_UNITS = new_units(0, 1, 1, int, True)
