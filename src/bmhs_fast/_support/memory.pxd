cimport cython


cdef struct Allocation:
    Allocation* previous
    Allocation* following
    Py_ssize_t size, padding  # so that the data behind it is aligned as malloc's is


@cython.final
cdef class Memory:
    cdef Allocation* first
    cdef readonly Py_ssize_t used

    cdef int resize(self, void* pointer, Py_ssize_t size) except -1 nogil
    cdef void release(self, void* pointer) noexcept nogil
    cdef void link(self, Allocation* block) noexcept nogil
    cdef void unlink(self, Allocation* block) noexcept nogil
