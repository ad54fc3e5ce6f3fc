cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._cuts.inequality cimport Inequality
from bmhs_fast._lp.linear_programme cimport LinearProgramme
from bmhs_fast._lp.sparse cimport SparseLists
from bmhs_fast._support.sorting cimport Keyed


@cython.final
cdef class ConflictCuts:
    cdef LinearProgramme lp
    cdef Inequality cut
    cdef SparseLists excluded  # for each literal: those that it rules out, with the bounds that are left
    cdef uint8_t* is_probed
    cdef Keyed* nodes  # the literals that are neither 0 nor 1, each with its level negated
    cdef Py_ssize_t node_count, words
    cdef int32_t* node_of
    cdef uint64_t* neighbours
    cdef uint64_t* candidates
    cdef uint8_t* is_covered
    cdef int32_t* members
    cdef int32_t* hits
    cdef int32_t* extensions

    cdef int separate(self, int64_t until) except -1 nogil
    cdef int probe(self, Py_ssize_t literal) except -1 nogil
    cdef double level_of(self, Py_ssize_t literal) noexcept nogil
    cdef bint is_open_binary(self, Py_ssize_t variable) noexcept nogil
    cdef int connect(self, Py_ssize_t node) except -1 nogil
    cdef int offer_implied_bound(self, Py_ssize_t literal, Py_ssize_t other, double bound) except -1 nogil
    cdef int grow_clique(self, Py_ssize_t node) except -1 nogil
    cdef Py_ssize_t extend(self, Py_ssize_t size) except -1 nogil
    cdef Py_ssize_t keep_excluded(self, Py_ssize_t literal, Py_ssize_t count) noexcept nogil
