cimport cython
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._objective.estimates cimport Estimates
from bmhs_fast._objective.move cimport Move
from bmhs_fast._objective.trial cimport Trial
from bmhs_fast._support.rng cimport Rng


@cython.final
cdef class Neighbourhood:
    cdef Trial trial
    cdef Estimates gains
    cdef Rng rng
    cdef double ceiling  # on the cost of a drawn step that mends
    cdef const Py_ssize_t[::1] row_starts
    cdef const int32_t[::1] row_variables
    cdef const int64_t[::1] row_amounts
    cdef const int64_t[::1] loads  # each variable's amounts in all rows, if those are a few capacities
    cdef Py_ssize_t capacities  # how many; otherwise 0

    cdef bint propose(self, Move* move, bint blindly) noexcept nogil
    cdef bint begin_with(self, Move* move, Py_ssize_t variable, int64_t by) noexcept nogil
    cdef bint force_in(self, Move* move) noexcept nogil
    cdef void make(self, const Move* move) noexcept nogil
