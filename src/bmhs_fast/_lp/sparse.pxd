from libc.stdint cimport int32_t, uint64_t

from bmhs_fast._support.compat cimport bit
from bmhs_fast._support.memory cimport Memory


cdef struct Extent:
    Py_ssize_t start
    int32_t length, room


# The rows or the columns of a sparse matrix. Any of them can grow, which may move `indices` and `values`.
cdef struct SparseLists:
    Extent* spans
    int32_t* indices
    double* values
    Py_ssize_t count, span_room, used, room
    void* memory


# `values` is dense. Either `marks` has a bit for each place that may not be zero, or `indices` lists those places.
cdef struct Vector:
    double* values
    uint64_t* marks
    int32_t* indices
    Py_ssize_t count
    bint is_dense  # whether it is likely to fill up, so that a pass over all places is quicker than marking


cdef int clear_lists(SparseLists* lists, Memory memory, Py_ssize_t count) except -1 nogil
cdef int add_list(SparseLists* lists, Py_ssize_t room) except -1 nogil
cdef int reserve(SparseLists* lists, Py_ssize_t which, Py_ssize_t room) except -1 nogil
cdef int transpose(const SparseLists* source, SparseLists* target, Py_ssize_t count, Py_ssize_t spare) except -1 nogil
cdef int resize_vector(Vector* vector, Memory memory, Py_ssize_t size) except -1 nogil


cdef inline void put(SparseLists* lists, Py_ssize_t which, Py_ssize_t index, double value) noexcept nogil:
    """At the end of a list that has room."""
    cdef Extent* span = &lists.spans[which]
    cdef Py_ssize_t at = span.start + span.length
    span.length += 1
    lists.indices[at] = index
    lists.values[at] = value


cdef inline int append(SparseLists* lists, Py_ssize_t which, Py_ssize_t index, double value) except -1 nogil:
    if lists.spans[which].length == lists.spans[which].room:
        reserve(lists, which, 2 * lists.spans[which].room + 2)
    put(lists, which, index, value)
    return 0


cdef inline void add_to(Vector* vector, Py_ssize_t place, double value) noexcept nogil:
    vector.values[place] += value
    vector.marks[place >> 6] |= bit(place)


cdef inline void mark_listed(Vector* vector) noexcept nogil:
    cdef Py_ssize_t k
    if not vector.is_dense:
        for k in range(vector.count):
            vector.marks[vector.indices[k] >> 6] |= bit(vector.indices[k])


cdef inline void clear_listed(Vector* vector) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(vector.count):
        vector.values[vector.indices[k]] = 0
    vector.count = 0
