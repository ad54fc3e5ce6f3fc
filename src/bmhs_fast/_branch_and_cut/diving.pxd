cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._branch_and_cut.incumbent cimport Incumbent
from bmhs_fast._lp.linear_programme cimport BasisEntry, LinearProgramme
from bmhs_fast._support.rng cimport Rng
from bmhs_fast._support.sorting cimport Keyed


@cython.final
cdef class Diver:
    cdef LinearProgramme lp
    cdef Incumbent incumbent
    cdef Rng rng
    cdef Keyed* ranking
    cdef BasisEntry* basis
    cdef readonly int64_t dives, successes, work

    cdef bint dive(self, int64_t work) except -1 nogil
    cdef int descend(self, int rule, int64_t until) except -1 nogil
    cdef Py_ssize_t rank(self, int rule) noexcept nogil
    cdef bint goes_up(self, int rule, Py_ssize_t variable) noexcept nogil
    cdef bint push(self, Py_ssize_t variable, double level, bint upwards) noexcept nogil
