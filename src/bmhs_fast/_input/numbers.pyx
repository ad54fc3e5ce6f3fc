"""The caller's numbers, one by one: checking them, and telling the decimals that people type from other floats."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

import numpy as np

from bmhs_fast._support.checks import brief
from bmhs_fast._support.errors import InputTypeError, InputValueError

from libc.math cimport INFINITY, fabs, floor, frexp, ldexp, log10, rint

cdef enum:
    EXACT_POWERS = 22  # 1e22 is the last power of ten that a float holds exactly

cdef double TYPED = 1e15  # a decimal of up to 15 digits survives in a float
cdef double WHOLE = 2.0**53  # up to which floats hold every whole number
cdef double[EXACT_POWERS + 1] POWERS = [float(10**power) for power in range(EXACT_POWERS + 1)]
cdef tuple WHOLE_POWERS = tuple([10**<object>power for power in range(EXACT_POWERS + 1)])
cdef object numpy_integer = np.integer


cpdef object as_number(object number, object where):
    """One Python number, which may be infinite but not NaN."""
    if type(number) is int:
        return number
    if isinstance(number, float):
        number = float(number)
    elif isinstance(number, (int, numpy_integer, np.bool_)) and not isinstance(number, np.timedelta64):
        return int(number)
    elif isinstance(number, np.ndarray) and number.ndim == 0:
        return as_number(only_entry(number, where), where)
    elif isinstance(number, np.floating):
        number = float(widened(np.array([number]))[0])
    elif not isinstance(number, (Decimal, Fraction)):
        raise InputTypeError(f"{where} must be a number, not {type(number).__name__} ({brief(number)})").at(where)
    elif isinstance(number, Decimal) and number.is_nan():
        raise InputValueError(f"{where} is NaN").at(where)
    elif isinstance(number, Decimal) and number.is_finite() and abs(number.adjusted()) > 1000:
        raise InputValueError(f"{where} is {number}, which is out of range").at(where)
    if number != number:
        raise InputValueError(f"{where} is NaN").at(where)
    return number


cdef object only_entry(object array, object where):
    """Of an array without dimensions. It is never another array, since that might be the same one."""
    if hasattr(array, "mask") and np.ma.is_masked(array):
        raise InputValueError(f"{where} is masked").at(where)
    entry = np.asarray(array)[()]
    if isinstance(entry, np.ndarray):
        raise InputTypeError(f"{where} must be a number, not an array within an array").at(where)
    return entry


cpdef bint is_sequence(object data) except -1:
    if isinstance(data, (list, tuple)):
        return True
    if isinstance(data, (int, float, str, bytes)) or isinstance(data, numpy_integer):
        return False
    return isinstance(data, Iterable) and getattr(data, "ndim", 1) > 0


cdef int places_of(const double* floats, Py_ssize_t n, bint of_any_size) noexcept nogil:
    """The fewest decimal places that spell all these floats, or -1 if nobody could have typed them.

    With `of_any_size`, whole ones may have more than 15 digits, as long as all fit in 63 bits at that many places.
    """
    cdef Py_ssize_t k
    cdef int places = 0
    cdef double largest = 0, largest_typed = 0, size
    for k in range(n):
        size = fabs(floats[k])
        largest = max(largest, size)
        if size != rint(size) or size >= WHOLE:
            largest_typed = max(largest_typed, size)
            while places <= EXACT_POWERS and rint(size * POWERS[places]) / POWERS[places] != size:
                places += 1
                if size * POWERS[min(places, EXACT_POWERS)] >= TYPED:
                    return -1
            if places > EXACT_POWERS or size >= WHOLE:
                return -1
    if places and (largest_typed if of_any_size else largest) * POWERS[places] >= TYPED:
        return -1
    return places if largest * POWERS[places] <= 9e18 else -1


cdef int64_t in_places(double number, int places) noexcept nogil:
    """A decimal as a whole multiple of its last place."""
    if fabs(number) * POWERS[places] < WHOLE:
        return <int64_t>rint(number * POWERS[places])
    return <int64_t>number * <int64_t>POWERS[places]  # so large a one is whole, and the product might be rounded


cdef object power_of_ten(int places):
    return WHOLE_POWERS[places]


cpdef bint is_typed(double number) except -1:
    """Whether it has no more than 15 digits."""
    if 1e-7 < fabs(number) < TYPED:
        return places_of(&number, 1, False) >= 0
    return float(f"{number:.15g}") == number


cpdef tuple as_ratio(object number):
    """The exact numerator and denominator of a finite number, reading the float 0.1 as a tenth."""
    if type(number) is int:
        return number, 1
    if not isinstance(number, float):
        return number.as_integer_ratio()
    cdef double value = number
    cdef int places = places_of(&value, 1, False)
    if places >= 0:
        return in_places(value, places), WHOLE_POWERS[places]
    if fabs(value) <= 1e-7 and is_typed(value):
        return Decimal(f"{value:.15g}").as_integer_ratio()
    return number.as_integer_ratio()


def as_fraction(number):
    return Fraction(*as_ratio(number))


def as_type(number, kind):
    """A `Fraction` as another kind of number."""
    if kind is Decimal:  # by hand, since division would round to the caller's decimal context
        places = next(k for k in range(10000) if 10**<object>k % number.denominator == 0)
        return Decimal(f"{number.numerator * 10**places // number.denominator}E-{places}")
    if kind is float and abs(number) >= (<object>1 << 1024) - (<object>1 << 970):  # it would round to infinity
        return INFINITY if number > 0 else -INFINITY
    return kind(number)


cdef void restore_decimals(double* floats, Py_ssize_t n, Py_ssize_t stored_bytes) noexcept nogil:
    """Make a float32 or float16 0.1 a tenth again, if all these floats are decimals that could be typed."""
    cdef int digits = 6 if stored_bytes == 4 else 3, bits = 24 if stored_bytes == 4 else 11, exponent, step
    cdef Py_ssize_t k
    cdef double scale, decimal, mantissa
    for step in range(2):  # first look, then change
        for k in range(n):
            if 0 < fabs(floats[k]) < INFINITY:
                scale = POWERS[<int>max(0, min(EXACT_POWERS, digits - 1 - floor(log10(fabs(floats[k])))))]
                decimal = rint(floats[k] * scale) / scale
                mantissa = frexp(decimal, &exponent)
                if ldexp(rint(ldexp(mantissa, bits)), exponent - bits) != floats[k]:
                    return
                if step == 1:
                    floats[k] = decimal


def widened(floats, starts=None):
    """As float64, with their decimals restored. They are one row, or else one from each of the `starts` to the next."""
    wide = floats.astype(np.float64, order="C")
    cdef double[::1] view = wide
    cdef Py_ssize_t start, stop
    if floats.dtype.itemsize < 8:
        edges = [0, len(floats)] if starts is None else starts.tolist()
        for start, stop in zip(edges, edges[1:]):
            if stop > start:
                restore_decimals(&view[start], stop - start, floats.dtype.itemsize)
    return wide
