cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bmhs_fast._bmhs_plus.implications cimport Implications, Lists
from bmhs_fast._model.model cimport Model


@cython.final
cdef class KeptGains:
    cdef Implications implied
    cdef Py_ssize_t n, active, lanes, totals
    cdef const int64_t[:, ::1] amounts  # for each variable: its value, and then its amount in each dense row
    cdef const float[:, ::1] first_changes

    cdef uint8_t[::1] x
    cdef int64_t[::1] sums  # the value, and then each dense row's sum
    cdef float[:, ::1] changes  # of each of those sums, by each active variable's move
    cdef int32_t[::1] users, user_sums  # of a passive variable: how many need it, and their numbers' exclusive or
    cdef int32_t[::1] flipped  # by the last move
    cdef Py_ssize_t flipped_count
    cdef int64_t effort

    cdef Model sparse
    cdef const Py_ssize_t[::1] column_starts
    cdef const int32_t[::1] column_rows
    cdef const int64_t[::1] column_amounts, widest
    cdef int64_t[::1] sparse_sums
    cdef const float[::1] first_weights
    cdef float[::1] row_weights, pressure  # the pressure: by how much each flip would raise the weighted excess
    cdef int32_t[::1] violated, place_of
    cdef Py_ssize_t violations

    cdef void clear(self) noexcept nogil
    cdef void move(self, Py_ssize_t variable) noexcept nogil
    cdef void flip_those(self, Lists lists, Py_ssize_t owner, bint taken) noexcept nogil
    cdef void flip(self, Py_ssize_t variable) noexcept nogil
    cdef void spread(self, Lists lists, Py_ssize_t variable, int sign) noexcept nogil
    cdef void count_user(self, Py_ssize_t passive, Py_ssize_t user, int sign) noexcept nogil
    cdef void press(self, Py_ssize_t row, float weight) noexcept nogil
    cdef void weigh_more(self, Py_ssize_t row, float share) noexcept nogil
    cdef void note(self, Py_ssize_t row) noexcept nogil
