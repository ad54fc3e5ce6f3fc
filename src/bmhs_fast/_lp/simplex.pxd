cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._model.domain cimport Domain
from bmhs_fast._run.watch cimport Watch


cdef enum Outcome:
    SOLVED, PAUSED, INFEASIBLE


# Variables 0..n-1 are the model's. Variable n + r is the slack of its row r: the row's sum, scaled and negated.
# Line i says that basic[i] + sum of entries[i, k] * column[k] is constant; line `height` holds the reduced costs.
cdef struct Tableau:
    Py_ssize_t height, width, room
    Py_ssize_t pivots  # since the bounds last changed
    double* entries
    double* level  # of each basic variable
    double* norm  # of each line: Harris's Devex estimate of its squared length
    double* heading  # of each column: 1 at its lower bound, -1 at its upper, 0 once fixed
    double* at  # each column's value
    Py_ssize_t* basic
    Py_ssize_t* column


@cython.final
cdef class Simplex:
    cdef Domain domain
    cdef Watch watch
    cdef Py_ssize_t n, bytes_left
    cdef const Py_ssize_t[::1] rows
    cdef double[::1] row_scale, slack_low, slack_high, duals, reduced, ratios
    cdef double value_scale
    cdef int64_t[:, ::1] heap
    cdef Py_ssize_t[::1] kept_lines
    cdef int64_t polled_at

    cdef bint start(self, Tableau* tableau) noexcept nogil
    cdef bint copy(self, const Tableau* parent, Tableau* child) noexcept nogil
    cdef void follow(self, Tableau* tableau) noexcept nogil
    cdef Outcome optimise(self, Tableau* tableau, int64_t most_work) noexcept nogil
    cdef double true_bound(self, const Tableau* tableau) noexcept nogil
    cdef bint halted(self) noexcept nogil

    cdef bint reserve(self, Tableau* tableau, Py_ssize_t height, Py_ssize_t width) noexcept nogil
    cdef double lower(self, Py_ssize_t variable) noexcept nogil
    cdef double upper(self, Py_ssize_t variable) noexcept nogil
    cdef void shift(self, Tableau* tableau, Py_ssize_t k, double by) noexcept nogil
    cdef Py_ssize_t worst_line(self, const Tableau* tableau, double* breach) noexcept nogil
    cdef Py_ssize_t ratio_test(self, Tableau* tableau, Py_ssize_t line, double* breach) noexcept nogil
    cdef Py_ssize_t least_ratio(self, Py_ssize_t width, Py_ssize_t taken) noexcept nogil
    cdef void pivot(self, Tableau* tableau, Py_ssize_t leaving, Py_ssize_t k, double breach) noexcept nogil
    cdef void set_dual(self, Py_ssize_t variable, double dual) noexcept nogil
    cdef double lagrangian(self, const Tableau* tableau, double with_values) noexcept nogil
    cdef bint refutes(self, const Tableau* tableau, Py_ssize_t line, double breach) noexcept nogil
