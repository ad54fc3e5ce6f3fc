"""Diving: round some fractional variables, propagate the rows, solve the relaxation again, and so on to a selection."""

cimport cython
from libc.math cimport fabs, floor
from libc.stdint cimport uint64_t

from bmhs_fast._branch_and_cut.incumbent cimport is_fractional, settle_by_reduced_cost
from bmhs_fast._branch_and_cut.rounding cimport round_and_propagate
from bmhs_fast._lp.dual_simplex cimport CUT_OFF, SOLVED, Outcome
from bmhs_fast._support.rng cimport seed_rng, uniform
from bmhs_fast._support.sorting cimport sort_by_key

# The rules by which dives choose, in turn.
cdef enum:
    UPWARDS  # the largest fraction goes up, which suits rows that need one of many
    GUIDED  # towards the best selection
    CHEAPEST  # against its value, where that costs least for each row that it settles
    NEAREST
    RULES

cdef double NOISE = 0.2  # on the scores, from the second dive by each rule on
cdef enum:
    MOST_REVERSALS = 8  # of a dive's last decision
    BATCH = 25  # one fractional variable in so many is rounded at once, which bounds the number of solves


@cython.final
cdef class Diver:
    def __init__(self, LinearProgramme lp, Incumbent incumbent, uint64_t seed):
        self.lp = lp
        self.incumbent = incumbent
        seed_rng(&self.rng, &seed)
        lp.memory.resize(&self.ranking, (lp.n + 1) * sizeof(Keyed))

    def run(self, int64_t work):
        with nogil:
            self.dive(work)

    def round(self):
        """The relaxation's solution, without solving again."""
        with nogil:
            round_and_propagate(self.incumbent, self.lp.levels, self.ranking, self.lp.watch)

    cdef bint dive(self, int64_t work) except -1 nogil:
        """From a relaxation that has been solved. It gets its bounds and its basis back, but must be solved again."""
        cdef Py_ssize_t mark = self.lp.domain.trail_size
        cdef int64_t goal = self.incumbent.goal, began = self.lp.work()
        self.lp.memory.resize(&self.basis, (2 * self.lp.simplex.m + 1) * sizeof(BasisEntry))
        cdef Py_ssize_t size = self.lp.save_basis(self.basis)
        cdef int rule = self.dives % RULES
        self.descend(UPWARDS if rule == GUIDED and not self.incumbent.exists else rule, began + work)
        self.lp.domain.undo(mark)
        self.lp.load_basis(self.basis, size)
        self.dives += 1
        self.successes += self.incumbent.goal > goal
        self.work += self.lp.work() - began
        return self.incumbent.goal > goal

    cdef int descend(self, int rule, int64_t until) except -1 nogil:
        cdef Py_ssize_t count, k, j, first, mark, batch, reversals = 0
        cdef double level
        cdef bint upwards
        cdef Outcome outcome = SOLVED
        while outcome == SOLVED:
            count = self.rank(rule)
            if count == 0:
                return self.incumbent.try_levels(self.lp.levels)
            if not settle_by_reduced_cost(self.lp, self.incumbent.goal):
                return 0
            first = self.ranking[0].index
            level = self.lp.levels[first]
            upwards = self.goes_up(rule, first)
            mark = self.lp.domain.trail_size
            outcome = CUT_OFF
            batch = 0
            if self.push(first, level, upwards):
                for k in range(1, count // (BATCH << reversals)):
                    j = self.ranking[k].index
                    batch += self.push(j, self.lp.levels[j], self.goes_up(rule, j))
                outcome = self.lp.solve(self.incumbent.goal, until)
            if outcome == CUT_OFF and batch:
                self.lp.domain.undo(mark)
                self.push(first, level, upwards)
                reversals += 1
                outcome = self.lp.solve(self.incumbent.goal, until)
            if outcome == CUT_OFF and reversals < MOST_REVERSALS:
                self.lp.domain.undo(mark)
                reversals += 1
                if self.push(first, level, not upwards):
                    outcome = self.lp.solve(self.incumbent.goal, until)
            if self.lp.work() >= until or self.lp.halted():
                break
        if outcome != CUT_OFF:
            round_and_propagate(self.incumbent, self.lp.levels, self.ranking, self.lp.watch)
        return 0

    cdef Py_ssize_t rank(self, int rule) noexcept nogil:
        """The fractional variables, the best to round first. Returns how many there are."""
        cdef Py_ssize_t j, count = 0
        cdef double fraction, score
        for j in range(self.lp.n):
            if not is_fractional(self.lp.levels[j]):
                continue
            fraction = self.lp.levels[j] - floor(self.lp.levels[j])
            score = 1 - fraction if self.goes_up(rule, j) else fraction
            if rule == CHEAPEST:
                score *= 1e-6 * self.lp.value_scale + fabs(<double>self.lp.domain.values[j])
            if rule != NEAREST:  # a variable in many rows settles many others
                score /= 1 + self.lp.domain.column_starts[j + 1] - self.lp.domain.column_starts[j]
            if self.dives >= RULES:
                score *= 1 + NOISE * uniform(&self.rng)
            self.ranking[count] = Keyed(score, j)
            count += 1
        sort_by_key(self.ranking, count)
        self.lp.effort += 3 * self.lp.n + 50 * count
        return count

    cdef inline bint goes_up(self, int rule, Py_ssize_t variable) noexcept nogil:
        cdef double level = self.lp.levels[variable]
        if rule == GUIDED:
            return self.incumbent.best[variable] > level
        if rule == CHEAPEST:
            return self.lp.domain.values[variable] <= 0
        return rule == UPWARDS or level - floor(level) >= 0.5

    cdef bint push(self, Py_ssize_t variable, double level, bint upwards) noexcept nogil:
        """Beyond this level. If the rows contradict that, the domain stays as it was."""
        cdef Py_ssize_t mark = self.lp.domain.trail_size
        cdef int64_t low = self.lp.domain.low[variable], high = self.lp.domain.high[variable]
        if upwards:
            low = max(low, <int64_t>floor(level) + 1)
        else:
            high = min(high, <int64_t>floor(level))
        if low > high:
            return False
        self.lp.domain.tighten(variable, low, high)
        if self.lp.domain.propagate():
            return True
        self.lp.domain.undo(mark)
        return False
