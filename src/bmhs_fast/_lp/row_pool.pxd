cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bmhs_fast._model.model cimport Model
from bmhs_fast._support.memory cimport Memory


cdef struct PoolRow:
    const int32_t* variables
    const int64_t* amounts
    int32_t length  # 0 for a cut that has been deleted
    int32_t place  # among the rows of the simplex method, or -1
    int32_t age  # the solves in a row in which it was of no use
    bint is_optional  # whether it may be left out while it is slack
    int64_t low, high
    int64_t least, most  # of its sum, within the model's bounds
    double norm
    double scale  # by which the simplex method has it
    uint64_t hash


@cython.final
cdef class RowPool:
    cdef Memory memory
    cdef Model model
    cdef PoolRow* rows
    cdef Py_ssize_t count, room, cut_count

    cdef void measure(self, PoolRow* row) noexcept nogil
    cdef Py_ssize_t add_cut(
        self, const int32_t* variables, const int64_t* amounts, Py_ssize_t length, int64_t high
    ) except -2 nogil
    cdef void delete_cut(self, Py_ssize_t number) noexcept nogil


cdef inline double sum_at(const PoolRow* row, const double* levels) noexcept nogil:
    cdef double total = 0
    cdef Py_ssize_t k
    for k in range(row.length):
        total += row.amounts[k] * levels[row.variables[k]]
    return total
