cimport cython
from libc.stdint cimport int32_t


# A list for each variable: that of j is members[starts[j]] to members[starts[j + 1] - 1].
@cython.final
cdef class Lists:
    cdef Py_ssize_t* starts
    cdef int32_t* members
    cdef Py_ssize_t count, size, room

    cdef int append(self, int32_t member) except -1
    cdef void close(self) noexcept


@cython.final
cdef class Implications:
    cdef Lists needs, passive_needs, dependents, rivals
    cdef Py_ssize_t active, most_steps
    cdef readonly Py_ssize_t steps

    cdef int follow_requirements(self, model, kinds) except -1
    cdef int reverse_requirements(self, Py_ssize_t n) except -1
    cdef int follow_cliques(self, model, kinds) except -1
