cimport cython
from libc.stdint cimport int64_t, uint8_t

cimport bmhs_fast._support.references  # no-cython-lint


cdef enum Kind:
    WHOLE, FLOAT
    EXACT  # Python's own numbers: Decimal, Fraction, or integers beyond 63 bits


@cython.final
@cython.no_gc
cdef class Column:
    cdef Kind kind
    cdef readonly Py_ssize_t n
    cdef int64_t* whole
    cdef double* floats  # for EXACT, rough ones of the right sign
    cdef object storage, objects

    cdef Column only(self, const uint8_t* keep, Py_ssize_t count)
    cdef object total(self, const int64_t* places, const int64_t* copies, Py_ssize_t count, bint as_fraction)
    cdef object exact_total(self, const int64_t* places, const int64_t* copies, Py_ssize_t count)


cdef Column new_column(Kind kind, Py_ssize_t n)
cdef Column plain_column(object data, bint allow_infinite)
cpdef Column read_column(object data, object name)
cpdef Column column_of(object array)


cdef inline double rough(Column column, Py_ssize_t k) noexcept nogil:
    return <double>column.whole[k] if column.kind == WHOLE else column.floats[k]
