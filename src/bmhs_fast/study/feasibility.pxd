cimport cython
from libc.stdint cimport int64_t


cdef enum Verdict:
    KEPT, BROKEN, IN_DOUBT


@cython.final
cdef class QuickCheck:
    cdef const int64_t[::1] starts, rows
    cdef const double[::1] amounts, lows, highs, sizes, tolerances
    cdef double[::1] totals
    cdef bint is_complete

    cdef Verdict verdict(self, const int64_t* items, const int64_t* copies, Py_ssize_t count) noexcept
