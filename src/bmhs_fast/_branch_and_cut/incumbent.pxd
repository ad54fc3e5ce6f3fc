cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._lp.linear_programme cimport LinearProgramme
from bmhs_fast._model.domain cimport Domain
from bmhs_fast._model.model cimport Model


@cython.final
cdef class Incumbent:
    cdef Domain domain
    cdef Model model
    cdef int64_t[::1] trial, best, sums
    cdef readonly int64_t grain
    cdef Py_ssize_t broken_row  # by the last trial, or -1
    cdef readonly int64_t goal, value
    cdef readonly bint exists
    cdef public bint is_new

    cdef bint try_levels(self, const double* levels) noexcept nogil
    cdef bint try_trial(self) noexcept nogil
    cdef void add(self, Py_ssize_t variable, int64_t copies) noexcept nogil
    cdef int64_t free_steps(self, Py_ssize_t variable, int64_t direction) noexcept nogil


cdef bint is_fractional(double level) noexcept nogil
cdef int64_t nearest_within(double level, int64_t low, int64_t high) noexcept nogil
cdef void fix_by_reduced_cost(Domain domain, const double* reduced, double bound, int64_t goal) noexcept nogil
cdef bint settle_by_reduced_cost(LinearProgramme lp, int64_t goal) noexcept nogil
