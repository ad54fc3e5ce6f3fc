"""Branch and bound on bit sets, for 0-1 models with many conflicts, after Coniglio, Furini and San Segundo (2021).

A node is a set of compatible items, with the candidates that may join it. The other rows enter its bound as one
surrogate constraint with a dual value on weight, and the conflicts as a cover by cliques. A better selection must have
one of the candidates that the cover could not afford, so only those get a branch. The dual value matters greatly: a
node takes its parent's, and tries the neighbouring ones if that leaves it several branches.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from bmhs_fast._any_constraints.clique_cover cimport CliqueCover
from bmhs_fast._model.model cimport Model
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport bit, count_bits, lowest_bit, toggle

cdef enum:
    SEVERAL = 3  # branches, from which another dual value usually saves more than its cover costs
    ALL = 1 << 30


cdef struct SetNode:
    Py_ssize_t item, dual, word  # the one that made it; its place among the dual values; the first that has a branch
    int64_t value
    double room, share  # under the surrogate constraint; of the whole tree, for each branch


def conflict_sets(Model cliques, const Py_ssize_t[::1] place):
    """For each variable, at its place, the bit set of the places of those that share one of these rows with it."""
    result = np.zeros((cliques.n, (cliques.n + 63) // 64), np.uint64)
    cdef uint64_t[:, ::1] sets = result
    cdef Py_ssize_t row, k, at, one, other
    for row in range(cliques.m):
        for k in range(cliques.start_at[row], cliques.start_at[row + 1]):
            one = place[cliques.variable_at[k]]
            for at in range(cliques.start_at[row], k):
                other = place[cliques.variable_at[at]]
                sets[one, other >> 6] |= bit(other)
                sets[other, one >> 6] |= bit(one)
    return result


@cython.final
cdef class ConflictTree:
    """`rows` are all that a selection must keep besides the conflicts, and imply ``weights @ x <= capacity``.
    `duals` fall. `allowance` covers the rounding of any bound. Values here do not count from a floor."""

    cdef CliqueCover covers
    cdef Py_ssize_t n, m, words, depth
    cdef const int64_t[::1] values, low, high, heaviest
    cdef const int64_t[:, ::1] amounts
    cdef const double[::1] weights, duals
    cdef const double[:, ::1] gains
    cdef double allowance
    cdef int64_t goal, grain
    cdef SetNode[::1] nodes
    cdef uint64_t[:, ::1] candidates, branches  # of each node on the path; a branch becomes a candidate once it is done
    cdef int64_t[::1] sums
    cdef uint64_t[::1] trial
    cdef uint8_t[::1] best
    cdef bint is_expanded

    cdef readonly int64_t value, steps
    cdef readonly double explored  # the share of the tree that is done, if all branches of a node were equal
    cdef readonly bint found

    def __init__(self, values, conflicts, rows, low, high, weights, capacity, duals, allowance):
        self.covers, (self.n, self.words), self.m = CliqueCover(conflicts), conflicts.shape, len(rows)
        self.values, self.amounts, self.low, self.high = values, np.ascontiguousarray(rows.T), low, high
        self.heaviest = np.where((rows < 0).any(axis=1), -1, rows.max(axis=1))  # -1 where a later item may make room
        self.weights, self.duals, self.allowance = weights, duals, allowance
        self.gains, self.grain = values - np.outer(duals, weights), max(1, np.gcd.reduce(values))
        self.goal = np.minimum(values, 0).sum()
        fields = [(name, np.intp) for name in ("item", "dual", "word")] + [("value", np.int64)]
        self.nodes = np.zeros(self.n + 1, [*fields, ("room", float), ("share", float)])
        self.candidates, self.branches = np.zeros((2, self.n + 1, self.words), np.uint64)
        self.sums, self.trial = np.zeros(self.m, np.int64), np.zeros(self.words, np.uint64)
        self.best = np.zeros(self.n, np.uint8)
        self.nodes[0].room, self.nodes[0].share = capacity, 1
        cdef Py_ssize_t item
        for item in range(self.n):
            toggle(&self.candidates[0, 0], item)

    def root_bound(self, Py_ssize_t dual):
        """At the dual value of this place, which the search will then start from."""
        self.nodes[0].dual = dual
        self.covers.cover(&self.candidates[0, 0], &self.gains[dual, 0], INFINITY, &self.trial[0], ALL)
        return self.covers.paid + self.duals[dual] * self.nodes[0].room + self.allowance

    def run(self, goal, int64_t work, int64_t steps, Watch watch):
        """Look for `goal` or more, for about `work` more work and at most `steps` more nodes.

        Afterwards, `found` says whether `value` and `selection` are new.
        """
        cdef int64_t until = self.covers.effort + 32 * work, last = self.steps + min(steps, INT64_MAX - self.steps)
        self.goal, self.found = max(self.goal, min(INT64_MAX, -(-goal // <object>self.grain) * self.grain)), False
        with nogil:
            while self.depth >= 0 and self.covers.effort < until and self.steps < last:
                if self.steps % 64 == 0 and watch.halted():
                    break
                if not self.is_expanded:
                    self.expand(&self.nodes[self.depth])
                self.is_expanded = not self.descend(&self.nodes[self.depth])

    cdef void expand(self, SetNode* node) noexcept nogil:
        """Try the node's own selection, and choose its branches."""
        cdef Py_ssize_t count, rival, word, first = node.dual, way
        cdef uint64_t* branches = &self.branches[self.depth, 0]
        self.steps += 1
        if node.value >= self.goal:
            self.keep_if_feasible(node)
        self.drop_the_heavy()
        count = self.count_branches(node, node.dual, branches, ALL)
        for way in range(-1, 2, 2):
            if count < SEVERAL or node.dual != first:
                break
            while count and 0 <= node.dual + way < self.duals.shape[0]:
                rival = self.count_branches(node, node.dual + way, &self.trial[0], count)
                if rival >= count:
                    break
                count, node.dual = rival, node.dual + way
                memcpy(branches, &self.trial[0], 8 * self.words)
        for word in range(self.words):
            self.candidates[self.depth, word] &= ~branches[word]
        if not count:
            self.explored += node.share
        node.word, node.share = 0, node.share / max(1, count)

    cdef Py_ssize_t count_branches(
        self, const SetNode* node, Py_ssize_t dual, uint64_t* branches, Py_ssize_t most
    ) noexcept nogil:
        cdef const uint64_t* candidates = &self.candidates[self.depth, 0]
        cdef double budget = <double>self.goal - <double>node.value - self.duals[dual] * node.room - self.allowance
        cdef Py_ssize_t word, count = 0
        self.covers.effort += 60 + 4 * self.words
        if budget > 0:
            return self.covers.cover(candidates, &self.gains[dual, 0], budget, branches, most)
        for word in range(self.words):  # the bound rules nothing out
            branches[word] = candidates[word]
            count += count_bits(candidates[word])
        return count and count + self.duals.shape[0] - dual  # so that a lower dual value counts as a step forward

    cdef bint descend(self, SetNode* node) noexcept nogil:
        """Into the node's next branch. False if it has none, and the search has gone back to its parent."""
        cdef Py_ssize_t word, item, depth = self.depth
        while node.word < self.words and not self.branches[depth, node.word]:
            node.word += 1
        if node.word == self.words:
            if depth:
                self.add(node.item, -1)
            self.depth -= 1
            return False
        item = 64 * node.word + lowest_bit(self.branches[depth, node.word])
        for word in range(self.words):
            self.candidates[depth + 1, word] = self.candidates[depth, word] & ~self.covers.conflicts[item, word]
        toggle(&self.branches[depth, 0], item)
        toggle(&self.candidates[depth, 0], item)
        cdef int64_t value = node.value + self.values[item]
        node[1] = SetNode(item, node.dual, 0, value, node.room - self.weights[item], node.share)
        self.add(item, 1)
        self.depth += 1
        return True

    cdef inline void add(self, Py_ssize_t item, int sign) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.m):
            self.sums[row] += sign * self.amounts[item, row]
        self.covers.effort += 20 + 2 * self.m

    cdef void drop_the_heavy(self) noexcept nogil:
        cdef Py_ssize_t row, word, item
        cdef uint64_t rest
        cdef int64_t room
        for row in range(self.m):
            if self.heaviest[row] < 0 or (room := self.high[row] - self.sums[row]) >= self.heaviest[row]:
                continue
            for word in range(self.words):
                rest = self.candidates[self.depth, word]
                while rest:
                    item, rest = 64 * word + lowest_bit(rest), rest & (rest - 1)
                    self.candidates[self.depth, word] ^= bit(item) * (self.amounts[item, row] > room)
                    self.covers.effort += 3

    cdef void keep_if_feasible(self, const SetNode* node) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.m):
            if not self.low[k] <= self.sums[k] <= self.high[k]:
                return
        self.best[:] = False
        for k in range(1, self.depth + 1):
            self.best[self.nodes[k].item] = True
        self.value, self.found = node.value, True
        self.goal = node.value + min(self.grain, INT64_MAX - max(0, node.value))

    @property
    def work(self):
        return self.covers.effort // 32

    @property
    def done(self):
        return self.depth < 0

    @property
    def selection(self):
        return np.array(self.best, np.int64)
