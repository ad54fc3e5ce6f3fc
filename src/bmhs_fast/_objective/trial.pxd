cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bmhs_fast._objective.caller cimport Caller, write_count
from bmhs_fast._run.watch cimport Watch


cdef struct Sum:
    int64_t now, low, high


cdef struct Variable:
    int64_t x, upper
    uint64_t key  # its item's
    Py_ssize_t item, first, last  # the last two are of its column's entries


@cython.final
cdef class Trial:
    cdef readonly Caller caller
    cdef Watch watch
    cdef Py_ssize_t n, m, violations
    cdef Variable* variables
    cdef Sum* sums
    cdef int64_t* counts
    cdef const int32_t[::1] entry_rows
    cdef const int64_t[::1] amounts
    cdef uint64_t hash

    cdef int64_t evaluations, until_look, stride
    cdef readonly double best_score
    cdef double goal, looked_at
    cdef bint has_best, pausing
    cdef int64_t[::1] best_x
    cdef object number

    cdef void go_to(self, const int64_t* x) noexcept nogil
    cdef void copy_to(self, int64_t* x) noexcept nogil
    cdef void keep(self, double score, Py_ssize_t row) noexcept nogil
    cdef bint must_stop(self, bint in_charge) noexcept nogil


cdef inline bint is_broken(const Sum* total) noexcept nogil:
    return (total.now < total.low) | (total.now > total.high)


cdef inline void shift(Trial trial, Py_ssize_t j, int64_t by) noexcept nogil:
    cdef Variable* variable = &trial.variables[j]
    cdef Py_ssize_t entry, violations = trial.violations
    cdef Sum* total
    variable.x += by
    trial.counts[variable.item] += by
    trial.hash += variable.key * <uint64_t>by
    for entry in range(variable.first, variable.last):
        total = &trial.sums[trial.entry_rows[entry]]
        violations -= is_broken(total)
        total.now += trial.amounts[entry] * by
        violations += is_broken(total)
    trial.violations = violations
    write_count(trial.caller, variable.item, trial.counts[variable.item])


cdef inline bint may_lead(Trial trial, double score) noexcept nogil:
    return score >= trial.best_score
