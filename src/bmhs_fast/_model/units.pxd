cimport cython

cimport bmhs_fast._support.references  # no-cython-lint


@cython.final
@cython.no_gc
cdef class Units:
    cdef readonly object offset, numerator, denominator, kind
    cdef readonly bint exact

    cpdef object to_caller(self, object value)


cdef Units new_units(offset, numerator, denominator, kind, bint exact)
cdef Units WHOLE_UNITS
