cimport cython
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._support.rng cimport Rng

cdef enum:
    LONGEST_CHAIN = 12
    MOST_BROKEN = 64
    REDRAWS = 24  # of a variable that too many others stand in the way of


cdef struct Shift:
    Py_ssize_t variable
    int64_t by


cdef struct RowState:
    int64_t sum, low, high
    float dual, penalty  # for a unit of excess; the penalty is multiplied by the severity


@cython.final
cdef class Position:
    cdef Py_ssize_t n, m
    cdef const int64_t[::1] values, upper, amounts
    cdef const Py_ssize_t[::1] row_starts, starts
    cdef const int32_t[::1] entry_rows, entry_variables, conflicting
    cdef const double[::1] reduced, duals
    cdef const float[::1] first_penalties

    cdef int64_t[::1] x, sums
    cdef int64_t[::1] blockers  # for each variable, how many that it conflicts with are taken, as of the last move
    cdef RowState* rows
    cdef int64_t value, effort
    cdef double severity

    # Each row's entries, those that can lower its sum first; and the rows that are outside their limits.
    cdef int32_t[::1] slots, slot_of, lowering, violated, place_of
    cdef Py_ssize_t violations

    # The move under way: its steps, what they gain after penalties, and the rows that they made worse.
    cdef Shift chain[LONGEST_CHAIN]
    cdef Py_ssize_t length, broken_count
    cdef double gain
    cdef int32_t broken[MOST_BROKEN]

    cdef void step(self, Py_ssize_t variable, int64_t by) noexcept nogil
    cdef void retract(self, Py_ssize_t length) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void set(self, Py_ssize_t variable, int64_t to) noexcept nogil
    cdef void sort_entries(self, Py_ssize_t variable) noexcept nogil
    cdef void note(self, Py_ssize_t row) noexcept nogil
    cdef Shift repair_step(self, Py_ssize_t row, int64_t change, int rivals, Rng* rng) noexcept nogil


cdef inline bint is_blocked(Position at, Py_ssize_t variable, int64_t allowed) noexcept nogil:
    return at.blockers[variable] > allowed and at.x[variable] == 0


cdef inline int64_t excess_of(const RowState* row) noexcept nogil:
    """How far the sum is above its upper limit, or (negative) below its lower one."""
    return row.sum - max(row.low, min(row.high, row.sum))
