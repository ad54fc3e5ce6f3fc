cimport cython
from libc.stdint cimport int64_t, uint64_t

from bmhs_fast._input.column cimport Column


@cython.final
@cython.no_gc
cdef class Scaled:
    cdef readonly Column integers
    cdef readonly object numerator, denominator  # of the unit
    cdef readonly bint exact
    cdef bint of_floats, is_clipped
    cdef int64_t total, room  # for the use of `packing`: their sum, and their limit

    cpdef int64_t limit(self, object limit, int side) except? -1


cdef Scaled exactly(Column numbers, bint of_any_size)
cdef Scaled rounded(Column floats, const int64_t* copies, bint upwards)
cdef uint64_t size_of(const int64_t* amounts, const int64_t* copies, Py_ssize_t count) noexcept nogil
cdef int64_t clipped(object integer) except? -1
