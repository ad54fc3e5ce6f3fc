cimport cython
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._lp.elimination cimport Elimination
from bmhs_fast._lp.sparse cimport SparseLists, Vector
from bmhs_fast._support.memory cimport Memory


cdef struct Replaced:
    Py_ssize_t position
    double inverse


@cython.final
cdef class Factors:
    cdef Memory memory
    cdef Elimination elimination
    cdef Py_ssize_t m, size, most_size, room
    cdef int64_t effort
    cdef Py_ssize_t update_entries  # that the updates have added
    cdef SparseLists lower_rows, upper_columns, etas
    cdef double* inverses  # of U's diagonal
    cdef double* ones  # L's
    cdef int32_t* row_at
    cdef Replaced* replaced

    cdef int factorise(self, Py_ssize_t m) except -1 nogil
    cdef int solve(self, Vector* vector, bint is_entering) except -1 nogil
    cdef int solve_transposed(self, Vector* vector, bint is_leaving) except -1 nogil
    cdef int replace(self, Py_ssize_t position, double pivot) except -1 nogil
    cdef void undo_replacement(self) noexcept nogil
    cdef int keep_copy(self, const Vector* vector, SparseLists* lists, Py_ssize_t count) except -1 nogil
