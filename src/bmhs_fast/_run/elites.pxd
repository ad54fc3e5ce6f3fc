cimport cython
from libc.stdint cimport int64_t, uint8_t


@cython.final
cdef class Elites:
    cdef int64_t[:, ::1] rows
    cdef int64_t[::1] values, ages
    cdef uint8_t[::1] unshared
    cdef Py_ssize_t count, top, width
    cdef int64_t added
    cdef readonly int64_t best_value

    cdef bint add(self, const void* selection, int64_t value, bint own) noexcept nogil
