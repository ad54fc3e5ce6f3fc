cimport cython
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._lp.linear_programme cimport LinearProgramme
from bmhs_fast._support.sorting cimport Keyed


cdef enum Verdict:
    SPLIT, WHOLE, NARROWED, HOPELESS


cdef struct Disjunction:
    int64_t at  # one child has the variable up to here, the other beyond
    float fraction  # of the relaxation's level above `at`, or 0 if that was whole
    int32_t variable


# What a unit of a variable has cost the relaxation's value in one direction, and how often that was seen.
cdef struct Pseudocost:
    double total, count


@cython.final
cdef class ReliabilityBranching:
    cdef LinearProgramme lp
    cdef Pseudocost* pseudocosts  # down and up for each variable, and then for all of them
    cdef Keyed* ranking
    cdef double usual_length  # of a column
    cdef readonly int64_t trial_work

    # The last choice.
    cdef Disjunction split
    cdef double losses[2]

    cdef Verdict choose(self, int64_t goal, int64_t trial_work, int64_t pivots) except? Verdict.HOPELESS nogil
    cdef void learn(self, Disjunction split, bint upwards, double loss) noexcept nogil
    cdef bint narrow(self, Disjunction split, bint upwards) noexcept nogil
    cdef double expected_loss(self, Disjunction split, bint upwards) noexcept nogil
    cdef Disjunction split_at_level(self, Py_ssize_t variable) noexcept nogil
    cdef double try_child(self, Disjunction split, bint upwards, int64_t goal, int64_t pivots) except? -1 nogil
    cdef double score(self, double down, double up) noexcept nogil
