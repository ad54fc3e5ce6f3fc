"""Branch and bound for an assignment, with a dual value on each job, after Posta, Ferland and Michelon (2012).

Subgradient steps adjust the dual values at each node. Then every option is tried in its agent's knapsack, which shows
what it would cost the bound. Those that cost too much are struck out, and the job whose best option costs most gets a
branch for each that is left. Side rows have no part in the bound, but they rule out nodes and options.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._one_constraint.pricing cimport Pricer
from bmhs_fast._multiple_knapsacks.side_rows cimport SideRows
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rounding_error cimport allowance

# Tuned on half of the public assignment files. A step of 1 would just reach the aim if the bound were linear.
cdef double NODE_STEP = 2  # the first at a node, where only a bound below the aim is of any use
cdef double SMALLEST_STEP = 0.003  # at which the root's dual values count as the best
cdef double MOMENTUM = 0.5  # the share of the last direction in the next, against zigzag
cdef double OVERSHOOT = 1.5  # margins below the aim that a step heads for, so that it does not stall just above
cdef double TIE_WEIGHT = 0.01  # of all of a job's options beside its best one, in choosing the job to branch on
cdef enum:
    NODE_STEPS = 12  # more would give smaller trees, but no quicker ones
    NODE_PATIENCE = 5  # steps without a lower bound before their length halves,
    ROOT_PATIENCE = 12  # and the same at the root, whose dual values all nodes start from
    ROUNDS = 2  # of steps at a node, if striking out has placed several jobs
    KNAPSACK_WORK = 20000  # at most for one, after which its bound so far must do
    SAVED_DUALS = 2000000  # on the path, for a node's later children to start from


cdef struct Branching:
    Py_ssize_t job, mark  # the second is the trail's length


@cython.final
cdef class JobTree:
    """First `improve_duals`, then one search after another, each from `start`. Values do not count from a floor."""

    cdef Pricer pricer
    cdef SideRows side  # or None
    cdef Watch watch
    cdef Py_ssize_t n, agent_count, depth, trail_size, useful_count, stalled
    cdef const Py_ssize_t[::1] starts, jobs, agents, agent_starts, by_agent, twins
    cdef const int64_t[::1] values, weights
    cdef int64_t[::1] rooms
    cdef Py_ssize_t[::1] chosen, found, best, takers, useful  # the first three have an option for each job, or -1
    cdef Py_ssize_t[::1] trail  # options that were struck out, or -1 - option for those chosen
    cdef uint8_t[::1] is_allowed, is_taken
    cdef double[::1] duals, best_duals, root_duals, way, least_duals, profits, relaxed, ratios, limits, leaving
    cdef double[:, ::1] saved
    cdef Branching[::1] path
    cdef int64_t aim, margin, fixed, effort
    cdef double step, tolerance, node_bound
    cdef bint is_expanded

    cdef readonly double bound  # at the root
    cdef readonly int64_t value, steps
    cdef readonly bint has_found

    def __init__(self, task, duals, int64_t margin, Watch watch):
        self.starts, self.jobs, self.agents, self.twins = task.job_starts, task.jobs, task.agents, task.twins()
        self.values, self.weights, self.rooms = task.values, task.weights, task.capacities.copy()
        self.n, self.agent_count, self.margin, self.watch = len(duals), len(task.capacities) - 1, margin, watch
        options, sizes = len(task.jobs), np.bincount(task.agents, minlength=len(task.capacities))
        self.by_agent, self.agent_starts = np.argsort(task.agents, kind="stable"), np.append(0, np.cumsum(sizes))
        self.pricer, self.useful = Pricer(sizes.max(), watch), np.zeros(sizes.max(), np.intp)
        self.chosen, self.found, self.best, self.takers = np.full((4, self.n), -1, np.intp)
        self.trail, self.limits = np.zeros(options + self.n, np.intp), np.zeros(options)
        self.is_allowed, self.is_taken = np.ones((2, options), np.uint8)
        self.duals, self.best_duals, self.root_duals = np.tile(duals, (3, 1))
        self.way, self.least_duals, self.leaving = np.zeros((3, self.n))
        self.profits, self.relaxed, self.ratios = np.zeros((3, self.agent_count + 1))
        self.saved = np.empty((min(self.n, SAVED_DUALS // self.n) + 1, self.n))
        self.path = np.zeros(self.n + 1, [("job", np.intp), ("mark", np.intp)])
        if task.side_rows.m:
            self.side = SideRows(task, 0)
        self.tolerance = 0.01 * margin / self.agent_count
        self.bound, self.node_bound, self.step, self.depth, self.effort = INFINITY, INFINITY, 1, -1, 8 * options

    @property
    def work(self):
        return self.spent()

    cdef inline int64_t spent(self) noexcept nogil:
        return self.pricer.work + self.effort // 8

    @property
    def has_best_duals(self):
        return self.step < SMALLEST_STEP

    @property
    def done(self):
        """With the search that was started."""
        return self.depth < 0

    @property
    def options(self):
        """Each job's, in the last assignment found."""
        return np.array(self.best)

    def improve_duals(self, int64_t goal, int64_t work):
        """At the root, for about so much work. Afterwards, `has_found` says whether `value` and `options` are new."""
        cdef int64_t until = self.spent() + work
        self.aim, self.has_found = goal, False
        with nogil:
            self.find_least_duals()
            while self.step >= SMALLEST_STEP and self.node_bound >= <double>self.aim:
                self.take_a_step(ROOT_PATIENCE)
                if self.spent() >= until or self.watch.halted():
                    break
        self.bound, self.root_duals[:] = self.node_bound, self.best_duals

    def start(self, int64_t aim):
        """A search for assignments that are worth at least so much."""
        self.undo(0)
        self.aim, self.depth, self.is_expanded, self.duals[:] = aim, 0, False, self.root_duals

    def run(self, int64_t goal, int64_t work, int64_t steps):
        """For about `work` more work and at most `steps` more nodes, with `has_found` as above."""
        cdef int64_t until = self.spent() + work, first = self.steps
        self.aim, self.has_found = max(self.aim, goal), False
        with nogil:
            while self.depth >= 0 and self.spent() < until and self.steps - first < steps:
                if self.watch.halted():
                    break
                if not self.is_expanded:
                    self.steps += 1
                    self.depth -= not self.expand()
                self.is_expanded = self.depth < 0 or not self.descend()

    cdef bint expand(self) noexcept nogil:
        """Bound the node and choose its job. False if it needs no children."""
        cdef Py_ssize_t job = -1, placed
        cdef int _round, _step
        for _round in range(ROUNDS):
            self.node_bound, self.step, self.stalled = INFINITY, NODE_STEP, 0
            self.way[:] = 0
            self.find_least_duals()
            for _step in range(NODE_STEPS):
                self.take_a_step(NODE_PATIENCE)
                if self.node_bound < <double>self.aim or not self.step:
                    break
            if self.node_bound < <double>self.aim:
                return False
            self.duals[:] = self.best_duals
            self.bound_every_option(self.evaluate())
            if self.side is not None and not self.apply_side_rows():
                return False
            placed = self.strike_out(&job)
            if placed < 0:
                return False
            if job < 0:
                self.keep_if_better(&self.chosen[0])
                return False
            if placed < 2:
                break
        self.path[self.depth] = Branching(job, self.trail_size)
        if self.depth < self.saved.shape[0]:
            self.saved[self.depth, :] = self.duals
        return True

    cdef bint apply_side_rows(self) noexcept nogil:
        """Mark the options that would break one for striking out. False if one is broken whatever is chosen."""
        cdef Py_ssize_t k, option
        self.effort += 8 * self.side.rows.shape[0]
        if not self.side.can_be_kept(&self.chosen[0], &self.is_allowed[0]):
            return False
        for k in range(self.side.involved.shape[0]):
            option = self.side.involved[k]
            if self.chosen[self.jobs[option]] < 0 and self.is_allowed[option] and self.side.rules_out(option):
                self.limits[option] = -INFINITY
        return True

    cdef bint descend(self) noexcept nogil:
        """Into the node's most promising child that is left. False if there is none, and it has gone back up."""
        cdef Py_ssize_t job = self.path[self.depth].job, option, best = -1, agent, other
        self.undo(self.path[self.depth].mark)
        for option in range(self.starts[job], self.starts[job + 1]):
            if self.is_open(option) and self.limits[option] >= <double>self.aim:
                if best < 0 or self.limits[option] > self.limits[best]:
                    best = option
        if best < 0:
            self.depth -= 1
            return False
        for option in range(self.starts[job], self.starts[job + 1]):  # equal agents with equal room need one try
            agent, other = self.agents[option], self.agents[best]
            if self.twins[agent] == self.twins[other] and self.rooms[agent] == self.rooms[other]:
                if option == best or agent < self.agent_count:
                    self.limits[option] = -INFINITY
        if self.depth < self.saved.shape[0]:
            self.duals[:] = self.saved[self.depth]
        self.choose(best)
        self.depth += 1
        return True

    cdef inline bint is_open(self, Py_ssize_t option) noexcept nogil:
        return self.is_allowed[option] and self.weights[option] <= self.rooms[self.agents[option]]

    cdef void choose(self, Py_ssize_t option) noexcept nogil:
        self.chosen[self.jobs[option]], self.fixed = option, self.fixed + self.values[option]
        self.rooms[self.agents[option]] -= self.weights[option]
        self.trail[self.trail_size], self.trail_size = -1 - option, self.trail_size + 1

    cdef void undo(self, Py_ssize_t mark) noexcept nogil:
        cdef Py_ssize_t option
        while self.trail_size > mark:
            self.trail_size -= 1
            if (option := self.trail[self.trail_size]) >= 0:
                self.is_allowed[option] = True
            else:
                option = -1 - option
                self.chosen[self.jobs[option]], self.fixed = -1, self.fixed - self.values[option]
                self.rooms[self.agents[option]] += self.weights[option]

    cdef void find_least_duals(self) noexcept nogil:
        """No job need cost less than it is worth to the agent without a limit, which then has no profit."""
        cdef Py_ssize_t k, option, job
        self.least_duals[:] = -INFINITY
        for k in range(self.agent_starts[self.agent_count], self.agent_starts[self.agent_count + 1]):
            option = self.by_agent[k]
            if self.is_allowed[option]:
                job = self.jobs[option]
                self.least_duals[job] = max(self.least_duals[job], <double>self.values[option])
                self.duals[job] = max(self.duals[job], self.least_duals[job])

    cdef void gather(self, Py_ssize_t agent) noexcept nogil:
        """The agent's options that have a profit."""
        cdef Py_ssize_t k, option, job, count = 0
        for k in range(self.agent_starts[agent], self.agent_starts[agent + 1]):
            option = self.useful[count] = self.by_agent[k]
            job = self.jobs[option]
            count += self.is_allowed[option] & (self.chosen[job] < 0) & (self.values[option] > self.duals[job])
        self.useful_count = count
        self.effort += self.agent_starts[agent + 1] - self.agent_starts[agent]

    cdef double knapsack(self, int64_t room, Py_ssize_t left_out) noexcept nogil:
        """A bound on the profit of what was gathered."""
        cdef Py_ssize_t k, option
        cdef double profit
        self.pricer.begin(room)
        for k in range(self.useful_count):
            if (option := self.useful[k]) != left_out:
                profit = self.values[option] - self.duals[self.jobs[option]]
                self.pricer.offer(option, profit, self.weights[option], 1)
        return self.pricer.solve(self.tolerance, KNAPSACK_WORK)

    cdef double evaluate(self) noexcept nogil:
        """The bound at `duals`, with what the agents take."""
        cdef Py_ssize_t agent, job, k, option
        cdef double bound = self.fixed, magnitude = fabs(bound)
        self.is_taken[:] = False
        for job in range(self.n):
            self.takers[job], self.found[job] = self.chosen[job] >= 0, self.chosen[job]
            if self.chosen[job] < 0:
                bound, magnitude = bound + self.duals[job], magnitude + 2 * fabs(self.duals[job])
        for agent in range(self.agent_count):
            self.gather(agent)
            self.profits[agent] = self.knapsack(self.rooms[agent], -1)
            self.relaxed[agent], self.ratios[agent] = self.pricer.relaxed, self.pricer.ratio
            bound, magnitude = bound + self.profits[agent], magnitude + self.profits[agent] + self.relaxed[agent]
            for k in range(self.pricer.count):
                if self.pricer.taken[k]:
                    option = self.pricer.offers[k].index
                    self.is_taken[option], self.found[self.jobs[option]] = True, option
                    self.takers[self.jobs[option]] += 1
        for k in range(self.agent_starts[self.agent_count], self.agent_starts[self.agent_count + 1]):
            option = self.by_agent[k]
            job = self.jobs[option]
            if not self.takers[job] and self.is_allowed[option] and self.values[option] >= self.duals[job]:
                self.takers[job], self.found[job] = 1, option
        self.effort += 4 * self.n
        # The allowance is for the bound, and for the three sums that `bound_every_option` takes from it.
        return bound + 4 * allowance(magnitude, self.n + self.agent_count + 64)

    cdef void take_a_step(self, int patience) noexcept nogil:
        """Polyak's, towards the aim. The step halves whenever the bound has not fallen for a while."""
        cdef double bound = self.evaluate(), length = 0, squares = 0, stride
        cdef Py_ssize_t job
        self.stalled += 1
        if bound < self.node_bound:
            self.node_bound, self.stalled, self.best_duals[:] = bound, 0, self.duals
        elif self.stalled >= patience:
            self.step, self.stalled = self.step / 2, 0
        for job in range(self.n):
            self.way[job] = (self.takers[job] - 1) + MOMENTUM * self.way[job] * (self.chosen[job] < 0)
            length += self.way[job] * self.way[job]
            squares += (self.takers[job] - 1) * (self.takers[job] - 1)
        if not squares:  # each job is taken once, so no dual values are better
            self.keep_if_better(&self.found[0])
            self.step = 0
        stride = self.step * max(0, bound - <double>self.aim + OVERSHOOT * self.margin) / max(1, length, squares)
        for job in range(self.n):
            self.duals[job] = max(self.least_duals[job], self.duals[job] + stride * self.way[job])

    cdef void keep_if_better(self, const Py_ssize_t* options) noexcept nogil:
        cdef int64_t value = 0
        cdef Py_ssize_t job
        for job in range(self.n):
            value += self.values[options[job]]
        if value >= self.aim and (self.side is None or self.side.can_be_kept(options, &self.is_allowed[0])):
            self.value, self.has_found, self.aim = value, True, value + self.margin
            for job in range(self.n):
                self.best[job] = options[job]

    cdef void bound_every_option(self, double bound) noexcept nogil:
        """Into `limits`: the node's bound if the option were chosen. Its agent takes the job, and others lose it."""
        cdef Py_ssize_t agent, k, option, job
        cdef double profit, loss, limit
        self.leaving[:] = 0
        for agent in range(self.agent_count):
            self.gather(agent)
            for k in range(self.useful_count):
                option = self.useful[k]
                if self.is_taken[option]:
                    self.limits[option] = max(0, self.profits[agent] - self.knapsack(self.rooms[agent], option))
                    self.leaving[self.jobs[option]] += self.limits[option]
        for agent in range(self.agent_count + 1):
            self.gather(agent)
            for k in range(self.agent_starts[agent], self.agent_starts[agent + 1]):
                option = self.by_agent[k]
                job = self.jobs[option]
                if self.chosen[job] >= 0 or not self.is_open(option):
                    continue
                if self.is_taken[option]:
                    self.limits[option] += bound - self.leaving[job]
                    continue
                profit, limit = self.values[option] - self.duals[job], bound - self.leaving[job]
                loss = self.profits[agent] - self.relaxed[agent] + self.ratios[agent] * self.weights[option] - profit
                loss = max(0, -profit, loss)
                if limit - loss >= <double>self.aim and agent < self.agent_count:
                    profit += self.knapsack(self.rooms[agent] - self.weights[option], option)
                    loss = max(loss, self.profits[agent] - profit)
                self.limits[option] = limit - loss
            self.effort += 2 * (self.agent_starts[agent + 1] - self.agent_starts[agent])

    cdef Py_ssize_t strike_out(self, Py_ssize_t* branching) noexcept nogil:
        """Returns how many jobs had one option left and were given it, or -1 if one had none. `branching` gets the
        job to branch on, or -1 if all are placed."""
        cdef Py_ssize_t job, option, count, last = 0, placed = 0
        cdef double highest, total, least = INFINITY
        branching[0] = -1
        for job in range(self.n):
            if self.chosen[job] >= 0:
                continue
            count, highest, total = 0, 0, 0
            for option in range(self.starts[job], self.starts[job + 1]):
                if self.is_open(option) and self.limits[option] >= <double>self.aim:
                    count, last, highest = count + 1, option, max(highest, self.limits[option] - <double>self.aim)
                    total += self.limits[option] - <double>self.aim
                elif self.is_allowed[option]:
                    self.is_allowed[option], self.trail[self.trail_size] = False, option
                    self.trail_size += 1
            if count == 0:
                return -1
            if count == 1:
                self.choose(last)
                placed += 1
            elif highest + TIE_WEIGHT * total < least:
                branching[0], least = job, highest + TIE_WEIGHT * total
        self.effort += self.jobs.shape[0]
        return placed
