cimport cython
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._objective.trial cimport Trial
from bmhs_fast._support.rng cimport Rng

cdef enum:
    LONGEST_MOVE = 12


cdef struct Step:
    Py_ssize_t variable
    int64_t by


cdef struct Move:
    Py_ssize_t length
    Step steps[LONGEST_MOVE]


cdef struct Belief:
    double gain  # from one more copy
    double doubt  # its variance, less the clock, in units of what one accepted step adds
    double cost  # its share of the limits


cdef struct Ranked:
    double key
    Py_ssize_t variable


@cython.final
cdef class Mover:
    cdef Trial trial
    cdef Rng rng
    cdef const Py_ssize_t[::1] row_starts
    cdef const int32_t[::1] row_variables
    cdef const int64_t[::1] row_amounts
    cdef Belief* beliefs
    cdef double clock, variance, cost_by_gain, cost_by_cost
    cdef Ranked* ranked[2]  # the variables that can fall, and those that can rise; the most promising first
    cdef Py_ssize_t sizes[2]
    cdef int levels[2]
    cdef Py_ssize_t staleness
    cdef Move move

    cdef bint propose(self, bint blindly) noexcept nogil
    cdef bint begin_with(self, Py_ssize_t variable, int64_t by) noexcept nogil
    cdef void apply(self, const Move* move, int64_t sign) noexcept nogil
    cdef double promise(self, const Move* move) noexcept nogil
    cdef void learn(self, const Move* move, double change) noexcept nogil
    cdef void commit(self, const Move* move) noexcept nogil
    cdef void rank(self) noexcept nogil
