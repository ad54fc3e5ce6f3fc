cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bmhs_fast._objective.caller cimport Caller, add_copies
from bmhs_fast._objective.move cimport Move
from bmhs_fast._run.watch cimport RUNNING, Watch


cdef struct Sum:
    int64_t now, low, high


cdef struct Variable:
    int64_t x, upper
    uint64_t key  # its item's
    uint64_t drawn_for  # the number of the last exchange that drew it
    Py_ssize_t first, last  # of its column's entries
    Py_ssize_t item


@cython.final
cdef class Trial:
    cdef readonly Caller caller
    cdef Watch watch
    cdef Py_ssize_t n, m, violations
    cdef Variable* variables
    cdef Sum* sums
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
    cdef void look(self) noexcept nogil


cdef inline bint is_broken(const Sum* total) noexcept nogil:
    return (total.now < total.low) | (total.now > total.high)


cdef inline int64_t room_of(const Variable* variable, bint rising) noexcept nogil:
    return variable.upper - variable.x if rising else variable.x


cdef inline void suppose(Trial trial, Py_ssize_t j, int64_t by) noexcept nogil:
    """Change a variable and its rows alone, to see how they fare."""
    cdef Variable* variable = &trial.variables[j]
    cdef Py_ssize_t entry, violations = trial.violations
    cdef Sum* total
    variable.x += by
    for entry in range(variable.first, variable.last):
        total = &trial.sums[trial.entry_rows[entry]]
        violations -= is_broken(total)
        total.now += trial.amounts[entry] * by
        violations += is_broken(total)
    trial.violations = violations


cdef inline void shift(Trial trial, Py_ssize_t j, int64_t by) noexcept nogil:
    suppose(trial, j, by)
    trial.hash += trial.variables[j].key * <uint64_t>by
    add_copies(trial.caller, trial.caller.selection, trial.variables[j].item, by)


cdef inline void apply(Trial trial, const Move* move, int64_t sign) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(move.length):
        shift(trial, move.steps[k].variable, sign * move.steps[k].by)


cdef inline bint must_stop(Trial trial) noexcept nogil:
    """Whether to return to Python."""
    trial.until_look -= 1
    if trial.until_look < 0:
        trial.look()
    return trial.pausing or trial.caller.failed or trial.watch.stop != RUNNING


cdef inline bint may_lead(Trial trial, double score) noexcept nogil:
    return score >= trial.best_score
