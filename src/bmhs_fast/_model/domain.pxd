cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t

from bmhs_fast._model.model cimport Model


cdef struct Change:
    Py_ssize_t variable
    int64_t low, high


# A row's limits, and its sum within the variables' bounds: the least, the most, and with all at their lower bounds.
cdef struct RowRange:
    int64_t low, high, least, most, base
    int64_t widest  # the most that one variable can change it by


cdef inline bint has_low(const RowRange* row) noexcept nogil:
    return row.low > row.least


cdef inline bint has_high(const RowRange* row) noexcept nogil:
    return row.high < row.most


cdef inline bint is_limit(int64_t limit) noexcept nogil:
    return -INT64_MAX < limit < INT64_MAX


@cython.final
cdef class Domain:
    cdef readonly Model model
    cdef Py_ssize_t n, m
    cdef const int64_t* values
    cdef const Py_ssize_t* starts
    cdef const int32_t* variables
    cdef const int64_t* amounts
    cdef const Py_ssize_t* column_starts
    cdef const int32_t* column_rows
    cdef const int64_t* column_amounts

    cdef object lows, highs  # the arrays of the next two
    cdef int64_t* low
    cdef int64_t* high
    cdef RowRange* rows
    cdef int64_t low_value  # of the selection with every variable at its lower bound
    cdef readonly bint broken
    cdef bint out_of_memory
    cdef int32_t* waiting
    cdef uint8_t* is_waiting
    cdef Py_ssize_t waiting_count
    cdef Change* trail
    cdef Py_ssize_t trail_size, trail_room
    cdef readonly int64_t work

    cdef void move(self, Py_ssize_t variable, int64_t low, int64_t high, bint narrowing) noexcept nogil
    cdef void tighten(self, Py_ssize_t variable, int64_t low, int64_t high) noexcept nogil
    cdef bint propagate(self) noexcept nogil
    cdef void examine(self, Py_ssize_t row) noexcept nogil
    cdef void undo(self, Py_ssize_t mark) noexcept nogil
    cdef bint fix_unopposed(self) noexcept nogil
