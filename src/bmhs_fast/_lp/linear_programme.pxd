cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bmhs_fast._lp.dual_simplex cimport DualSimplex, Outcome
from bmhs_fast._lp.row_pool cimport RowPool
from bmhs_fast._model.domain cimport Domain
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.memory cimport Memory
from bmhs_fast._support.sorting cimport Keyed

cdef enum:
    EFFORT_PER_WORK = 20


# A basis is its basic variables, and its rows that are at a limit. Those count from n, by their number in the pool.
cdef struct BasisEntry:
    int32_t index
    float weight


@cython.final
cdef class LinearProgramme:
    cdef readonly Domain domain
    cdef Memory memory
    cdef Watch watch
    cdef RowPool pool
    cdef DualSimplex simplex
    cdef Py_ssize_t n, row_room, longest_column
    cdef int64_t effort, polled_at
    cdef double value_scale, value_magnitude, perturbation
    cdef double* units  # the copies of each variable that make a level of 1 in the simplex method
    cdef int64_t* low  # the bounds that the simplex method has
    cdef int64_t* high
    cdef bint has_core
    cdef Py_ssize_t optional_rows, waiting_rows  # of the model's: that may be left out, and that are
    cdef int32_t* row_at  # the pool's number for each row of the simplex method
    cdef double* multipliers  # of those rows
    cdef Keyed* ranking
    cdef uint8_t* flags
    cdef double* trial_reduced

    # What the last solve has found.
    cdef readonly double bound  # true, with enough to spare for the error of any one of `reduced`
    cdef readonly double value  # of `levels`
    cdef double* levels
    cdef double* reduced

    cdef int64_t work(self) noexcept nogil
    cdef bint halted(self) noexcept nogil
    cdef Outcome solve(self, double goal, int64_t until) except? Outcome.FAILED nogil
    cdef double try_narrowing(self, Py_ssize_t mark, double goal, int64_t pivots) except? -1 nogil
    cdef int enter_row(self, Py_ssize_t number) except -1 nogil
    cdef void age_rows(self) noexcept nogil
    cdef int drop_rows(self, int32_t age) except -1 nogil
    cdef int choose_core(self) except -1 nogil
    cdef Py_ssize_t save_basis(self, BasisEntry* entries) noexcept nogil
    cdef int load_basis(self, const BasisEntry* entries, Py_ssize_t count) except -1 nogil

    cdef int make_room(self) except -1 nogil
    cdef void set_costs(self) noexcept nogil
    cdef int choose_first_core(self) except -1 nogil
    cdef void follow_domain(self) noexcept nogil
    cdef void read_levels(self) noexcept nogil
    cdef double bound_at_duals(self, double* reduced) noexcept nogil
    cdef bint is_refuted(self, double* reduced) noexcept nogil
    cdef double lagrangian(self, bint with_values, double* reduced) noexcept nogil
    cdef bint widen_core(self, const double* reduced) noexcept nogil
    cdef bint perturb_less(self) noexcept nogil
    cdef bint enter_violated_rows(self, bint all_of_them) except -1 nogil
