cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._input.column cimport Column
from bmhs_fast._model.problem cimport Problem


@cython.final
@cython.no_gc
cdef class Packing(Problem):
    cdef Py_ssize_t items  # the caller's
    cdef bytes storage
    cdef uint8_t* fates
    cdef Column most_copies  # of each of the caller's items, if there are quantities
    cdef uint8_t* is_binding  # for each of the caller's constraints, whether it is left
    cdef readonly bint exact  # whether the integers are the caller's numbers without rounding

    cpdef object counts(self, object x)


cpdef Packing packing_of(Column values, tuple rows, tuple capacities, Column quantity)
