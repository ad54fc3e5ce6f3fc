cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from bmhs_fast._run.watch cimport Watch


cdef extern from "walk.h" nogil:
    enum:
        MOST_LANES, DEEPEST, LEAF, PARTS, BEYOND

    ctypedef struct Lists:
        int lanes
        int32_t has_dual[32]
        const int32_t* points
        const int32_t* boxes
        Py_ssize_t size
        const uint8_t* grid
        int32_t reach
        int32_t multipliers[32]
        int cell_shift, cost_shift, hash_shift
        const int32_t* moves
        const int32_t* groups
        int32_t move_count

    ctypedef struct Walk:
        int32_t rooms[63][32]
        int32_t taken[63]
        int32_t next
        int depth, shard, cut_short
        int32_t reserve
        uint8_t* in_use
        int64_t effort
        int32_t (*check)(void*, Py_ssize_t, int) noexcept nogil
        void* owner

    void walk_on(int register_bits, const Lists*, Walk*, int64_t)


@cython.final
cdef class Index:
    cdef Lists lists
    cdef Watch watch
    cdef int32_t[:, ::1] points, boxes, walked
    cdef int32_t[::1] numbers, parents, last_moves, groups
    cdef uint8_t[::1] grid, exact
    cdef double[::1] emphasis
    cdef readonly int64_t work

    cdef void fill(self, const int32_t[:, ::1] moves, const int32_t[::1] groups, int32_t ceiling) noexcept nogil
    cdef void divide(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop, int levels) noexcept nogil
    cdef void select(self, int lane, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t middle) noexcept nogil
    cdef void enclose(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil
    cdef void mark(self, const int32_t* gaps, int lane, uint32_t hashed, int32_t cost) noexcept nogil
