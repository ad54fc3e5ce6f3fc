"""The linear programme over patterns, after Gilmore and Gomory (1961), on the general simplex method.

That method gets the dual programme, which has a variable for each item and each type of bin, and a row for each
pattern. So a new pattern is a new row, after which the dual simplex method goes on from its last basis.
"""

import numpy as np

from bmhs_fast._model.patterns import Patterns

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from bmhs_fast._lp.dual_simplex cimport NONBASIC, PAUSED, SOLVED, DualSimplex, Outcome
from bmhs_fast._run.watch cimport Watch

cdef double USUAL_COST = 10  # in the simplex method's units, so that its tolerance is a billionth of that
cdef double MOST_DEMAND = 1000  # likewise
cdef double PERTURBATION = 1e-4  # of the demands. With a thousandth of this, the pivots stall on single copies
cdef double GOLDEN = 0.6180339887498949  # its multiples give each demand another perturbation
cdef double MOST_ITEMS = 1000  # times the highest limit of an item's dual value is that of a type's
cdef enum:
    EFFORT_PER_WORK = 20
    ROWS_PER_VARIABLE = 2  # beyond which the rows that have been slack the longest are deleted


@cython.final
cdef class Master:
    """`limits` are the highest dual values of the items, and `unit` is a usual cost.

    The dual value of a type is what a further bin of it would save. Only types that are `scarce` have one.
    """

    cdef DualSimplex lp
    cdef const double[::1] costs, limits
    cdef const uint8_t[::1] scarce
    cdef Py_ssize_t n, columns
    cdef double scale, demand_scale, type_limit
    cdef object ages
    cdef readonly object patterns
    cdef readonly bint is_solved, has_failed

    def __init__(self, costs, limits, scarce, double unit, Watch watch):
        self.lp = DualSimplex(watch)
        self.scale = USUAL_COST / unit
        self.costs = costs
        self.limits = limits
        self.scarce = scarce.view(np.uint8)
        self.type_limit = MOST_ITEMS * self.scale * limits.max()
        self.n = len(limits)
        self.columns = self.n + len(costs)
        self.patterns = Patterns.joined([])
        self.ages = np.zeros(0, np.int64)
        for _ in range(self.columns):
            self.lp.add_column(0, 0, 0)

    @property
    def work(self):
        return self.lp.effort() // EFFORT_PER_WORK

    def demand(self, const int64_t[::1] counts, const int64_t[::1] supply):
        """So many copies are to be packed, in at most so many bins."""
        cdef Py_ssize_t j
        self.demand_scale = min(1, MOST_DEMAND / max(1, np.max(counts)))
        cdef double shrink = max(self.demand_scale, 0.01)
        self.lp.needs_factors = True
        for j in range(self.n):
            self.lp.variables[j].cost = -counts[j] * self.demand_scale + PERTURBATION * (1 + j * GOLDEN % 1) * shrink
            self.lp.set_bounds(j, 0, self.limits[j] * self.scale if counts[j] else 0)
        for j in range(self.n, self.columns):
            self.lp.variables[j].cost = supply[j - self.n] * self.demand_scale
            self.lp.set_bounds(j, 0, self.type_limit if self.scarce[j - self.n] else 0)
        self.is_solved = False

    def add(self, patterns):
        cdef const int64_t[:, :] placed = patterns.placed
        cdef const int64_t[:] kinds = patterns.kinds
        cdef const Py_ssize_t[::1] starts = patterns.starts
        cdef Py_ssize_t pattern, kind, row, k
        if self.is_solved and self.lp.m > ROWS_PER_VARIABLE * self.columns + 50:
            self.delete_old_rows()
        for pattern in range(kinds.shape[0]):
            kind = kinds[pattern]
            length = starts[pattern + 1] - starts[pattern] + 1
            row = self.lp.add_row(-1 - self.type_limit * self.scarce[kind], self.costs[kind] * self.scale, length)
            for k in range(starts[pattern], starts[pattern + 1]):
                self.lp.add_entry(row, placed[1, k], placed[2, k])
            if self.scarce[kind]:
                self.lp.add_entry(row, self.n + kind, -1)
        self.patterns = Patterns.joined([self.patterns, patterns])
        self.ages = np.append(self.ages, np.zeros(kinds.shape[0], np.int64))
        self.is_solved = False

    cdef int delete_old_rows(self) except -1:
        is_going = self.ages > max(0, np.sort(self.ages)[3 * ROWS_PER_VARIABLE * self.columns // 4])
        cdef const uint8_t[::1] marks = np.append(np.zeros(self.columns, bool), is_going).view(np.uint8)
        self.lp.remove(&marks[0])
        self.patterns = self.patterns.repeated(1 - is_going)
        self.ages = self.ages[~is_going]
        return 0

    def solve(self, int64_t work):
        cdef Outcome outcome
        cdef int64_t[::1] ages = self.ages
        cdef Py_ssize_t row
        with nogil:
            outcome = self.lp.optimise(INFINITY, EFFORT_PER_WORK * work, INT64_MAX // 2)
        self.is_solved = outcome == SOLVED
        self.has_failed = outcome not in (SOLVED, PAUSED)
        for row in range(self.lp.m):
            ages[row] = 0 if self.lp.variables[self.columns + row].position == NONBASIC else ages[row] + 1

    @property
    def duals(self):
        """Of the items, and then of the types."""
        cdef double[::1] duals = np.empty(self.columns)
        cdef Py_ssize_t j
        for j in range(self.columns):
            duals[j] = max(0, min(self.lp.variables[j].level, self.lp.variables[j].upper)) / self.scale
        return np.asarray(duals)

    @property
    def levels(self):
        """How many bins are filled with each pattern."""
        cdef double[::1] levels = np.empty(self.lp.m)
        cdef Py_ssize_t row
        for row in range(self.lp.m):
            levels[row] = max(0, self.lp.prices[self.columns + row].reduced) / self.demand_scale
        return np.asarray(levels)
