"""One round of cuts: every separator offers its own, and the deepest that point in different directions enter."""

import numpy as np

cimport cython
from libc.math cimport fabs, floor

from bmhs_fast._cuts.covers cimport lift_covers
from bmhs_fast._cuts.rounding cimport round_with, round_with_best_divisor
from bmhs_fast._lp.dual_simplex cimport NONBASIC
from bmhs_fast._lp.row_pool cimport PoolRow, sum_at
from bmhs_fast._support.sorting cimport sort_by_key

cdef enum:
    CONFLICT = 1
    COVER = 2
    ROUNDING = 4
    GOMORY = 8

CONFLICT_CUTS, COVER_CUTS, ROUNDING_CUTS, GOMORY_CUTS = CONFLICT, COVER, ROUNDING, GOMORY
ALL_CUTS = CONFLICT | COVER | ROUNDING | GOMORY

cdef double LEAST_FRACTION = 0.02  # of a basic variable, for its tableau row to be tried
cdef double MOST_PARALLEL = 0.8  # the cosine between two cuts of one round
cdef double FINEST_DIVISOR = 2.0**44  # for Gomory's cuts: the dual values are no more exact than that
cdef double LENGTH_WEIGHT = 0.01  # a cut of a hundred entries must be twice as deep as a short one
cdef enum:
    MOST_TABLEAU_ROWS = 100
    LONG_CUT = 200  # entries that any cut may have. Beyond a share of the variables, it slows the solves too much
    MOST_CUTS = 300  # of a round


