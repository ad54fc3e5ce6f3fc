cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bmhs_fast._support.rng cimport Rng


@cython.final
cdef class Region:
    cdef object model
    cdef Rng rng
    cdef Py_ssize_t n, size
    cdef const int64_t[::1] upper, amounts, column_amounts, low, high
    cdef const Py_ssize_t[::1] starts, column_starts
    cdef const int32_t[::1] variables, column_rows
    cdef const double[::1] reduced
    cdef int32_t[::1] members
    cdef uint8_t[::1] is_member
    cdef readonly int64_t work

    cdef void grow(self, Py_ssize_t size, const int64_t* x, const int64_t* sums) noexcept nogil
    cdef void add(self, Py_ssize_t variable) noexcept nogil
    cdef void add_blockers(self, Py_ssize_t variable, const int64_t* x, const int64_t* sums) noexcept nogil
    cdef double promise(self, Py_ssize_t variable, const int64_t* x) noexcept nogil
