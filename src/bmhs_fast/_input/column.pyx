"""A column of the caller's numbers: reading it from any sequence, and adding up some of its entries."""

from decimal import Decimal
from fractions import Fraction

import numpy as np

from bmhs_fast._input.numbers import as_fraction as exact_value, as_type
from bmhs_fast._input.sequences import MAX_ITEMS, as_floats, converted

cimport cython
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, int8_t, int16_t, int32_t, uint16_t, uint32_t
from libc.string cimport memcpy

from bmhs_fast._input.numbers cimport in_places, places_of, power_of_ten, restore_decimals
from bmhs_fast._support.arrays cimport FLOAT64, INT64, ArrayFields, contiguous, data_of, dtype_of, fields_of, new_array

cdef enum:
    LONG = 100000  # entries from which NumPy holds them: it is slower to ask, but gets huge pages

cdef Py_ssize_t LONGEST = MAX_ITEMS
cdef double CANCELLING = 1000  # how many times their sum some floats' sizes may be before float addition is too rough
cdef object ndarray = np.ndarray, frombuffer = np.frombuffer

ctypedef fused stored:
    int8_t
    uint8_t
    int16_t
    uint16_t
    int32_t
    uint32_t
    int64_t
    float
    double


@cython.final
@cython.no_gc
cdef class Column:
    """Finite numbers that nobody changes once they are written. NumPy sees them only if it is asked to."""

    @property
    def array(self):
        """Read-only, of int64, float64 or objects."""
        if self.kind == EXACT:
            return self.objects
        if type(self.storage) is bytes:
            self.storage = frombuffer(self.storage, INT64 if self.kind == WHOLE else FLOAT64, self.n)
        elif self.storage.flags.writeable:
            self.storage = self.storage.view()
            self.storage.setflags(False)
        return self.storage

    @property
    def number_type(self):
        """The type in which its sums are reported."""
        if self.kind != EXACT:
            return int if self.kind == WHOLE else float
        types = set(map(type, self.objects))
        return Fraction if Fraction in types else Decimal if Decimal in types else int

    cdef Column only(self, const uint8_t* keep, Py_ssize_t count):
        """The `count` entries that `keep` marks."""
        if count == self.n:
            return self
        cdef Column part = new_column(self.kind, count)
        cdef Py_ssize_t k, at = 0
        for k in range(self.n):
            if keep[k]:
                memcpy(&part.whole[at], &self.whole[k], 8)
                at += 1
        if self.kind == EXACT:
            part.objects = self.objects[[k for k in range(self.n) if keep[k]]]
        return part

    cdef object total(self, const int64_t* places, const int64_t* copies, Py_ssize_t count, bint as_fraction):
        """Of the entries at these places, so many times each, or once if `copies` is NULL.

        It is exact, but for floats that are no decimals: their total is good to 1e-13 of itself.
        """
        cdef Column taken = new_column(FLOAT, count) if self.kind == FLOAT else None
        cdef Py_ssize_t k
        cdef int decimals = 0
        cdef int64_t entry, times
        cdef unsigned long long whole = 0, all_bits = 0
        cdef double size = 0, total = 0, error = 0, term, rounded
        if self.kind == WHOLE and not copies and not as_fraction:  # the usual case, without waiting on float sums
            for k in range(count):
                entry = self.whole[places[k]]
                whole = whole + <unsigned long long>entry
                all_bits = all_bits | <unsigned long long>entry
            if all_bits <= <unsigned long long>INT64_MAX // (count + 1):  # none is negative, and the sum fits
                return <int64_t>whole
            whole = 0
        if self.kind == FLOAT:
            for k in range(count):
                taken.floats[k] = self.floats[places[k]]
            decimals = places_of(taken.floats, count, False)
        if self.kind != EXACT and decimals >= 0:
            for k in range(count):
                entry = self.whole[places[k]] if self.kind == WHOLE else in_places(taken.floats[k], decimals)
                times = copies[k] if copies else 1
                whole += <unsigned long long>entry * <unsigned long long>times
                size += fabs(<double>entry * <double>times)
            if size < 9e18:
                if as_fraction:
                    return Fraction(<int64_t>whole, power_of_ten(decimals))
                return <int64_t>whole if self.kind == WHOLE else <object><int64_t>whole / power_of_ten(decimals)
        elif self.kind == FLOAT:
            for k in range(count):  # Knuth's two-sum keeps each addition's rounding error
                term = taken.floats[k] * (copies[k] if copies else 1)
                rounded = total + term
                error += (total - (rounded - (rounded - total))) + (term - (rounded - total))
                total, size = rounded, size + fabs(term)
            if size < 1e308 and size <= CANCELLING * fabs(total):
                return Fraction(total + error) if as_fraction else total + error
        exact = self.exact_total(places, copies, count)
        return exact if as_fraction else as_type(exact, self.number_type)

    cdef object exact_total(self, const int64_t* places, const int64_t* copies, Py_ssize_t count):
        cdef Py_ssize_t k
        numbers, total = self.array, Fraction(0)
        for k in range(count):
            total += exact_value(numbers.item(places[k])) * (copies[k] if copies else 1)
        return total


cdef Column new_column(Kind kind, Py_ssize_t n):
    """With its entries still to be written."""
    cdef Column column = Column.__new__(Column)
    if n < LONG:
        column.storage = PyBytes_FromStringAndSize(NULL, 8 * n + 8)
        column.whole = <int64_t*>PyBytes_AsString(column.storage)
    else:
        column.storage = new_array(n, INT64 if kind == WHOLE else FLOAT64)
        column.whole = <int64_t*>data_of(column.storage)
    column.kind = kind
    column.n = n
    column.floats = <double*>column.whole
    return column


