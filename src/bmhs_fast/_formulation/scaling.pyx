"""The caller's numbers as whole multiples of a unit, and their limits in the same unit."""

import math
from fractions import Fraction

from bmhs_fast._model.units import FLOAT_SLACK

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY, ceil, frexp, ldexp
from libc.stdint cimport INT64_MAX

from bmhs_fast._input.column cimport FLOAT, WHOLE, new_column
from bmhs_fast._input.numbers cimport as_ratio, in_places, is_typed, places_of, power_of_ten
from bmhs_fast._support.compat cimport high_product

cdef enum:
    SUM_BITS = 61  # for a sum of rounded floats, which leaves room for a unit more on every copy

cdef object ONE = 1, LARGEST = INT64_MAX, SLACK = FLOAT_SLACK.denominator


@cython.final
@cython.no_gc
cdef class Scaled:
    """If not `exact`, each of the integers is within a unit of its number."""

    @property
    def unit(self):
        return Fraction(self.numerator, self.denominator)

    cpdef int64_t limit(self, object limit, int side) except? -1:
        """An upper limit (side 1) or a lower one (side -1) in whole units. What keeps it exactly still does."""
        if type(limit) is int and self.denominator is ONE and self.exact:
            return clipped(limit)
        if abs(limit) == INFINITY:
            return INT64_MAX if limit > 0 else -INT64_MAX
        above, below = as_ratio(limit)
        above = side * above * self.denominator
        below = below * self.numerator
        if not self.exact:
            above = above * SLACK + abs(above)
            below = below * SLACK
        elif self.of_floats and isinstance(limit, float) and not is_typed(limit):
            # Less than a unit, so that decimals stay exact, unless the limit's own last bit is more than that.
            slack = min((abs(above) << 53) // SLACK, max(below << 52, abs(above)))
            above = (above << 53) + slack
            below = below << 53
        return side * clipped(above // below)


cdef int64_t clipped(object integer) except? -1:
    cdef int overflow
    cdef int64_t number = PyLong_AsLongLongAndOverflow(integer, &overflow)
    return overflow * INT64_MAX if overflow else max(-INT64_MAX, number)


cdef Scaled new_scaled(Column numbers, Column integers, numerator, denominator, bint exact):
    cdef Scaled scaled = Scaled.__new__(Scaled)
    scaled.integers = integers
    scaled.numerator = numerator
    scaled.denominator = denominator
    scaled.exact = exact
    scaled.of_floats = numbers.kind == FLOAT
    return scaled


cdef Scaled exactly(Column numbers, bint of_any_size):
    """None for floats that are no decimals; see `places_of`. It `is_clipped` if some number passes 63 bits."""
    if numbers.kind == WHOLE:
        return new_scaled(numbers, numbers, ONE, ONE, True)
    cdef Py_ssize_t k
    cdef int places = places_of(numbers.floats, numbers.n, of_any_size) if numbers.kind == FLOAT else 0
    if places < 0:
        return None
    cdef Scaled scaled = new_scaled(numbers, new_column(WHOLE, numbers.n), ONE, power_of_ten(places), True)
    if numbers.kind == FLOAT:
        for k in range(numbers.n):
            scaled.integers.whole[k] = in_places(numbers.floats[k], places)
        return scaled
    ratios = [number.as_integer_ratio() for number in numbers.objects]
    scaled.denominator = math.lcm(*{below for _, below in ratios})
    for k, (above, below) in enumerate(ratios):
        integer = above * (scaled.denominator // below)
        scaled.integers.whole[k] = clipped(integer)
        scaled.is_clipped |= abs(integer) > LARGEST
    return scaled


cdef Scaled rounded(Column floats, const int64_t* copies, bint upwards):
    """Floats from 0 up, in the least power of two in which the sum of so many copies of each, or of one, fits."""
    cdef Py_ssize_t k
    cdef double largest = 0, total = 0, units
    cdef int first, second
    for k in range(floats.n):
        largest = max(largest, floats.floats[k])
    frexp(largest, &first)  # in two steps, since the plain sum may overflow; and each factor in halves, likewise
    cdef double half = ldexp(1, -first // 2), other_half = ldexp(1, -first - -first // 2)
    for k in range(floats.n):
        total += floats.floats[k] * half * other_half * (copies[k] if copies else 1)
    frexp(total, &second)
    cdef int shift = SUM_BITS - first - second
    cdef Column integers = new_column(WHOLE, floats.n)
    half = ldexp(1, shift // 2)
    other_half = ldexp(1, shift - shift // 2)
    for k in range(floats.n):
        units = floats.floats[k] * half * other_half
        integers.whole[k] = <int64_t>max(1.0, ceil(units)) if upwards else <int64_t>units
    return new_scaled(floats, integers, ONE << max(0, -shift), ONE << max(0, shift), False)


cdef uint64_t size_of(const int64_t* amounts, const int64_t* copies, Py_ssize_t count) noexcept nogil:
    """The sum, signs aside, of so many copies of each, or of one. Some number above 2**63 - 1 if it passes that."""
    cdef Py_ssize_t k
    cdef uint64_t total = 0, size, passed = 0  # a sum that passes 63 bits shows in the top bit before it can wrap
    if not copies:  # a loop that is vectorised; a negative amount looks huge to it, and is left to the next
        for k in range(count):
            total = total + <uint64_t>amounts[k]
            passed = passed | <uint64_t>amounts[k]
        if passed <= <uint64_t>INT64_MAX // (count + 1):
            return total
        total = passed = 0
    for k in range(count):
        size = -<uint64_t>amounts[k] if amounts[k] < 0 else <uint64_t>amounts[k]
        if copies:
            passed |= <uint64_t>(high_product(size, copies[k]) != 0) << 63
            size *= <uint64_t>copies[k]
        total += size
        passed |= size | total
    return total | (passed >> 63 << 63)
