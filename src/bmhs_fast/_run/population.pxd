from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._support.cpu cimport Lanes, Primitives
from bmhs_fast._support.heap cimport Rank
from bmhs_fast._support.rng cimport Rng
from bmhs_fast._run.watch cimport Watch


cdef class Search:
    cdef Py_ssize_t n, m, words, population
    cdef const int64_t[::1] values, capacity
    cdef const int64_t[:, ::1] weights
    cdef uint8_t[:, ::1] planes
    cdef Py_ssize_t[::1] first_plane
    cdef uint64_t last_word_mask

    cdef const Primitives* cpu
    cdef Rng rng
    cdef Lanes lanes
    cdef Watch watch
    cdef readonly int64_t iteration
    cdef int64_t budget
    cdef bint timed, warm

    # The selection being worked on.
    cdef uint64_t[::1] x
    cdef int64_t value
    cdef int64_t[::1] slack
    cdef int32_t[::1] listed

    cdef uint64_t[::1] best
    cdef readonly int64_t best_value
    cdef uint64_t[::1] initial
    cdef int64_t[:, ::1] rank_storage
    cdef Rank* ranks

    cdef void create(self, Py_ssize_t member) noexcept nogil
    cdef void step(self, int64_t until) noexcept nogil

    cdef void copy(self, uint64_t* to, const uint64_t* source) noexcept nogil
    cdef void toss_coins(self) noexcept nogil
    cdef bint start_warm(self, Py_ssize_t member) noexcept nogil
    cdef int64_t total(self, Py_ssize_t row) noexcept nogil
    cdef bint weigh(self) noexcept nogil
    cdef bint overweight(self) noexcept nogil
    cdef Py_ssize_t list_selected(self) noexcept nogil
    cdef void drop_at_random(self, int64_t floor) noexcept nogil
    cdef void keep_if_best(self) noexcept nogil
    cdef double progress(self) noexcept nogil