cpdef Column column_of(object array):
    """An array of our own as a column, without a copy if it is contiguous and of int64 or float64."""
    cdef Column column = Column.__new__(Column)
    cdef char code = dtype_of(array).kind if isinstance(array, ndarray) else 0
    if code == c"O":
        column.kind, column.objects = EXACT, array.view()
        column.objects.flags.writeable = False
        floats = as_floats(array)
        column.storage = np.where((floats == 0) & (array != 0), np.where(array > 0, 1e-300, -1e-300), floats)
    else:
        column.kind = FLOAT if code == c"f" else WHOLE
        column.storage = contiguous(array, FLOAT64 if code == c"f" else INT64)
    column.n = len(array)
    column.whole = <int64_t*>data_of(column.storage)
    column.floats = <double*>column.whole
    return column


cpdef Column read_column(object data, object name):
    """A private copy of finite numbers, or an error that says what is wrong with them."""
    cdef Column column = plain_column(data, False)
    return column_of(converted(data, name)) if column is None else column


cdef Column plain_column(object data, bint allow_infinite):
    """None for the rarer kinds of number or container, and for bad input."""
    cdef Column column = None
    cdef Py_ssize_t k
    if type(data) is list or type(data) is tuple:
        column = from_list(data if type(data) is list else list(data))
    elif type(data) is ndarray or (hasattr(type(data), "iloc") and type(data := data.values) is ndarray):
        column = from_array(data)
    if column is not None and column.kind == FLOAT:
        for k in range(column.n):
            if not (fabs(column.floats[k]) < INFINITY or (allow_infinite and column.floats[k] == INFINITY)):
                return None
    return column


cdef Column from_list(list numbers):
    cdef Py_ssize_t k, n = len(numbers)
    if n > LONGEST:
        return None
    cdef Column column = new_column(WHOLE, n)
    cdef int overflow = 0
    for k in range(n):
        number = numbers[k]
        if type(number) is not int:
            break
        column.whole[k] = PyLong_AsLongLongAndOverflow(number, &overflow)
        if overflow:
            return None
    else:
        return column
    if not isinstance(number, float):
        return None
    column = new_column(FLOAT, n)
    for k in range(n):
        number = numbers[k]
        if isinstance(number, float):
            column.floats[k] = number
        elif type(number) is int and -2**53 < number < 2**53:
            column.floats[k] = number
        else:
            return None
        if 2.0**53 <= fabs(column.floats[k]) < INFINITY:
            return None
    return column


cdef Column from_array(object array):
    cdef const ArrayFields* fields = fields_of(array)
    cdef char code = dtype_of(array).code
    if fields.ndim != 1 or not 0 < fields.shape[0] <= LONGEST or dtype_of(array).byte_order not in b"=|":
        return None
    if code not in b"?bBhHiIlqfd":
        return None
    cdef Column column = new_column(FLOAT if code in b"fd" else WHOLE, fields.shape[0])
    cdef Py_ssize_t k, stride = fields.strides[0]
    if code == c"d":
        copy_entries(<double*>fields.data, stride, column)
    elif code == c"f":
        copy_entries(<float*>fields.data, stride, column)
        restore_decimals(column.floats, column.n, sizeof(float))
    elif code == c"q" or (code == c"l" and sizeof(long) == 8):
        copy_entries(<int64_t*>fields.data, stride, column)
    elif code in b"il":
        copy_entries(<int32_t*>fields.data, stride, column)
    elif code == c"I":
        copy_entries(<uint32_t*>fields.data, stride, column)
    elif code == c"h":
        copy_entries(<int16_t*>fields.data, stride, column)
    elif code == c"H":
        copy_entries(<uint16_t*>fields.data, stride, column)
    elif code == c"b":
        copy_entries(<int8_t*>fields.data, stride, column)
    else:
        copy_entries(<uint8_t*>fields.data, stride, column)
    if code == c"?":  # a view of other bytes as bools may hold any of them
        for k in range(column.n):
            column.whole[k] = column.whole[k] != 0
    return column


cdef inline void copy_entries(const stored* first, Py_ssize_t stride, Column column) noexcept nogil:
    cdef Py_ssize_t k
    cdef stored entry
    if sizeof(stored) == 8 and stride == 8:
        memcpy(column.whole, first, 8 * column.n)
        return
    for k in range(column.n):
        memcpy(&entry, <const char*>first + k * stride, sizeof(stored))
        if stored is float or stored is double:
            column.floats[k] = entry
        else:
            column.whole[k] = entry


def decimal_places(floats):
    """The fewest decimal places that spell all these floats, or None if nobody could have typed them."""
    cdef Column column = column_of(floats)
    cdef int places = places_of(column.floats, column.n, False)
    return None if places < 0 else places


def total_of(numbers, counts, bint as_fraction=False, bint exactly=False):
    """Of so many copies of each number. Even floats that are no decimals are added up `exactly` on request."""
    items = np.flatnonzero(counts)
    cdef Column column = column_of(numbers), places = column_of(items), copies = column_of(counts[items])
    if exactly:
        return column.exact_total(places.whole, copies.whole, places.n)
    return column.total(places.whole, copies.whole, places.n, as_fraction)
