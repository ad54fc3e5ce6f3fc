"""Depth-first branch and bound on any model.

Each node narrows what the rows force, and re-solves its linear relaxation on a copy of its parent's tableau.
What prunes a node is a contradiction in integers or a bound with an allowance for rounding, and what accepts
a selection is integer arithmetic on all rows, also those that the relaxation leaves out.
"""

import numpy as np

from bmhs_fast._lp.bound import common_divisor

cimport cython
from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport INT64_MAX, int64_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memset

from bmhs_fast._lp.simplex cimport INFEASIBLE, PAUSED, Outcome, Simplex, Tableau
from bmhs_fast._model.domain cimport Domain, RowRange
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rounding_error cimport ROUNDING, allowance

cdef double TOLERANCE = 1e-7
# For a variable without value, such as whether a label occurs. It is only there to decide what others may do, and its
# rows say little until it is whole.
cdef double INDICATOR_PRIORITY = 1e6


cdef struct Split:
    Py_ssize_t variable
    int64_t at  # one child has the variable up to here, the other beyond
    bint upwards
    double distance  # from the relaxation's value to the child's bounds


cdef struct Node:
    Tableau tableau
    Py_ssize_t trail_mark
    Split made_by, other_child
    double bound, share  # share: of the whole tree


@cython.final
cdef class BranchAndBound:
    """Only `rows` are in the relaxation. With `listing`, `run` returns at every selection that reaches the goal,
    which it leaves as it is. Values here do not count from the model's floor."""

    cdef Domain domain
    cdef Simplex lp
    cdef Py_ssize_t n
    cdef int64_t[::1] trial, best, sums
    cdef int64_t goal, grain
    cdef bint listing
    cdef Node* nodes
    cdef Py_ssize_t depth, node_room

    # What a unit of each variable has cost the bound so far, down and up, and how often; the last is for all.
    cdef double[:, ::1] losses, tries

    cdef readonly int64_t value, steps
    cdef readonly double explored  # the share of the tree that is done, if every split were even
    cdef readonly bint found, out_of_memory

    def __init__(self, model, rows, Py_ssize_t most_bytes, Watch watch, bint listing=False):
        self.domain, self.n, self.listing = Domain(model), model.n, listing
        self.grain, self.goal = max(1, common_divisor(model.values)), model.floor
        self.lp = Simplex(self.domain, rows, most_bytes, watch)
        self.trial, self.best = np.zeros((2, self.n + 1), np.int64)
        self.sums = np.zeros(model.m + 1, np.int64)
        self.losses, self.tries = np.zeros((2, self.n + 1, 2))
        if not self.grow():
            raise MemoryError("not enough memory to start branch and bound")
        self.nodes[0].bound, self.nodes[0].share = INFINITY, 1
        self.out_of_memory = not self.lp.start(&self.nodes[0].tableau)

    def __dealloc__(self):
        cdef Py_ssize_t depth
        for depth in range(self.node_room):
            free(self.nodes[depth].tableau.entries)
        free(self.nodes)

    cdef bint grow(self) noexcept nogil:
        cdef Py_ssize_t room = 2 * self.node_room + 32
        self.lp.bytes_left -= (room - self.node_room) * sizeof(Node) if self.node_room else 0
        cdef Node* grown = <Node*>realloc(self.nodes, room * sizeof(Node))
        if grown:
            memset(grown + self.node_room, 0, (room - self.node_room) * sizeof(Node))
            self.nodes, self.node_room = grown, room
        return grown != NULL

    def run(self, goal, int64_t work, int64_t steps):
        """Look for `goal` or more, for about `work` more work and at most `steps` more nodes.

        Afterwards, `found` says whether `value` and `counts` are new.
        """
        cdef int64_t until = self.domain.work + work, last = self.steps + min(steps, INT64_MAX - self.steps)
        cdef Outcome outcome
        cdef Node* node
        self.goal, self.found = max(self.goal, min(INT64_MAX, -(-goal // <object>self.grain) * self.grain)), False
        with nogil:
            while self.depth >= 0 and self.domain.work < until and self.steps < last:
                self.out_of_memory |= self.domain.out_of_memory or not (self.depth + 1 < self.node_room or self.grow())
                if self.out_of_memory or self.lp.halted() or (self.listing and self.found):
                    break
                node = &self.nodes[self.depth]
                outcome = INFEASIBLE
                if node.bound >= <double>self.goal and self.domain.propagate():
                    if node.tableau.pivots == 0:
                        self.lp.follow(&node.tableau)
                    outcome = self.lp.optimise(&node.tableau, until - self.domain.work)
                    if outcome == PAUSED:
                        break
                self.steps += 1
                if outcome == INFEASIBLE:
                    self.learn(node, -INFINITY)
                if (outcome == INFEASIBLE or not self.expand(node)) and not self.domain.out_of_memory:
                    self.backtrack()

    cdef bint expand(self, Node* node) noexcept nogil:
        """Bound the node and step down to its first child. False if it needs no children."""
        cdef double bound = self.lp.true_bound(&node.tableau)
        self.learn(node, bound)
        node.bound = min(node.bound, bound)
        if node.bound < <double>self.goal:
            return False
        cdef Py_ssize_t mark = self.domain.trail_size
        cdef double gap = (bound - <double>self.goal) * (1 + ROUNDING) + allowance(fabs(bound), 2)
        self.fix_by_reduced_cost(&node.tableau, gap)
        if not self.domain.propagate():
            return False
        cdef Split split = self.fractional_split(&node.tableau)
        cdef double breach
        self.lp.follow(&node.tableau)
        if split.variable < 0:
            if self.domain.trail_size > mark and self.lp.worst_line(&node.tableau, &breach) >= 0:
                node.made_by.distance = 0
                return True  # the narrowing has cut off the relaxation's solution, so solve this node again
            # Whole, as far as floating point can tell. If the bound still leaves room, split regardless.
            split = self.whole_split(&node.tableau)
            if split.variable < 0 or node.bound < <double>self.goal:
                return False
        if not self.lp.copy(&node.tableau, &node[1].tableau):
            self.out_of_memory = True
            return True
        node.trail_mark, node.share = self.domain.trail_size, node.share / 2
        node.other_child = Split(split.variable, split.at, not split.upwards, (split.distance > 0) - split.distance)
        node[1].bound, node[1].share = node.bound, node.share
        self.depth += 1
        self.enter(node + 1, split)
        return True

    cdef void enter(self, Node* node, Split split) noexcept nogil:
        cdef Py_ssize_t j = split.variable
        node.made_by = split
        if split.upwards:
            self.domain.tighten(j, split.at + 1, self.domain.high[j])
        else:
            self.domain.tighten(j, self.domain.low[j], split.at)

    cdef void backtrack(self) noexcept nogil:
        """Turn the deepest waiting node into its second child."""
        self.explored += self.nodes[self.depth].share
        self.depth -= 1
        if self.depth >= 0:
            self.domain.undo(self.nodes[self.depth].trail_mark)
            self.enter(&self.nodes[self.depth], self.nodes[self.depth].other_child)

    cdef void learn(self, const Node* node, double bound) noexcept nogil:
        """Note what the split that made this node cost the bound."""
        cdef Split split = node.made_by
        cdef double loss = node.bound - max(bound, <double>self.goal - 1)
        if split.distance > 1e-3 and node.bound >= <double>self.goal:
            loss = max(0, loss) / split.distance
            self.losses[split.variable, split.upwards] += loss
            self.tries[split.variable, split.upwards] += 1
            self.losses[self.n, split.upwards] += loss
            self.tries[self.n, split.upwards] += 1

    cdef void fix_by_reduced_cost(self, const Tableau* tableau, double room) noexcept nogil:
        """No variable can move so far from its favoured bound that it costs more than `room`."""
        cdef Py_ssize_t k, j
        cdef int64_t reach, low, high
        cdef double reduced
        for k in range(tableau.width):
            j = tableau.column[k]
            if j < self.n:
                low, high, reduced = self.domain.low[j], self.domain.high[j], self.lp.reduced[k]
                if fabs(reduced) * (high - low) > room:
                    reach = min(high - low, <int64_t>(room / fabs(reduced) * (1 + ROUNDING)))
                    self.domain.tighten(j, high - reach if reduced > 0 else low, high if reduced > 0 else low + reach)

    cdef inline double expected_loss(self, Py_ssize_t j, bint upwards) noexcept nogil:
        cdef double usual = (self.losses[self.n, upwards] + 1e-9) / (self.tries[self.n, upwards] + 1)
        return (self.losses[j, upwards] + usual) / (self.tries[j, upwards] + 1)

    cdef Split fractional_split(self, const Tableau* tableau) noexcept nogil:
        """On the variable whose two children are expected to lose most; variable -1 if none is fractional."""
        cdef Split split = Split(-1, 0, False, 0)
        cdef Py_ssize_t line, j
        cdef double level, part, score, best = 0
        for line in range(tableau.height):
            j, level = tableau.basic[line], tableau.level[line]
            if j < self.n and self.domain.low[j] < level < self.domain.high[j]:
                part = level - floor(level)
                if TOLERANCE < part < 1 - TOLERANCE:
                    score = (part + 0.1) * self.expected_loss(j, False) * (1.1 - part) * self.expected_loss(j, True)
                    score *= 1 if self.domain.values[j] else INDICATOR_PRIORITY
                    if score > best:
                        best, split = score, Split(j, <int64_t>floor(level), part > 0.5, min(part, 1 - part))
        return split

    cdef Split whole_split(self, const Tableau* tableau) noexcept nogil:
        """Try the relaxation's solution, and split on a variable of a row that it breaks, or else on any."""
        cdef Py_ssize_t k, j, chosen = -1, broken
        cdef int64_t low, high, value = self.domain.low_value
        cdef double level
        if self.n:  # the rows may have settled every variable
            memcpy(&self.trial[0], &self.domain.low[0], 8 * self.n)
        for k in range(tableau.height + tableau.width):
            j = tableau.basic[k] if k < tableau.height else tableau.column[k - tableau.height]
            if j < self.n and self.domain.low[j] < self.domain.high[j]:
                level = tableau.level[k] if k < tableau.height else tableau.at[k - tableau.height]
                low, high = self.domain.low[j], self.domain.high[j]
                if level > low:
                    self.trial[j] = high if level >= high else max(low, min(high, <int64_t>(level + 0.5)))
                value += (self.trial[j] - low) * self.domain.values[j]
                if chosen < 0 or (self.trial[chosen] == self.domain.low[chosen] and self.trial[j] > low):
                    chosen = j
        broken = self.broken_row()
        if broken >= 0:
            for k in range(self.domain.starts[broken], self.domain.starts[broken + 1]):
                j = self.domain.variables[k]
                chosen = j if self.domain.low[j] < self.domain.high[j] else chosen
        elif value >= self.goal and not (self.listing and chosen >= 0):
            memcpy(&self.best[0], &self.trial[0], 8 * self.n)
            self.value, self.found = value, True
            self.goal = self.goal if self.listing else value + min(self.grain, INT64_MAX - max(0, value))
        if chosen < 0:
            return Split(-1, 0, False, 0)
        low, high = self.domain.low[chosen], self.domain.high[chosen]
        if high - low > 16 and broken >= 0:  # by halves, or a wide range would be tried one value at a time
            return Split(chosen, low + (high - low) // 2, self.trial[chosen] > low + (high - low) // 2, 0)
        return Split(chosen, max(low, self.trial[chosen] - 1), self.trial[chosen] > low, 0)

    cdef Py_ssize_t broken_row(self) noexcept nogil:
        """A row that `trial` breaks, or -1."""
        cdef Py_ssize_t j, k
        cdef int64_t extra
        cdef const RowRange* rows = self.domain.rows
        for k in range(self.domain.m):
            self.sums[k] = rows[k].base
        for j in range(self.n):
            extra = self.trial[j] - self.domain.low[j]
            if extra:
                for k in range(self.domain.column_starts[j], self.domain.column_starts[j + 1]):
                    self.sums[self.domain.column_rows[k]] += extra * self.domain.column_amounts[k]
        self.domain.work += (self.n + self.domain.m + self.domain.model.size // 4) // 10
        for k in range(self.domain.m):
            if not rows[k].low <= self.sums[k] <= rows[k].high:
                return k
        return -1

    @property
    def work(self):
        return self.domain.work

    @property
    def done(self):
        return self.depth < 0

    @property
    def bound(self):
        """No selection still to be found is worth more: an int, or infinite either way."""
        cdef double bound = -INFINITY
        cdef Py_ssize_t depth
        for depth in range(self.depth + 1):
            bound = max(bound, self.nodes[depth].bound)
        if bound < <double>self.goal:
            return -INFINITY
        return max(self.goal, int(floor(bound))) if bound < INFINITY else INFINITY

    @property
    def counts(self):
        """The variables of the last selection found."""
        return np.array(self.best[:self.n])
