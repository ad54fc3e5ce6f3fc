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


cdef struct Chances:
    double works, fails


@cython.final
cdef class Network:
    """It must outlive its capsule. Any number of threads may evaluate it at once."""

    cdef const Py_ssize_t[::1] owners, subsystems, if_failing, if_working
    cdef const double[::1] works, fails
    cdef Py_ssize_t subsystem_count
    cdef readonly Py_ssize_t size

    def __init__(self, system, subsystems, if_failing, if_working):
        assert system.size <= SUBSYSTEMS
        self.owners = system.owners
        self.works = system.works
        self.fails = system.fails
        self.subsystems = subsystems
        self.if_failing = if_failing
        self.if_working = if_working
        self.subsystem_count, self.size = system.size, len(subsystems)

    def capsule(self):
        capsule = PyCapsule_New(<void*>unreliability, b"double (int64_t *, intptr_t, void *)", NULL)
        PyCapsule_SetContext(capsule, <void*>self)
        return capsule

    def chances(self, counts):
        """That it works, and that it fails."""
        cdef const int64_t[::1] own = np.ascontiguousarray(counts, np.int64)
        cdef Chances[SUBSYSTEMS] parts
        self.fill(parts, &own[0])
        return self.chance(parts, 0), self.chance(parts, 1)

    def slopes(self, counts):
        """For each subsystem: its chance of failing, and how fast the network's grows with it (Birnbaum's measure)."""
        cdef const int64_t[::1] own = np.ascontiguousarray(counts, np.int64)
        cdef double[:, ::1] found = np.zeros((2, self.subsystem_count))
        cdef Chances[SUBSYSTEMS] parts
        cdef Chances before
        cdef Py_ssize_t k
        self.fill(parts, &own[0])
        for k in range(self.subsystem_count):
            before, parts[k] = parts[k], Chances(0, 1)
            found[0, k], found[1, k] = before.fails, self.chance(parts, 1)
            parts[k] = Chances(1, 0)
            found[1, k] = max(0, found[1, k] - self.chance(parts, 1))
            parts[k] = before
        return np.asarray(found)

    cdef inline void fill(self, Chances* parts, const int64_t* counts) noexcept nogil:
        cdef double some, none
        cdef Py_ssize_t k
        cdef Chances* part
        cdef int64_t count
        for k in range(self.subsystem_count):
            parts[k] = Chances(0, 1)
        for k in range(self.owners.shape[0]):
            count = counts[k]
            part = &parts[self.owners[k]]
            some = self.works[k]
            none = self.fails[k]
            while count:  # by squaring
                if count & 1:
                    part.works = part.works + part.fails * some
                    part.fails = part.fails * none
                count = count >> 1
                some = some + none * some
                none = none * none

    cdef double chance(self, const Chances* parts, double of_failing) noexcept nogil:
        """Nothing is ever subtracted, so a chance near 0 keeps its precision."""
        cdef double[ON_THE_STACK] few
        cdef double* below = &few[0] if self.size <= ON_THE_STACK else <double*>malloc(self.size * sizeof(double))
        cdef const Chances* part
        cdef Py_ssize_t k
        if not below:
            return NAN
        below[0], below[1] = of_failing, 1 - of_failing
        for k in range(2, self.size):
            part = &parts[self.subsystems[k]]
            below[k] = part.fails * below[self.if_failing[k]] + part.works * below[self.if_working[k]]
        cdef double whole = min(1.0, below[self.size - 1])
        if self.size > ON_THE_STACK:
            free(below)
        return whole


cdef double unreliability(const int64_t* counts, Py_ssize_t _length, void* network) noexcept nogil:
    cdef Chances[SUBSYSTEMS] parts
    (<Network>network).fill(parts, counts)
    return (<Network>network).chance(parts, 1)
