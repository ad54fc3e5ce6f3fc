cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._lp.factors cimport Factors
from bmhs_fast._lp.ratio_test cimport DualBreakpoint
from bmhs_fast._lp.sparse cimport SparseLists, Vector
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.memory cimport Memory


cdef enum Outcome:
    SOLVED, PAUSED, CUT_OFF, INFEASIBLE, FAILED

cdef enum:
    NONBASIC = -1
    UNPLACED = -2  # basic, but without a position until the next factorisation


cdef struct SimplexVariable:
    double level, lower, upper, cost
    double weight  # if it is basic: the squared length of its row of the inverse
    int32_t position
    int32_t row  # whose slack it is, or -1
    uint8_t in_core
    uint8_t is_priced  # whether `priced_rows` has it, so that its reduced cost is kept up to date


# What the ratio test needs of every variable. It is kept apart from the rest, so that more of it fits the cache.
cdef struct Price:
    double reduced
    double heading  # 1 or -1 if it may enter by rising or falling, else 0


cdef struct Saved:
    Py_ssize_t index
    SimplexVariable variable


@cython.final
cdef class DualSimplex:
    cdef Memory memory
    cdef Watch watch
    cdef Factors factors
    cdef Py_ssize_t count, m, variable_room, position_room
    cdef SimplexVariable* variables
    cdef Price* prices
    cdef int32_t* slack_of
    cdef SparseLists columns, priced_rows
    cdef int32_t* priced
    cdef Py_ssize_t priced_count
    cdef bint needs_factors, needs_pricing, has_shift
    cdef readonly double objective
    cdef double dual_tolerance
    cdef int64_t own_effort, polled_at, refresh_effort, effort_on_updates
    cdef readonly int64_t pivots

    # By position.
    cdef int32_t* basic
    cdef double* merits
    cdef double* best_merits  # of each 64 positions, or -1 if that must be found again
    cdef Vector inverse_row, column, projection, shift
    cdef Vector tableau_row  # by variable
    cdef DualBreakpoint* breakpoints
    cdef Py_ssize_t leaving  # the position that the last pivot tried to mend,
    cdef double direction  # and 1 if its variable was too high, else -1

    # What a trial has to put back.
    cdef bint is_trial
    cdef Saved* saved
    cdef Price* saved_prices
    cdef uint64_t* is_saved
    cdef Py_ssize_t saved_count, size_before
    cdef double objective_before

    cdef int64_t effort(self) noexcept nogil
    cdef Py_ssize_t add_column(self, double cost, double lower, double upper) except -1 nogil
    cdef Py_ssize_t add_row(self, double lower, double upper, Py_ssize_t length) except -1 nogil
    cdef int add_entry(self, Py_ssize_t row, Py_ssize_t variable, double entry) except -1 nogil
    cdef int remove(self, const uint8_t* is_going) except -1 nogil
    cdef void set_bounds(self, Py_ssize_t variable, double lower, double upper) noexcept nogil
    cdef void join_core(self, Py_ssize_t variable) noexcept nogil
    cdef Outcome optimise(self, double cutoff, int64_t most_effort, int64_t most_pivots) except? FAILED nogil
    cdef int prepare(self) except -1 nogil
    cdef int find_inverse_row(self, Py_ssize_t position, bint is_leaving) except -1 nogil
    cdef int begin_trial(self, Py_ssize_t pivots) except -1 nogil
    cdef void end_trial(self) noexcept nogil

    cdef SimplexVariable* changing(self, Py_ssize_t variable) noexcept nogil
    cdef void place(self, Py_ssize_t variable) noexcept nogil
    cdef void move(self, Py_ssize_t variable, double level) noexcept nogil
    cdef void add_column_to(self, Vector* vector, Py_ssize_t variable, double multiple) noexcept nogil
    cdef int apply_shift(self) except -1 nogil
    cdef void rate(self, Py_ssize_t position) noexcept nogil
    cdef int factorise(self) except -1 nogil
    cdef int choose_priced(self) except -1 nogil
    cdef int compute_reduced_costs(self) except -1 nogil
    cdef int compute_levels(self) except -1 nogil
    cdef Py_ssize_t choose_leaving(self) noexcept nogil
    cdef void find_tableau_row(self) noexcept nogil
    cdef Py_ssize_t choose_entering(self, double infeasibility, Py_ssize_t* flips) noexcept nogil
    cdef Outcome pivot(self) except? FAILED nogil
    cdef void update_reduced_costs(self, Py_ssize_t entering) noexcept nogil
    cdef int exchange(self, Py_ssize_t entering) except -1 nogil
