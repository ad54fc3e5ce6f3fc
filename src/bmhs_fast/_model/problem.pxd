cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._input.column cimport Column
from bmhs_fast._model.units cimport Units


@cython.no_gc
cdef class Problem:
    cdef readonly Py_ssize_t n, m
    cdef readonly int64_t most
    cdef public int64_t margin
    cdef readonly Units units
    cdef Column gains, loads, rooms, copies
