from libc.stdint cimport int64_t

from bmhs_fast._run.watch cimport Watch


# Variables 0..n-1 are the items, n..n+m-1 the slacks. Row i says that
# basic[i] + sum of entries[i, k] * column[k] is constant; row m holds the reduced costs.
cdef struct Tableau:
    Py_ssize_t width, room
    Py_ssize_t pivots  # since the bounds last changed
    double* entries
    double* level  # of each basic variable
    double* norm  # of each row: Harris's Devex estimate of its squared length
    double* heading  # of each column: 1 at its lower bound, -1 at its upper, 0 once fixed
    Py_ssize_t* basic
    Py_ssize_t* column


cdef class Simplex:
    cdef Watch watch
    cdef Py_ssize_t n, m, bytes_left
    cdef double[:, ::1] scaled  # each constraint divided by its heaviest weight; the last entry is the value
    cdef double[::1] row_scale, prices, reduced, ratios
    cdef double value_scale
    cdef int64_t[:, ::1] heap
    cdef int64_t[::1] low, high
    cdef readonly int64_t work
    cdef int64_t polled_at

    cdef bint reserve(self, Tableau* tableau, Py_ssize_t width) noexcept nogil
    cdef bint start(self, Tableau* tableau, const int64_t* capacity) noexcept nogil
    cdef bint copy(self, const Tableau* parent, Tableau* child) noexcept nogil
    cdef void narrow(self, Tableau* tableau, Py_ssize_t item, int64_t low, int64_t high) noexcept nogil
    cdef bint optimise(self, Tableau* tableau, int64_t most_work) noexcept nogil
    cdef double true_bound(self, const Tableau* tableau, int64_t low_value, const int64_t* slack) noexcept nogil

    cdef bint halted(self) noexcept nogil
    cdef void shift(self, Tableau* tableau, Py_ssize_t k, double by) noexcept nogil
    cdef Py_ssize_t worst_row(self, const Tableau* tableau, double* breach) noexcept nogil
    cdef Py_ssize_t ratio_test(self, Tableau* tableau, Py_ssize_t row, double* breach) noexcept nogil
    cdef Py_ssize_t least_ratio(self, Py_ssize_t width, Py_ssize_t taken) noexcept nogil
    cdef void pivot(self, Tableau* tableau, Py_ssize_t leaving, Py_ssize_t k, double breach) noexcept nogil
    cdef void read_prices(self, const Tableau* tableau) noexcept nogil
