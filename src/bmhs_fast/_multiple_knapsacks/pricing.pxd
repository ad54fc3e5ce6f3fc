cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._one_constraint.expanding_core cimport ExpandingCore
from bmhs_fast._run.watch cimport Watch


cdef struct Offer:
    double profit, size  # the second is its weight in the surrogate constraint
    const int64_t* weights
    int64_t copies
    Py_ssize_t index


# A node of the tree.
cdef struct Level:
    Py_ssize_t offer  # the next to try, or the one that is taken while a deeper level is searched
    double value, room


@cython.final
cdef class Pricer:
    cdef ExpandingCore core
    cdef Watch watch
    cdef Offer* offers
    cdef Level* levels
    cdef uint8_t* taken  # for each offer, in the best selection found
    cdef uint8_t* trial
    cdef int64_t* room
    cdef double* scales
    cdef Py_ssize_t m, count
    cdef double value, ratio, relaxed, tolerance
    cdef int64_t work, until

    cdef void begin(self, const int64_t* room) noexcept nogil
    cdef void offer(self, Py_ssize_t index, double profit, const int64_t* weights, int64_t copies) noexcept nogil
    cdef double solve(self, double tolerance, int64_t work) noexcept nogil

    cdef double by_programme(self, int64_t work) noexcept nogil
    cdef void help_the_core(self, int64_t margin, int64_t work) noexcept with gil
    cdef double by_tree(self, int64_t work) noexcept nogil
    cdef double linear_bound(self, Py_ssize_t first, double room) noexcept nogil
    cdef void search_tree(self, double room) noexcept nogil
    cdef void enter(self, const Level* level) noexcept nogil
    cdef bint find_branch(self, Level* level) noexcept nogil
    cdef void set_taken(self, Py_ssize_t k, bint is_taken) noexcept nogil
    cdef bint fits(self, const Offer* offer) noexcept nogil
