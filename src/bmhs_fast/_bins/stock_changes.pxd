cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._bins.loads cimport Loads
from bmhs_fast._support.rng cimport Rng


cdef enum:
    MOST_CHANGED = 4  # bins that one change gives up, and that it adds


cdef struct StockChange:
    Py_ssize_t leaving_count, entering_count
    Py_ssize_t leaving[MOST_CHANGED]  # types
    Py_ssize_t entering[MOST_CHANGED]


@cython.final
cdef class StockChanges:
    cdef Rng rng
    cdef int64_t[::1] supply, used
    cdef double[::1] surplus
    cdef const double[::1] sizes
    cdef const int64_t[::1] costs
    cdef Py_ssize_t count, most_bins
    cdef int64_t cost, effort

    cdef void count_in(self, Loads loads, Py_ssize_t kind, int64_t bins) noexcept nogil
    cdef Py_ssize_t largest_within(self, int64_t most_cost) noexcept nogil
    cdef bint draw(self, Loads loads, int64_t most_cost, StockChange* found) noexcept nogil
    cdef double try_one(self, Loads loads, int64_t most_cost, StockChange* change) noexcept nogil
    cdef Py_ssize_t any_type(self, const int64_t* numbers, Py_ssize_t types) noexcept nogil
