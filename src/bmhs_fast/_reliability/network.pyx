"""The chance that a network fails, as a compiled objective."""

import numpy as np

cimport cython
from cpython.pycapsule cimport PyCapsule_New, PyCapsule_SetContext
from libc.math cimport NAN
from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

cdef enum:
    ON_THE_STACK = 1024  # nodes
    SUBSYSTEMS = 64


@cython.final
cdef class Network:
    """It must outlive its capsule. Any number of threads may evaluate it at once."""

    cdef const Py_ssize_t[::1] owners, subsystems, if_failing, if_working
    cdef const double[::1] works, fails
    cdef Py_ssize_t subsystem_count
    cdef readonly Py_ssize_t size

    def __init__(self, system, subsystems, if_failing, if_working):
        assert system.size <= SUBSYSTEMS
        self.owners, self.works, self.fails = system.owners, system.works, system.fails
        self.subsystems, self.if_failing, self.if_working = subsystems, if_failing, if_working
        self.subsystem_count, self.size = system.size, len(subsystems)

    def capsule(self):
        capsule = PyCapsule_New(<void*>unreliability, b"double (int64_t *, intptr_t, void *)", NULL)
        PyCapsule_SetContext(capsule, <void*>self)
        return capsule

    def chances(self, counts):
        """That it works, and that it fails."""
        cdef const int64_t[::1] own = np.ascontiguousarray(counts, np.int64)
        return self.chance(&own[0], 0), self.chance(&own[0], 1)

    cdef double chance(self, const int64_t* counts, double of_failing) noexcept nogil:
        """Nothing is ever subtracted, so a chance near 0 keeps its precision."""
        cdef double[SUBSYSTEMS] works, fails
        cdef double[ON_THE_STACK] few
        cdef double* below = &few[0] if self.size <= ON_THE_STACK else <double*>malloc(self.size * sizeof(double))
        cdef double some, none
        cdef Py_ssize_t k, at
        cdef int64_t count
        if not below:
            return NAN
        for k in range(self.subsystem_count):
            works[k], fails[k] = 0, 1
        for k in range(self.owners.shape[0]):
            count, at, some, none = counts[k], self.owners[k], self.works[k], self.fails[k]
            while count:  # by squaring
                if count & 1:
                    works[at], fails[at] = works[at] + fails[at] * some, fails[at] * none
                count, some, none = count >> 1, some + none * some, none * none
        below[0], below[1] = of_failing, 1 - of_failing
        for k in range(2, self.size):
            at = self.subsystems[k]
            below[k] = fails[at] * below[self.if_failing[k]] + works[at] * below[self.if_working[k]]
        some = min(1.0, below[self.size - 1])
        if self.size > ON_THE_STACK:
            free(below)
        return some


cdef double unreliability(const int64_t* counts, Py_ssize_t _length, void* network) noexcept nogil:
    return (<Network>network).chance(counts, 1)
