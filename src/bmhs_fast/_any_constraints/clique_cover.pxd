cimport cython
from libc.stdint cimport int64_t, uint64_t

cdef enum:
    MOST_CLIQUES = 512  # in one cover; further ones are paid for, but get no second item


@cython.final
cdef class CliqueCover:
    cdef Py_ssize_t words
    cdef const uint64_t[:, ::1] conflicts
    cdef uint64_t[:, ::1] joiners  # by word and clique: the items that conflict with all its members
    cdef double charges[MOST_CLIQUES]
    cdef double paid
    cdef int64_t effort

    cdef Py_ssize_t cover(
        self, const uint64_t* items, const double* gains, double budget, uint64_t* left_out, Py_ssize_t most
    ) noexcept nogil
