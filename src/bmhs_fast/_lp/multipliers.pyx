"""The method of multipliers, for relaxations with more conflicts and requirements than a tableau can hold.

Each round maximises the value less a quadratic charge for leaving the last round's solution, and does so through the
dual values, one row at a time (Hildreth, 1957). For a conflict or a requirement, the best dual value has a closed form:
it evens out the two variables. A round is a few passes over the entries, whatever their number.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._model.domain cimport is_limit
from bmhs_fast._model.model cimport Model
from bmhs_fast._run.watch cimport Watch

# Tuned on generated conflicts, requirements and chains, where they come within 0.01% of the optimal bound.
cdef double STIFFNESS = 0.05  # the charge, in usual values: less moves further in a round, but less exactly
cdef double OVERSHOOT = 1.5  # of each pair's step, which speeds up long chains; at 1.8 the rounds diverge
cdef double STALLED = 3e-4  # of the bound: a smaller fall in a span of rounds ends the search
cdef enum:
    PASSES = 2  # over the rows in a round; with one, the rounds diverge
    FIRST_PASSES = 3  # without the pairs, which would else get high dual values that take long to fall again
    SPAN = 8
    LEAST_WORK = 30000  # done whatever the limits: under a millisecond, without which the selection is far worse
    NEWTON_STEPS = 3  # at most, for any other row
    FLATTEST = 20  # a row's slope counts as at least one part in so many of the steepest, lest a step go too far


# A row of two variables whose limit is the diagonal of their box, as `first + sign * second <= limit` in levels.
cdef struct Pair:
    int32_t first, second, row
    float sign, limit
    double dual


@cython.final
cdef class Multipliers:
    """Inside, a variable's level runs from 0 to 1 for all its copies, and values are in units of the charge."""

    cdef Model model
    cdef Watch watch
    cdef Pair[::1] pairs
    cdef Py_ssize_t[::1] others
    cdef Py_ssize_t pair_count, other_count
    cdef double[::1] levels, centres, duals, swings, best  # a level is its centre plus its reduced cost, unclipped
    cdef double unit, least
    cdef readonly int64_t work

    def __init__(self, Model model, Watch watch):
        self.model, self.watch, self.least = model, watch, INFINITY
        self.unit = STIFFNESS * max(1, model.most) / max(1, np.count_nonzero(model.values))
        self.centres, self.duals, self.best = np.full(model.n, 0.5), np.zeros(model.m), np.zeros(model.m)
        self.levels = 0.5 + model.values * (model.upper / self.unit)
        self.swings = (model.amounts * model.upper[model.variables]).astype(float)
        fields = [("first", "i4"), ("second", "i4"), ("row", "i4"), ("sign", "f4"), ("limit", "f4"), ("dual", "f8")]
        self.pairs, self.others = np.empty(model.m, np.dtype(fields, align=True)), np.empty(model.m, np.intp)
        self.work = model.size // 2
        cdef Py_ssize_t row
        for row in range(model.m):
            if not self.add_pair(row):
                self.others[self.other_count] = row
                self.other_count += 1

    cdef bint add_pair(self, Py_ssize_t row) noexcept:
        cdef Py_ssize_t first = self.model.start_at[row], second = first + 1
        if self.model.start_at[row + 1] != first + 2 or is_limit(self.model.low_at[row]):
            return False
        if self.swings[first] < 0:
            first, second = second, first
        cdef double swing = self.swings[first], other = self.swings[second]
        if swing != fabs(other) or self.model.high_at[row] != max(0, other):
            return False
        first, second = self.model.variable_at[first], self.model.variable_at[second]
        self.pairs[self.pair_count] = Pair(first, second, row, 1 if other > 0 else -1, other > 0, 0)
        self.pair_count += 1
        return True

    def run(self, int64_t work):
        """The best dual values within about so much work, or when the bound has all but stopped falling."""
        cdef int64_t until = self.work + work, rounds = 0
        cdef double earlier = INFINITY
        cdef int _pass
        with nogil:
            for _pass in range(FIRST_PASSES):
                self.adjust_others()
            while True:
                for _pass in range(PASSES):
                    self.even_out_pairs()
                    self.adjust_others()
                self.end_round()
                rounds += 1
                if rounds % SPAN == 0:
                    if earlier - self.least < STALLED * fabs(self.least):
                        break
                    earlier = self.least
                if self.work > LEAST_WORK and (self.work >= until or self.watch.halted()):
                    break
        return np.asarray(self.best) * self.unit

    @property
    def solution(self):
        """Each variable's level after the last round."""
        return np.asarray(self.centres)

    cdef void even_out_pairs(self) noexcept nogil:
        cdef double* levels = &self.levels[0]
        cdef double excess, dual, change
        cdef Pair* pair
        cdef Py_ssize_t k
        for k in range(self.pair_count):
            pair = &self.pairs[k]
            excess = levels[pair.first] + pair.sign * levels[pair.second] - pair.limit
            dual = pair.dual + OVERSHOOT / 2 * excess
            dual = (dual + fabs(dual)) / 2
            change, pair.dual = dual - pair.dual, dual
            levels[pair.first] -= change
            levels[pair.second] -= pair.sign * change
        self.work += self.pair_count // 5

    cdef void adjust_others(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.other_count):
            self.adjust(self.others[k])

    cdef void adjust(self, Py_ssize_t row) noexcept nogil:
        """Newton's method in a bracket, for the dual value at which the row meets its limit; 0 if it has room."""
        cdef Py_ssize_t k, first = self.model.start_at[row], last = self.model.start_at[row + 1]
        cdef const int32_t* variables = self.model.variable_at
        cdef double start = self.duals[row], dual = start, below = -INFINITY, above = INFINITY
        cdef double low = self.model.low_at[row], high = self.model.high_at[row]
        cdef double total, slope, steepest, level, clipped, excess, trial
        cdef int _step
        for _step in range(NEWTON_STEPS):
            total = slope = steepest = 0
            for k in range(first, last):
                level = self.levels[variables[k]] - (dual - start) * self.swings[k]
                clipped = (fabs(level) - fabs(level - 1) + 1) / 2
                total += self.swings[k] * clipped
                slope += self.swings[k] * self.swings[k] * (fabs(level - 0.5) < 0.5)
                steepest += self.swings[k] * self.swings[k]
            self.work += 1 + (last - first) // 10
            excess = total - (high if dual > 0 else low if dual < 0 else max(low, min(high, total)))
            if excess == 0:
                break
            below, above = (dual, above) if excess > 0 else (below, dual)
            trial = dual + excess / max(slope, steepest / min(<Py_ssize_t>FLATTEST, last - first))
            if trial * dual < 0:
                trial = 0
            dual = trial if below < trial < above or trial == dual else (below + above) / 2
            if excess * excess < 1e-4 * steepest:
                break
        if dual != start:
            self.duals[row] = dual
            for k in range(first, last):
                self.levels[variables[k]] -= (dual - start) * self.swings[k]

    cdef void end_round(self) noexcept nogil:
        """Keep the dual values if their bound is the least so far, and make the solution the next round's centre."""
        cdef double bound = 0, reduced, dual
        cdef Py_ssize_t k, row
        for k in range(self.pair_count):
            bound += self.pairs[k].dual * self.pairs[k].limit
        for k in range(self.other_count):
            row = self.others[k]
            dual = self.duals[row]
            bound += dual * (self.model.high_at[row] if dual > 0 else self.model.low_at[row])
        for k in range(self.model.n):
            reduced = self.levels[k] - self.centres[k]
            bound += (reduced + fabs(reduced)) / 2
            self.centres[k] = (fabs(self.levels[k]) - fabs(self.levels[k] - 1) + 1) / 2
            self.levels[k] = self.centres[k] + reduced
        self.work += (self.model.n + self.model.m) // 8
        if bound < self.least:
            self.least = bound
            self.best[:] = self.duals
            for k in range(self.pair_count):
                row = self.pairs[k].row
                self.best[row] = self.pairs[k].dual / fabs(self.swings[self.model.start_at[row]])
