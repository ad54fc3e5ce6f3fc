cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._lp.ratio_order cimport Item
from bmhs_fast._one_constraint.candidates cimport Dual
from bmhs_fast._one_constraint.cardinality cimport Open
from bmhs_fast._one_constraint.expanding_core cimport ExpandingCore

cdef enum:
    FIRST_WORK = 400  # of the core alone


@cython.final
@cython.no_gc
cdef class Programme:
    cdef readonly ExpandingCore core
    cdef Item* flips
    cdef int64_t next_attempt, margin
    cdef bint may_count, has_guessed, has_counted, has_divided
    cdef Open left
    cdef Dual duals[2]

    # For each case: the problem with exactly its number of items, and what that adds to a selection's value.
    cdef Programme fewer, more
    cdef int64_t bonuses[2]
    cdef bint has_closed[2]

    cdef void begin(self, ExpandingCore core, int64_t margin, int64_t first_work) noexcept
    cdef int search(self, int64_t most_work, int64_t most_steps) except -1 nogil
    cdef int attempt(self) except -1 nogil
    cdef void pair(self, Py_ssize_t most) noexcept nogil
    cdef void look(self, bint lightest) noexcept nogil
    cdef bint open(self) noexcept nogil
    cdef void count(self) noexcept nogil
    cdef Dual dual_of(self, int case, double start) noexcept nogil
    cdef void count_the_heavy(self) noexcept nogil
    cdef bint may_close(self, int case) noexcept nogil
    cdef void drop_cases(self) noexcept
    cdef void use_duals(self) noexcept nogil
    cdef int search_case(self, int case, int64_t work) except -1
    cdef Programme exactly(self, int case)
    cdef int bound_by_surplus(self) except -1
