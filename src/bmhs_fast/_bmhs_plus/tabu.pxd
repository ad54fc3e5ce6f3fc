cimport cython
from libc.stdint cimport int32_t, int64_t, uint16_t, uint32_t, uint64_t

from bmhs_fast._bmhs_plus.core cimport MOST_ITEMS, CoreProblem
from bmhs_fast._support.cpu cimport SWAP_LANES, Harmony, Swaps
from bmhs_fast._support.rng cimport Rng

cdef enum:
    LONGEST_BAR = 8


@cython.final
cdef class TabuWalk:
    cdef CoreProblem core
    cdef Swaps swaps
    cdef uint16_t[:, ::1] entering, needs
    cdef uint32_t[:, ::1] leaving
    cdef int32_t[:, ::1] slacks
    cdef Harmony here
    cdef int outside[SWAP_LANES]  # the item in each lane
    cdef int lanes
    cdef int32_t worth[MOST_ITEMS]  # in the unit of the excess
    cdef uint64_t barred[LONGEST_BAR]  # the items that may not move, at this step and the next ones
    cdef int64_t steps

    cdef void begin(self, uint64_t bits, double markup) noexcept nogil
    cdef inline int32_t weight(self, Py_ssize_t item, Py_ssize_t row) noexcept nogil
    cdef void put(self, int lane, int item) noexcept nogil
    cdef bint step(self, Rng* rng) noexcept nogil
    cdef void bar(self, int item, Rng* rng) noexcept nogil
    cdef bint try_those_that_fit(self, int leaving) noexcept nogil
