from libc.stdint cimport int32_t, int64_t, uint64_t

from bmhs_fast._support.cpu cimport CoreItems, Harmony, Primitives

cdef enum:
    MOST_ITEMS = 64
    BUCKETS = 32
    MOST_TABLES = 32  # constraints that get a `may_fit` table


cdef class CoreProblem:
    cdef const Primitives* cpu
    cdef Py_ssize_t m, words
    cdef const int64_t[::1] values
    cdef const int64_t[:, ::1] columns
    cdef const double[::1] duals

    # The free items, and what the fixed ones amount to.
    cdef Py_ssize_t size
    cdef Py_ssize_t items[MOST_ITEMS]
    cdef uint64_t[::1] free, fixed
    cdef int64_t fixed_value
    cdef int64_t[::1] room, totals

    cdef CoreItems core
    cdef int64_t core_values[2 * MOST_ITEMS]
    cdef int32_t[:, ::1] rows, slacks
    cdef double value_sum, value_per_excess
    cdef bint rounded, has_negatives
    cdef int32_t[::1] lightest  # of each row's weights, or 0 if that is less

    # Bit sets of the items that may be light enough for a slack, or valuable enough for a shortfall.
    cdef int tables, value_shift
    cdef int weight_shift[MOST_TABLES]
    cdef uint64_t may_fit[MOST_TABLES][BUCKETS]
    cdef uint64_t may_gain[BUCKETS + 1]

    cdef Harmony incumbent  # the best feasible harmony so far; its value is -1 before the first
    cdef int64_t repaired  # how often a harmony was feasible, or one removal from it

    cdef int64_t effort  # in 50ths of a unit of work
    cdef int64_t per_flip

    cdef void clear(self) noexcept nogil
    cdef void release(self, Py_ssize_t item) noexcept nogil
    cdef void fix_the_rest(self, const uint64_t* centre) noexcept nogil
    cdef void scale_weights(self) noexcept nogil
    cdef void tabulate(self) noexcept nogil
    cdef uint64_t project(self, const uint64_t* selection) noexcept nogil
    cdef void write_incumbent(self, uint64_t* selection) noexcept nogil
    cdef int32_t exchange(self, Harmony* harmony, uint64_t flips, const int32_t* before, int32_t* slack) noexcept nogil
    cdef int32_t evaluate(self, Harmony* harmony, uint64_t bits, int32_t* slack) noexcept nogil
    cdef void set_incumbent(self, const Harmony* harmony) noexcept nogil
    cdef void repair(self, const Harmony* harmony, const int32_t* slack, bint feasible) noexcept nogil
    cdef void add_one(self, const Harmony* harmony, const int32_t* slack, uint64_t barred) noexcept nogil
