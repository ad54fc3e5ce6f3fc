cimport cython
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._cuts.cliques cimport ConflictCuts
from bmhs_fast._cuts.inequality cimport Inequality
from bmhs_fast._lp.linear_programme cimport LinearProgramme
from bmhs_fast._support.sorting cimport Keyed


@cython.final
cdef class Separation:
    cdef LinearProgramme lp
    cdef Inequality base
    cdef ConflictCuts conflicts
    cdef Py_ssize_t room
    cdef Keyed* ranking
    cdef int32_t* numbers
    cdef int64_t* multiples
    cdef double* spread

    cdef Py_ssize_t add_cuts(self, int kinds, int64_t work) except -1 nogil
    cdef int separate_rows(self, int kinds, int64_t until) except -1 nogil
    cdef int separate_tableau_rows(self, int64_t until) except -1 nogil
    cdef int separate_tableau_row(self, Py_ssize_t variable) except -1 nogil
    cdef Py_ssize_t enter_the_best(self) except -1 nogil
