cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t


@cython.final
cdef class SideRows:
    cdef const Py_ssize_t[::1] starts  # of each option's entries
    cdef const Py_ssize_t[::1] involved  # the options that have any
    cdef const Py_ssize_t[::1] jobs
    cdef const int32_t[::1] rows
    cdef const int64_t[::1] amounts, low, high
    cdef int64_t[::1] sums, least, most
    cdef double[::1] penalties, least_penalties
    cdef Py_ssize_t broken  # the number of rows whose sum is outside their limits

    cdef double add(self, Py_ssize_t option, int64_t sign) noexcept nogil
    cdef void adjust_penalties(self, double pace) noexcept nogil
    cdef bint can_be_kept(self, const Py_ssize_t* chosen, const uint8_t* is_allowed) noexcept nogil
    cdef bint rules_out(self, Py_ssize_t option) noexcept nogil


cdef inline bint has_entries(SideRows side, Py_ssize_t option) noexcept nogil:
    return side.starts[option] < side.starts[option + 1]
