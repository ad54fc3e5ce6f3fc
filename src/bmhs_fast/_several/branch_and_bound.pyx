"""Depth-first branch and bound for any number of constraints, on items that may come in several copies.

Each node re-solves its linear relaxation on a copy of its parent's tableau. What prunes a node is a bound
with an allowance for rounding, and what accepts a selection is integer arithmetic.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, floor
from libc.stdint cimport INT64_MAX, int64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcpy

from bmhs_fast._lp.simplex cimport Simplex, Tableau
from bmhs_fast._run.watch cimport Watch

cdef double TOLERANCE = 1e-9


cdef struct Node:
    Tableau tableau
    Py_ssize_t trail_mark
    Py_ssize_t branch  # the variable split on; the bounds below are those of the child still to come
    int64_t other_low, other_high
    double bound, share  # share: of the whole tree


cdef struct Change:
    Py_ssize_t item
    int64_t low, high


@cython.final
cdef class BranchAndBound:
    """`columns` has a row of weights for each item. A selection must gain `grain` to count as better."""

    cdef Simplex lp
    cdef Py_ssize_t n, m
    cdef const int64_t[::1] values
    cdef const int64_t[:, ::1] columns

    # The node's bounds, and the value and the slack of the selection at its lower bounds.
    cdef int64_t[::1] low, high, slack, trial_slack, trial, best
    cdef int64_t low_value, goal, grain
    cdef Change* trail
    cdef Py_ssize_t trail_size, trail_room
    cdef Node* nodes
    cdef Py_ssize_t depth, most_depth

    cdef readonly int64_t value, steps
    cdef readonly double explored  # the share of the tree that is done, if every split were even
    cdef readonly bint out_of_memory

    def __init__(self, values, columns, copies, capacity, int64_t grain, Py_ssize_t most_bytes, Watch watch):
        self.values, self.columns, self.grain, self.goal, self.value = values, columns, grain, 0, -1
        self.n, self.m = columns.shape
        self.lp = Simplex(values, columns, copies, most_bytes, watch)
        self.low, self.high = self.lp.low, self.lp.high
        self.trial, self.best = np.zeros((2, self.n), np.int64)
        self.slack, self.trial_slack = capacity.copy(), capacity.copy()
        self.most_depth = int(copies.sum()) + 2
        self.nodes = <Node*>calloc(self.most_depth, sizeof(Node))
        if not self.nodes:
            raise MemoryError("not enough memory to start branch and bound")
        self.nodes[0].bound, self.nodes[0].share = INFINITY, 1
        self.out_of_memory = not self.lp.start(&self.nodes[0].tableau, &self.slack[0])

    def __dealloc__(self):
        cdef Py_ssize_t depth
        for depth in range(self.most_depth if self.nodes else 0):
            free(self.nodes[depth].tableau.entries)
        free(self.nodes)
        free(self.trail)

    def run(self, int64_t known, int64_t work, int64_t steps):
        """Look for more than `known`, for about `work` more work and at most `steps` more nodes."""
        cdef int64_t work_before = self.lp.work, steps_before = self.steps
        cdef Node* node
        self.goal = max(self.goal, known + self.grain)
        with nogil:
            while self.depth >= 0 and self.lp.work - work_before < work and self.steps - steps_before < steps:
                node = &self.nodes[self.depth]
                if self.out_of_memory or self.lp.halted():
                    break
                if node.bound >= <double>self.goal and self.fits(self.slack):
                    if not self.lp.optimise(&node.tableau, work - (self.lp.work - work_before)):
                        break  # the next call goes on from here
                    self.steps += 1
                    if self.expand(node):
                        continue
                self.backtrack()

    cdef bint expand(self, Node* node) noexcept nogil:
        """Bound the node and step down to its first child. False if it needs no children."""
        cdef Tableau* tableau = &node.tableau
        cdef double bound = self.lp.true_bound(tableau, self.low_value, &self.slack[0])
        node.bound = min(node.bound, bound)
        if node.bound < <double>self.goal:
            return False
        self.fix_by_reduced_cost(tableau, (bound - <double>self.goal) / self.lp.value_scale * (1 + 1e-12))
        if not self.fits(self.slack):
            return False
        cdef Py_ssize_t row = self.most_fractional(tableau), item
        cdef int64_t split
        cdef bint upwards
        if row >= 0:
            item, split = tableau.basic[row], <int64_t>floor(tableau.level[row])
            upwards = tableau.level[row] - split > 0.5
        else:
            # Whole, as far as floating point can tell. If the bound still leaves room, split regardless.
            self.try_selection(tableau)
            item = self.any_free(tableau)
            if item < 0 or node.bound < <double>self.goal:
                return False
            split, upwards = self.low[item], True
        split = max(self.low[item], min(self.high[item] - 1, split))

        node.branch, node.trail_mark, node.share = item, self.trail_size, node.share / 2
        node.other_low, node.other_high = (self.low[item], split) if upwards else (split + 1, self.high[item])
        if not self.lp.copy(tableau, &node[1].tableau):
            self.out_of_memory = True
            return True
        node[1].bound, node[1].share = node.bound, node.share
        self.depth += 1
        if upwards:
            self.narrow(node + 1, item, split + 1, self.high[item])
        else:
            self.narrow(node + 1, item, self.low[item], split)
        return True

    cdef void backtrack(self) noexcept nogil:
        """Turn the deepest waiting node into its second child."""
        cdef Change* change
        self.explored += self.nodes[self.depth].share
        self.depth -= 1
        if self.depth < 0:
            return
        cdef Node* node = &self.nodes[self.depth]
        while self.trail_size > node.trail_mark:
            self.trail_size -= 1
            change = &self.trail[self.trail_size]
            self.set_bounds(change.item, change.low, change.high)
        self.narrow(node, node.branch, node.other_low, node.other_high)

    cdef inline bint fits(self, int64_t[::1] slack) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.m):
            if slack[row] < 0:
                return False
        return True

    cdef void set_bounds(self, Py_ssize_t item, int64_t low, int64_t high) noexcept nogil:
        cdef int64_t added = low - self.low[item]
        cdef Py_ssize_t row
        self.low[item], self.high[item] = low, high
        if added:
            self.low_value += added * self.values[item]
            for row in range(self.m):
                self.slack[row] -= added * self.columns[item, row]
            self.lp.work += 1 + self.m // 30

    cdef void tighten(self, Py_ssize_t item, int64_t low, int64_t high) noexcept nogil:
        """Change an item's bounds until the search backtracks."""
        cdef void* grown
        if self.trail_size == self.trail_room:
            grown = realloc(self.trail, (2 * self.trail_room + 64) * sizeof(Change))
            if not grown:
                self.out_of_memory = True
                return
            self.trail, self.trail_room = <Change*>grown, 2 * self.trail_room + 64
        self.trail[self.trail_size] = Change(item, self.low[item], self.high[item])
        self.trail_size += 1
        self.set_bounds(item, low, high)

    cdef void narrow(self, Node* node, Py_ssize_t item, int64_t low, int64_t high) noexcept nogil:
        """Like `tighten`, also for an item that sits at a bound which moves."""
        self.lp.narrow(&node.tableau, item, low, high)
        self.tighten(item, low, high)

    cdef void fix_by_reduced_cost(self, Tableau* tableau, double room) noexcept nogil:
        """No item can move so far from its favoured bound that it costs more than `room`."""
        cdef Py_ssize_t k, item
        cdef int64_t reach
        cdef double loss
        for k in range(tableau.width):
            item = tableau.column[k]
            if item < self.n:
                loss = -tableau.heading[k] * self.lp.reduced[k]
                if loss * (self.high[item] - self.low[item]) > room:
                    reach = <int64_t>(room / loss)
                    if tableau.heading[k] > 0:
                        self.tighten(item, self.low[item], self.low[item] + reach)
                    else:
                        self.tighten(item, self.high[item] - reach, self.high[item])
                    tableau.heading[k] *= reach > 0

    cdef Py_ssize_t most_fractional(self, const Tableau* tableau) noexcept nogil:
        """The row of the free item whose fractional part is worth most, or -1."""
        cdef Py_ssize_t row, item, chosen = -1
        cdef double part, best = 0
        for row in range(self.m):
            item = tableau.basic[row]
            if item < self.n and self.low[item] < tableau.level[row] < self.high[item]:
                part = tableau.level[row] - floor(tableau.level[row])
                part = min(part, 1 - part)
                if part > TOLERANCE and (part + 0.5) * self.values[item] > best:
                    chosen, best = row, (part + 0.5) * self.values[item]
        return chosen

    cdef Py_ssize_t any_free(self, const Tableau* tableau) noexcept nogil:
        cdef Py_ssize_t k, item
        for k in range(self.m + tableau.width):
            item = tableau.basic[k] if k < self.m else tableau.column[k - self.m]
            if item < self.n and self.low[item] < self.high[item]:
                return item
        return -1

    cdef void try_selection(self, const Tableau* tableau) noexcept nogil:
        """Round the relaxation's solution, and keep it if it fits and reaches the goal."""
        cdef Py_ssize_t k, item, row
        cdef int64_t value = self.low_value, extra
        cdef double level
        memcpy(&self.trial[0], &self.low[0], 8 * self.n)
        memcpy(&self.trial_slack[0], &self.slack[0], 8 * self.m)
        for k in range(self.m + tableau.width):
            item = tableau.basic[k] if k < self.m else tableau.column[k - self.m]
            if item < self.n:
                level = tableau.level[k] if k < self.m else INFINITY if tableau.heading[k - self.m] < 0 else 0
                extra = <int64_t>(min(level, self.high[item]) + 0.5) - self.low[item] if level > self.low[item] else 0
                self.trial[item] += extra
                value += extra * self.values[item]
                for row in range(self.m):
                    self.trial_slack[row] -= extra * self.columns[item, row]
        self.lp.work += (self.n + self.m * tableau.width) // 30
        if value >= self.goal and self.fits(self.trial_slack):
            memcpy(&self.best[0], &self.trial[0], 8 * self.n)
            self.value, self.goal = value, value + min(self.grain, INT64_MAX - value)

    @property
    def work(self):
        return self.lp.work

    @property
    def bound(self):
        """No selection that reaches the goal is worth more: an int, or infinite either way."""
        cdef double bound = -INFINITY
        cdef Py_ssize_t depth
        for depth in range(self.depth + 1):
            bound = max(bound, self.nodes[depth].bound)
        if bound < <double>self.goal:
            return -INFINITY
        return int(bound) if bound < INFINITY else INFINITY

    @property
    def counts(self):
        """How many copies of each item the best selection has."""
        return np.array(self.best)
