cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._input.column cimport Column


@cython.final
cdef class Rows:
    cdef readonly object name, lows, highs
    cdef readonly Column starts, items, amounts
    cdef readonly Py_ssize_t m
    cdef readonly bint counts_copies

    cdef Rows where(self, const uint8_t* keep)
    cdef Py_ssize_t collect(self, Py_ssize_t row, const int64_t* counts, int64_t* places, int64_t* copies) noexcept


cdef Rows rows_of(name, Column starts, Column items, Column amounts, lows, highs, bint counts_copies)
cpdef Rows dense_row(name, Column amounts, lows, highs)
