cimport cython
from libc.stdint cimport int32_t, int64_t

cimport bmhs_fast._support.references  # no-cython-lint


@cython.final
cdef class Model:
    cdef readonly object values, upper, starts, variables, amounts, low, high, knapsacks
    cdef readonly Py_ssize_t n, m, size
    cdef readonly int64_t margin, floor, most
    cdef object by_columns, rows_of_entries

    # The same arrays, for compiled code.
    cdef const int64_t* value_at
    cdef const int64_t* upper_at
    cdef const Py_ssize_t* start_at
    cdef const int32_t* variable_at
    cdef const int64_t* amount_at
    cdef const int64_t* low_at
    cdef const int64_t* high_at
