"""The search tree of branch and cut: best bound first, with plunges into the depth.

What prunes a node is a contradiction in integers or a bound with an allowance for rounding, and what accepts a
selection is integer arithmetic on all rows.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from bmhs_fast._branch_and_cut.branching cimport (
    HOPELESS, NARROWED, SPLIT, WHOLE, Disjunction, ReliabilityBranching, Verdict,
)
from bmhs_fast._branch_and_cut.diving cimport Diver
from bmhs_fast._branch_and_cut.incumbent cimport Incumbent, fix_by_reduced_cost, settle_by_reduced_cost
from bmhs_fast._branch_and_cut.nodes cimport TreeNode, Nodes
from bmhs_fast._lp.dual_simplex cimport CUT_OFF, PAUSED, Outcome
from bmhs_fast._lp.linear_programme cimport BasisEntry, LinearProgramme
from bmhs_fast._model.domain cimport Domain

cdef double PLUNGE = 0.3  # of the gap: a plunge ends when its bound is so much below the best one
cdef double TRIAL_SHARE = 0.35  # of the tree's work, for strong branching
cdef double DIVING_SHARE = 0.15  # likewise for dives, at first; it follows their success
cdef double RESTART_SHARE = 0.3  # of the variables: with so many settled at the root, a smaller model pays
cdef enum:
    FIRST_TRIAL_WORK = 20000
    FEWEST_TRIAL_PIVOTS = 8
    MOST_TRIAL_PIVOTS = 80
    ROW_AGE = 20  # solves for which a slack row stays in the relaxation
    STALLED = 50  # pivots for each row, after which a node is split without the end of its solve
    WIDE_RANGE = 16


@cython.final
cdef class SearchTree:
    """Its root is the relaxation as it stands. Values here do not count from the model's floor.

    When the nodes fill `most_bytes`, it goes on depth first, which needs no more.
    """

    cdef LinearProgramme lp
    cdef Domain domain
    cdef Incumbent incumbent
    cdef Diver diver
    cdef ReliabilityBranching branching
    cdef Nodes nodes
    cdef TreeNode* current
    cdef TreeNode* last_split  # whose basis the relaxation still has, if any
    cdef bint is_entered, has_learnt
    cdef Py_ssize_t most_bytes
    cdef int64_t began, node_pivots, diving_before, pivots_in_this_solve

    # The root's relaxation, which settles more variables as the goal rises.
    cdef double[::1] root_reduced
    cdef double root_bound
    cdef int64_t root_goal

    cdef readonly int64_t steps
    cdef readonly double explored  # the share of the tree that is done
    cdef readonly bint wants_restart

    def __init__(self, LinearProgramme lp, Incumbent incumbent, Diver diver, Py_ssize_t most_bytes):
        self.lp = lp
        self.domain = lp.domain
        self.incumbent = incumbent
        self.diver = diver
        self.branching = ReliabilityBranching(lp)
        self.nodes = Nodes(lp.domain, lp.memory)
        self.most_bytes = most_bytes
        self.root_reduced = np.zeros(lp.n + 1)
        self.current = self.nodes.make(NULL, Disjunction(0, 0, 0), False)
        self.is_entered = True
        self.has_learnt = True
        self.began = lp.work()
        self.diving_before = diver.work

    def run(self, int64_t work, int64_t steps):
        """For about so much more work, and at most so many more nodes."""
        cdef int64_t until = self.lp.work() + work
        cdef int64_t last = self.steps + min(steps, INT64_MAX - self.steps)
        self.wants_restart = False
        with nogil:
            while self.current and self.lp.work() < until and self.steps < last and not self.wants_restart:
                if self.incumbent.is_new or self.lp.halted():  # the run may want more than the least gain
                    break
                if not self.is_entered and not self.enter(self.current):
                    self.close()
                else:
                    self.work_on(self.current, until)

    cdef bint enter(self, TreeNode* node) except -1 nogil:
        """Narrow the domain to the node. False if that shows it to be hopeless."""
        if node.bound < <double>self.incumbent.goal:
            return False
        if self.root_goal < self.incumbent.goal and not self.settle_the_root():
            return False
        if not self.nodes.go_to_parent_of(node) or not self.branching.narrow(node.split, node.upwards):
            return False
        if node.parent != self.last_split and node.parent.basis:
            self.lp.load_basis(node.parent.basis, node.parent.basis_size)
            self.lp.drop_rows(ROW_AGE)
        self.last_split = NULL
        self.is_entered = True
        self.has_learnt = False
        return True

    cdef bint settle_the_root(self) noexcept nogil:
        """With its reduced costs, for the present goal. False if nothing reaches that."""
        cdef Py_ssize_t j, settled = 0
        self.nodes.shorten_path(1)
        if self.root_bound < <double>self.incumbent.goal:
            return False
        fix_by_reduced_cost(self.domain, &self.root_reduced[0], self.root_bound, self.incumbent.goal)
        if not self.domain.propagate():
            self.root_bound = -INFINITY
            return False
        self.root_goal = self.incumbent.goal
        self.nodes.path[0].mark = self.domain.trail_size
        for j in range(self.lp.n):
            settled += self.domain.low[j] == self.domain.high[j]
        self.wants_restart = settled > RESTART_SHARE * self.lp.n
        return True

    cdef int work_on(self, TreeNode* node, int64_t until) except -1 nogil:
        """Solve its relaxation, and then close it, split it, or leave it narrowed to be solved again."""
        cdef int64_t pivots = self.lp.simplex.pivots, goal = self.incumbent.goal
        cdef Outcome outcome = self.lp.solve(goal, until)
        self.node_pivots += self.lp.simplex.pivots - pivots
        node.bound = min(node.bound, self.lp.bound)
        self.pivots_in_this_solve += self.lp.simplex.pivots - pivots
        if outcome == PAUSED and self.pivots_in_this_solve < STALLED * (STALLED + self.lp.simplex.m):
            return 0
        self.pivots_in_this_solve = 0
        if not self.has_learnt:
            self.has_learnt = True
            self.learn(node, outcome)
        if outcome == CUT_OFF or not settle_by_reduced_cost(self.lp, goal):
            return self.close()
        node.value = self.lp.value
        if not node.parent:
            self.keep_root_relaxation()
        cdef int64_t tree_work = self.lp.work() - self.began
        cdef int64_t trial_pivots = max(<int64_t>FEWEST_TRIAL_PIVOTS, 2 * self.node_pivots // (self.steps + 1))
        cdef Verdict verdict = self.branching.choose(
            goal, FIRST_TRIAL_WORK + self.began // 4 + <int64_t>(TRIAL_SHARE * tree_work),
            min(<int64_t>MOST_TRIAL_PIVOTS, trial_pivots if self.steps else MOST_TRIAL_PIVOTS // 2),
        )
        if verdict == WHOLE:
            verdict = self.judge_whole_solution()
        if verdict == HOPELESS:
            return self.close()
        if verdict == SPLIT:
            self.split(node)
        return 0

    cdef void learn(self, const TreeNode* node, Outcome outcome) noexcept nogil:
        cdef double value = self.lp.value
        if outcome == CUT_OFF:
            value = self.lp.bound if self.lp.bound > -INFINITY else self.incumbent.goal - 1.0
        if outcome != CUT_OFF or self.incumbent.goal > self.domain.model.floor:
            self.branching.learn(node.split, node.upwards, max(0, node.value - value))
        self.lp.age_rows()

    cdef void keep_root_relaxation(self) noexcept nogil:
        memcpy(&self.root_reduced[0], self.lp.reduced, self.lp.n * sizeof(double))
        self.root_bound = self.lp.bound
        self.root_goal = self.incumbent.goal

    cdef Verdict judge_whole_solution(self) noexcept nogil:
        """Whole, as far as floating point can tell. If it is no better selection, the node is split regardless: on a
        variable of a row that it breaks, or else on any."""
        cdef Py_ssize_t j, k, chosen = -1
        if self.incumbent.try_levels(self.lp.levels):
            return NARROWED
        for j in range(self.lp.n):
            if self.domain.low[j] < self.domain.high[j]:
                if not self.domain.low[j] <= self.lp.levels[j] <= self.domain.high[j]:
                    return NARROWED
                if chosen < 0 or self.lp.levels[chosen] == self.domain.low[chosen]:
                    chosen = j
            elif self.lp.levels[j] != self.domain.low[j] and self.lp.low[j] < self.lp.high[j]:
                return NARROWED
        if chosen < 0:
            return HOPELESS
        cdef Py_ssize_t broken = self.incumbent.broken_row
        if broken >= 0:
            for k in range(self.domain.starts[broken], self.domain.starts[broken + 1]):
                j = self.domain.variables[k]
                if self.domain.low[j] < self.domain.high[j]:
                    chosen = j
        cdef int64_t low = self.domain.low[chosen], high = self.domain.high[chosen]
        cdef int64_t at = low + (high - low) // 2  # by halves, or a wide range would be tried one value at a time
        if high - low <= WIDE_RANGE:
            at = low + <int64_t>max(0, min(high - low - 1, self.lp.levels[chosen] - low - 0.5))
        self.branching.split = Disjunction(at, 0, chosen)
        self.branching.losses[0] = self.lp.levels[chosen] > at
        self.branching.losses[1] = self.lp.levels[chosen] <= at
        return SPLIT

    cdef int split(self, TreeNode* node) except -1 nogil:
        """The child that is expected to lose less is next, and the other waits on the stack."""
        cdef bint has_room = self.lp.memory.used < self.most_bytes
        self.nodes.extend_path(node, has_room)
        if has_room:
            self.lp.memory.resize(&node.basis, (2 * self.lp.simplex.m + 1) * sizeof(BasisEntry))
            node.basis_size = self.lp.save_basis(node.basis)
            self.lp.memory.resize(&node.basis, (node.basis_size + 1) * sizeof(BasisEntry))
        cdef Disjunction split = self.branching.split
        cdef bint upwards = self.branching.losses[1] <= self.branching.losses[0]
        if not self.incumbent.exists and split.fraction:
            upwards = True  # that settles more, and so comes to a selection sooner
        cdef TreeNode* other = self.nodes.make(node, split, not upwards)
        self.nodes.stack[self.nodes.stack_size] = other
        self.nodes.stack_size += 1
        self.nodes.stack[self.nodes.stack_size] = self.nodes.make(node, split, upwards)
        self.nodes.stack_size += 1
        self.nodes.let_go(node)
        self.last_split = node
        self.steps += 1
        self.dive_if_due()
        return self.choose_next()

    cdef int dive_if_due(self) except -1 nogil:
        cdef double share = DIVING_SHARE * min(4, (1.0 + 8 * self.diver.successes) / (1 + self.diver.dives / 8.0))
        cdef double allowed = share * (self.lp.work() - self.began) - (self.diver.work - self.diving_before)
        cdef double usual = self.diver.work / (1.0 + self.diver.dives)
        if allowed > usual and self.steps % 4 == 1:
            self.diver.dive(<int64_t>(FIRST_TRIAL_WORK + 4 * allowed))
        return 0

    cdef int close(self) except -1 nogil:
        self.explored += self.current.share
        self.steps += self.is_entered
        self.nodes.let_go(self.current)
        return self.choose_next()

    cdef int choose_next(self) except -1 nogil:
        """From the stack while the plunge goes on, or else the best of all."""
        cdef double best = self.nodes.best_bound()
        cdef double least = best - PLUNGE * (best - <double>self.incumbent.goal)
        cdef TreeNode* node
        self.is_entered = False
        self.pivots_in_this_solve = 0
        self.lp.effort += 200 + 2 * self.nodes.stack_size
        while self.nodes.stack_size:
            self.nodes.stack_size -= 1
            node = self.nodes.stack[self.nodes.stack_size]
            if not (self.incumbent.goal <= node.bound < least) or self.lp.memory.used >= self.most_bytes:
                self.current = node
                return 0
            self.nodes.queue(node)
        self.current = self.nodes.pop_best() if self.nodes.heap_size else NULL
        return 0

    def return_to_the_root(self):
        """So that the domain has the bounds that hold everywhere. The search cannot go on afterwards."""
        if self.nodes.path_size:
            self.nodes.shorten_path(1)

    @property
    def done(self):
        return self.current == NULL

    @property
    def work(self):
        return self.lp.work() - self.began

    @property
    def bound(self):
        """No selection still to be found is worth more. It may be infinite either way."""
        return max(self.nodes.best_bound(), self.current.bound) if self.current else -INFINITY
