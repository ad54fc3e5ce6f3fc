cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._input.column cimport Column


@cython.final
cdef class GivenSelections:
    cdef Column entries
    cdef Py_ssize_t count, width
    cdef bint is_batch

    cdef const int64_t* at(self, Py_ssize_t index) noexcept


cdef GivenSelections read_selections(object given, tuple shape, Py_ssize_t width, bint has_copies)
