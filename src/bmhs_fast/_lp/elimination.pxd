cimport cython
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._lp.sparse cimport SparseLists
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.memory cimport Memory


# Rows or columns in doubly linked lists, one for each number of entries.
cdef struct Buckets:
    int32_t* first
    int32_t* following
    int32_t* previous
    int32_t* counts


cdef struct Pivot:
    Py_ssize_t row, column
    double cost


@cython.final
cdef class Elimination:
    cdef Memory memory
    cdef Watch watch
    cdef Py_ssize_t m, room, rank
    cdef int64_t effort
    cdef SparseLists columns, rows  # the caller fills the first; both end up as what is left to eliminate
    cdef SparseLists lower, upper  # a list for each step
    cdef Buckets by_row, by_column
    cdef double* pivots
    cdef double* multipliers  # by row, in the present step
    cdef int32_t* step_of_row
    cdef int32_t* step_of_column
    cdef int32_t* waiting

    cdef int eliminate(self, Py_ssize_t m) except -1 nogil
    cdef int make_room(self, Py_ssize_t size) except -1 nogil
    cdef int take_column_singletons(self) except -1 nogil
    cdef int take_row_singletons(self) except -1 nogil
    cdef int record_step(self, Py_ssize_t row, Py_ssize_t column, double pivot) except -1 nogil
    cdef void keep_the_nucleus(self) noexcept nogil
    cdef Pivot choose_pivot(self) noexcept nogil
    cdef void consider(self, Py_ssize_t column, Py_ssize_t only_row, Pivot* best) noexcept nogil
    cdef int pivot_on(self, Py_ssize_t row, Py_ssize_t column) except -1 nogil
    cdef int update_column(self, Py_ssize_t column, Py_ssize_t pivot_row) except -1 nogil
    cdef int number_by_steps(self) except -1 nogil
