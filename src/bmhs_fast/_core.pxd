cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._run.population cimport Search
from bmhs_fast._support.schedule cimport Schedule


# Bmhs's arrays as pointers. A loop that stores bytes works from a local copy of these, or the compiler
# must assume that each store may have changed them.
cdef struct Tables:
    int32_t* classes
    uint8_t* floors
    uint8_t* ceilings
    uint8_t* scores
    const uint8_t* class_limits
    const uint8_t* rounded


@cython.final
cdef class Bmhs(Search):
    cdef double hmcr, par_min, par_max
    cdef Schedule schedule
    cdef uint64_t[:, ::1] memory

    cdef int32_t[::1] classes  # 2 * (members that hold the item) + (1 if the best one does)
    cdef uint8_t[:, ::1] class_limits
    cdef uint8_t[::1] floors, ceilings, draws
    cdef uint64_t[::1] in_doubt
    cdef int64_t window, window_end  # floors and ceilings are set for a stretch of the PAR schedule
    cdef double window_par[2]

    # Values in `unit`s, rounded down for the best member's items and up for the others, so that
    # value(x) <= best_value + unit * (score(x) - best_score).
    cdef uint8_t[::1] scores
    cdef uint8_t[:, ::1] rounded
    cdef int64_t unit, best_score
    cdef Tables tables

    cdef bint improvise(self, int64_t worst, int64_t until) noexcept nogil
    cdef void repair(self, int64_t worst) noexcept nogil
    cdef void update_memory(self) noexcept nogil

    cdef double chance(self, int32_t item_class, double par) noexcept nogil
    cdef bint settle_doubts(self, int64_t margin) noexcept nogil
    cdef void store(self, Py_ssize_t member) noexcept nogil
    cdef double par(self, double k) noexcept nogil
    cdef void open_window(self) noexcept nogil