@cython.final
cdef class Separation:
    def __init__(self, LinearProgramme lp):
        self.lp = lp
        self.base = Inequality(lp)
        self.conflicts = ConflictCuts(self.base)
        lp.memory.resize(&self.spread, (lp.n + 1) * sizeof(double))

    def run(self, int kinds, int64_t work, Py_ssize_t longest):
        """For a relaxation that has just been solved. Returns how many cuts have entered it."""
        cdef Py_ssize_t count
        self.base.longest = min(longest, LONG_CUT + self.lp.n // 4)
        with nogil:
            count = self.add_cuts(kinds, work)
        return count

    def cuts(self):
        """Those in the relaxation that are at their limit: their lengths, variables, amounts and limits."""
        cdef const PoolRow* row
        cdef Py_ssize_t number, k, count = 0, size = 0
        for number in range(self.lp.domain.m, self.lp.pool.count):
            size += self.lp.pool.rows[number].length
        arrays = np.zeros((2, self.lp.pool.cut_count + 1), np.int64), np.zeros((2, size + 1), np.int64)
        cdef int64_t[:, ::1] of_cuts = arrays[0], entries = arrays[1]
        size = 0
        for number in range(self.lp.domain.m, self.lp.pool.count):
            row = &self.lp.pool.rows[number]
            if row.length and row.place >= 0:
                of_cuts[0, count] = row.length
                of_cuts[1, count] = row.high
                count += 1
                for k in range(row.length):
                    entries[0, size] = row.variables[k]
                    entries[1, size] = row.amounts[k]
                    size += 1
        return arrays[0][0, :count], arrays[1][0, :size], arrays[1][1, :size], arrays[0][1, :count]

    cdef Py_ssize_t add_cuts(self, int kinds, int64_t work) except -1 nogil:
        """Each separator gets about so much work."""
        self.base.begin_round()
        if self.room < self.base.room:
            self.room = self.base.room
            self.lp.memory.resize(&self.ranking, self.room * sizeof(Keyed))
            self.lp.memory.resize(&self.numbers, self.room * sizeof(int32_t))
            self.lp.memory.resize(&self.multiples, self.room * sizeof(int64_t))
        if kinds & (COVER | ROUNDING):
            self.separate_rows(kinds, self.lp.work() + work)
        if kinds & GOMORY:
            self.separate_tableau_rows(self.lp.work() + work)
        if kinds & CONFLICT:
            self.conflicts.separate(self.lp.work() + work)
        return self.enter_the_best()

    cdef int separate_rows(self, int kinds, int64_t until) except -1 nogil:
        """The model's rows that are near a limit. Those of only ones give nothing by themselves."""
        cdef Py_ssize_t number
        cdef const PoolRow* row
        cdef double total
        cdef int64_t sign
        for number in range(self.lp.domain.m):
            row = &self.lp.pool.rows[number]
            if row.place < 0 or row.norm * row.norm < row.length + 0.5:
                continue
            if self.lp.work() >= until or self.lp.halted():
                break
            total = sum_at(row, self.lp.levels)
            self.lp.effort += row.length
            for sign in range(-1, 2, 2):
                row = &self.lp.pool.rows[number]  # a new cut may have moved it
                if not (row.least <= row.high < row.most if sign > 0 else row.least < row.low <= row.most):
                    continue
                if (row.high - total if sign > 0 else total - row.low) > row.norm:
                    continue
                self.base.take_row(number, sign)
                if kinds & ROUNDING:
                    round_with_best_divisor(self.base)
                if kinds & COVER:
                    lift_covers(self.base, self.ranking, self.multiples)
        return 0

    cdef int separate_tableau_rows(self, int64_t until) except -1 nogil:
        """Those of the most fractional variables, and with the shortest rows of the inverse."""
        cdef Py_ssize_t j, k, count = 0
        cdef double fraction
        self.lp.simplex.prepare()
        for j in range(self.lp.n):
            fraction = self.lp.levels[j] - floor(self.lp.levels[j])
            if LEAST_FRACTION < fraction < 1 - LEAST_FRACTION and self.lp.simplex.variables[j].position != NONBASIC:
                self.ranking[count] = Keyed(-fraction * (1 - fraction) / self.lp.simplex.variables[j].weight, j)
                count += 1
        sort_by_key(self.ranking, count)
        self.lp.effort += 3 * self.lp.n + 50 * count
        for k in range(min(count, <Py_ssize_t>MOST_TABLEAU_ROWS)):
            if self.lp.work() >= until or self.lp.halted():
                break
            self.separate_tableau_row(self.ranking[k].index)
        return 0

    cdef int separate_tableau_row(self, Py_ssize_t variable) except -1 nogil:
        """The multipliers are rounded to whole numbers, on a scale that makes the variable's amount the divisor."""
        self.lp.simplex.find_inverse_row(self.lp.simplex.variables[variable].position, False)
        cdef const double* inverse = self.lp.simplex.inverse_row.values
        cdef const int32_t* positions = self.lp.simplex.inverse_row.indices
        cdef Py_ssize_t k, count = self.lp.simplex.inverse_row.count
        cdef const PoolRow* row
        cdef double magnitude = 1, multiplier
        for k in range(count):
            self.numbers[k] = self.lp.row_at[self.lp.simplex.factors.row_at[positions[k]]]
            row = &self.lp.pool.rows[self.numbers[k]]
            multiplier = inverse[positions[k]] * row.scale * self.lp.units[variable]
            magnitude += fabs(multiplier) * (1 + <double>row.most - <double>row.least)
        if not magnitude < 2.0**50:
            return 0
        cdef int64_t divisor = <int64_t>min(FINEST_DIVISOR, 2.0**59 / magnitude)
        for k in range(count):
            multiplier = inverse[positions[k]] * self.lp.pool.rows[self.numbers[k]].scale * self.lp.units[variable]
            self.multiples[k] = <int64_t>floor(multiplier * divisor + 0.5)
        return round_with(self.base, divisor) if self.base.combine(self.numbers, self.multiples, count) else 0

    cdef Py_ssize_t enter_the_best(self) except -1 nogil:
        """The others are deleted."""
        cdef Keyed* found = self.base.found
        cdef Py_ssize_t at, earlier, k, entered = 0
        cdef const PoolRow* row
        cdef const PoolRow* other
        cdef bint is_wanted
        for at in range(self.base.found_count):
            found[at].key /= 1 + LENGTH_WEIGHT * self.lp.pool.rows[found[at].index].length
        sort_by_key(found, self.base.found_count)
        for at in range(self.base.found_count):
            row = &self.lp.pool.rows[found[at].index]
            is_wanted = entered < MOST_CUTS
            for k in range(row.length):
                self.spread[row.variables[k]] = row.amounts[k] / row.norm
            for earlier in range(entered):
                if not is_wanted:
                    break
                other = &self.lp.pool.rows[found[earlier].index]
                is_wanted = sum_at(other, self.spread) < MOST_PARALLEL * other.norm
                self.lp.effort += 4 + other.length
            for k in range(row.length):
                self.spread[row.variables[k]] = 0
            if is_wanted:
                self.lp.enter_row(found[at].index)
                found[entered] = found[at]
                entered += 1
            else:
                self.lp.pool.delete_cut(found[at].index)
        return entered
