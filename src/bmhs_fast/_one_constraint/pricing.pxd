cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._one_constraint.expanding_core cimport ExpandingCore
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.memory cimport Memory


cdef struct Offer:
    double profit  # this and the next are of all its copies
    int64_t weight, copies
    Py_ssize_t index


@cython.final
cdef class Pricer:
    cdef Memory memory
    cdef ExpandingCore core
    cdef Watch watch
    cdef Offer* offers
    cdef uint8_t* taken  # for each offer, in the best selection found
    cdef uint8_t* in_core  # the same for those that have a weight
    cdef Py_ssize_t count
    cdef double value, ratio, relaxed
    cdef int64_t room, work

    cdef void begin(self, int64_t room) noexcept nogil
    cdef void offer(self, Py_ssize_t index, double profit, int64_t weight, int64_t copies) noexcept nogil
    cdef double solve(self, double tolerance, int64_t work) noexcept nogil

    cdef double by_programme(self, double tolerance, int64_t work) noexcept nogil
    cdef void help_the_core(self, int64_t margin, int64_t work) noexcept with gil
