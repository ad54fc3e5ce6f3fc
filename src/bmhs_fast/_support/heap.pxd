# A heap of a memory's members with the worst on top; among equals, the lowest-numbered.

from libc.stdint cimport int64_t


cdef struct Rank:
    int64_t score
    Py_ssize_t member


cdef inline bint worse(Rank a, Rank b) noexcept nogil:
    return (a.score < b.score) | ((a.score == b.score) & (a.member < b.member))


cdef inline void push(Rank* heap, Py_ssize_t member, int64_t score) noexcept nogil:
    """Add the next member to a heap that holds members 0..member-1."""
    cdef Rank rank = Rank(score, member)
    cdef Py_ssize_t at = member
    while at and worse(rank, heap[(at - 1) >> 1]):
        heap[at] = heap[(at - 1) >> 1]
        at = (at - 1) >> 1
    heap[at] = rank


cdef inline void rescore_worst(Rank* heap, Py_ssize_t size, int64_t score) noexcept nogil:
    cdef Rank rank = Rank(score, heap[0].member)
    cdef Py_ssize_t at = 0, child = 1
    while child < size:
        if child + 1 < size:
            child += worse(heap[child + 1], heap[child])
        if not worse(heap[child], rank):
            break
        heap[at] = heap[child]
        at, child = child, 2 * child + 1
    heap[at] = rank
