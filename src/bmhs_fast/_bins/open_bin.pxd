cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._bins.loads cimport Loads
from bmhs_fast._support.memory cimport Memory


cdef struct PatternEntry:
    int64_t pattern, item, copies


cdef struct PatternHead:
    int64_t repeats, kind


@cython.final
cdef class PatternList:
    cdef Memory memory
    cdef PatternEntry* entries
    cdef PatternHead* heads
    cdef Py_ssize_t size, count, entry_room, head_room
    cdef Py_ssize_t first  # of the entries that belong to no pattern yet

    cdef int append(self, Py_ssize_t item, int64_t copies) except -1 nogil
    cdef int finish(self, Py_ssize_t kind, int64_t repeats) except -1 nogil
    cdef object patterns(self)


@cython.final
cdef class OpenBin:
    cdef Loads loads
    cdef PatternList filled
    cdef int64_t[::1] counts, supply, inside
    cdef const Py_ssize_t[::1] cheapest_first
    cdef Py_ssize_t[::1] onward, family_ends
    cdef Py_ssize_t n, first_free

    cdef Py_ssize_t length(self) noexcept nogil
    cdef int take(self, Py_ssize_t item, int64_t copies) except -1 nogil
    cdef void keep_first(self, Py_ssize_t length) noexcept nogil
    cdef Py_ssize_t cheapest_type(self) noexcept nogil
    cdef int close(self) except -1 nogil


cdef inline Py_ssize_t next_left(OpenBin packer, Py_ssize_t item) noexcept nogil:
    """The first from this one on of which the closed bins have left some copies; n if there is none."""
    cdef Py_ssize_t* onward = &packer.onward[0]
    while onward[item] != item:
        onward[item] = onward[onward[item]]
        item = onward[item]
    return item
