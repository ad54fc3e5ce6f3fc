from libc.stdint cimport int32_t


cdef struct Keyed:
    double key
    int32_t index


cdef void sort_by_key(Keyed* entries, Py_ssize_t count) noexcept nogil
cdef void select_least(Keyed* entries, Py_ssize_t count, Py_ssize_t wanted) noexcept nogil
