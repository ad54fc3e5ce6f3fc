cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bmhs_fast._lp.linear_programme cimport LinearProgramme
from bmhs_fast._support.sorting cimport Keyed


# A whole number from 0 to `span`: a variable, or the sum of row `index - n`, counted from one of its bounds.
cdef struct Term:
    int64_t amount, span
    int64_t origin  # that bound
    double level
    double norm  # of its row, or 1
    int32_t index
    bint is_flipped  # whether it counts down from the upper bound


@cython.final
cdef class Inequality:
    cdef LinearProgramme lp
    cdef Py_ssize_t n, room, longest
    cdef Term* terms
    cdef Py_ssize_t count
    cdef int64_t limit
    cdef int64_t* new_amounts  # of the terms, in the cut that a separator derives

    cdef int64_t* sums  # by variable
    cdef uint8_t* is_listed
    cdef int32_t* listed
    cdef Py_ssize_t length
    cdef int64_t* packed
    cdef Keyed* found  # the cuts of this round, by their numbers in the pool, with their efficacies negated
    cdef Py_ssize_t found_count, found_room

    cdef int begin_round(self) except -1 nogil
    cdef void take_row(self, Py_ssize_t number, int64_t sign) noexcept nogil
    cdef bint combine(self, const int32_t* numbers, const int64_t* multiples, Py_ssize_t count) noexcept nogil
    cdef void flip(self, Py_ssize_t term) noexcept nogil
    cdef int offer_terms(self, int64_t limit) except -1 nogil
    cdef void add(self, Py_ssize_t variable, int64_t amount) noexcept nogil
    cdef int offer_sum(self, int64_t limit) except -1 nogil

    cdef void add_term(self, Py_ssize_t index, int64_t amount, int64_t low, int64_t high, double level) noexcept nogil
    cdef void clear_sum(self) noexcept nogil
    cdef int64_t without_small_amounts(self, int64_t limit) noexcept nogil
    cdef int64_t divided(self, int64_t limit, int64_t divisor) noexcept nogil
    cdef int64_t clipped(self, int64_t limit) noexcept nogil
