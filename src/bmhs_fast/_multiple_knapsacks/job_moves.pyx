"""Annealing of an assignment, by shifts, swaps and chains of two shifts.

An agent may be overloaded at a penalty, which grows while it is and shrinks while it is not, as in the search of
Yagiura, Ibaraki and Glover (2006). Moves are drawn only among the options that the relaxation rates well.

Nearly every move misses some capacity by far more than the values differ, so plain cooling freezes at once. Here the
temperature stays, and the capacities harden instead: at first a load mostly costs its dual value in the relaxation,
wherever it is, and at the end only what is over the capacity costs anything. Side rows are penalised like capacities.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint64_t

from bmhs_fast._multiple_knapsacks.side_rows cimport SideRows, has_entries
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, exponential, random_word, seed_rng

# Tuned on half of the public assignment files.
cdef double FIRST_HARDNESS = 0.03  # which then grows to 1 with the cube of the episode's progress
cdef double PACE = 0.01  # the share by which a penalty changes at a time: quicker ones disturb more than they steer
cdef double OVERTIME = 0.25  # of an episode, at ten times that pace, if it ends with an agent overloaded
cdef (double, double) OVERLOADED = (5, 0.3)  # agents on average, at an episode's start and at its end,
cdef double MOST_OVERLOADED = 0.3  # but at most this share of them
cdef double SIDE_PACE = 10  # times that pace for side rows, whose first penalties are only a guess
cdef double LEAST_PENALTY = 0.6  # of the least first one


cdef struct JobOption:
    int64_t weight, value
    int32_t job, agent


cdef struct Agent:
    int64_t excess  # its load less its capacity
    double dual, penalty  # for a unit of load in the relaxation, and for one of excess beyond that
    double load_cost, excess_cost  # what the two cost at the present hardness
    int32_t first, count  # of its jobs in `members`


@cython.final
cdef class JobMoves:
    cdef Watch watch
    cdef Rng rng
    cdef SideRows side  # or None
    cdef JobOption[::1] options, held  # the second has each job's own
    cdef Agent[::1] agents
    cdef const Py_ssize_t[::1] starts
    cdef const int32_t[::1] drawn, drawn_starts
    cdef int32_t[::1] chosen, best, members, positions
    cdef int64_t now, moves, length
    cdef Py_ssize_t overloaded
    cdef double temperature, least_penalty
    cdef readonly int64_t value, work

    def __init__(self, task, duals, penalties, double side_penalty, uint64_t seed, Watch watch):
        seed_rng(&self.rng, &seed)
        self.watch = watch
        self.starts = task.job_starts
        self.value = INT64_MIN
        if task.side_rows.m:
            self.side = SideRows(task, side_penalty)
        self.least_penalty = LEAST_PENALTY * penalties.min()
        n = len(task.job_starts) - 1
        sizes = np.bincount(task.agents, minlength=len(penalties))
        options = np.empty(len(task.jobs), [("weight", "i8"), ("value", "i8"), ("job", "i4"), ("agent", "i4")])
        options["weight"], options["value"] = task.weights, task.values
        options["job"], options["agent"] = task.jobs, task.agents
        costs = [(name, "f8") for name in ("dual", "penalty", "load_cost", "excess_cost")]
        agents = np.zeros(len(penalties), [("excess", "i8"), *costs, ("first", "i4"), ("count", "i4")])
        agents["excess"], agents["first"] = -task.capacities, np.cumsum(sizes) - sizes
        agents["dual"], agents["penalty"] = duals, penalties
        self.options = options
        self.agents = agents
        self.held = options[task.job_starts[:n]]
        self.chosen, self.best, self.positions = np.zeros((3, n), np.int32)
        self.members = np.zeros(len(options), np.int32)
        self.work = 3000 + len(options)
        cdef Py_ssize_t job
        for job in range(n):
            self.enter(self.starts[job])
            if self.side is not None:
                self.side.add(self.starts[job], 1)

    def start(self, const Py_ssize_t[::1] options, drawn, double temperature, int64_t length):
        """An episode of so many moves, from each job's option. `drawn` lists options in order, some for every job."""
        cdef Py_ssize_t job
        for job in range(options.shape[0]):
            self.shift(options[job])
        self.drawn = drawn.astype(np.int32)
        self.drawn_starts = np.searchsorted(drawn, self.starts).astype(np.int32)
        self.moves = 0
        self.length = length
        self.temperature = temperature
        self.keep_if_better()
        self.adjust_penalties()

    @property
    def done(self):
        return self.is_done()

    cdef inline bint is_done(self) noexcept nogil:
        return self.moves >= self.length * (1 if self.is_feasible() else 1 + OVERTIME)

    cdef inline bint is_feasible(self) noexcept nogil:
        return not (self.overloaded or (self.side is not None and self.side.broken))

    @property
    def options_found(self):
        """Each job's, in the best assignment, which is worth `value`."""
        return np.array(self.best, np.intp)

    def run(self, int64_t work):
        cdef int64_t before = self.moves, polled_at = self.moves, _move, span = 16 + 3 * self.drawn.shape[0] // 4
        with nogil:
            while self.moves - before < work and not self.is_done():
                for _move in range(span):
                    self.try_a_move()
                self.moves += span
                self.adjust_penalties()
                if self.moves - polled_at > 30000:
                    polled_at = self.moves
                    if self.watch.halted():
                        break
        self.work += 100 + self.moves - before

    cdef void adjust_penalties(self) noexcept nogil:
        cdef double progress = min(1, <double>self.moves / self.length), pace = PACE if progress < 1 else 10 * PACE
        cdef double hardness = FIRST_HARDNESS + (1 - FIRST_HARDNESS) * progress * progress * progress
        cdef double share = (OVERLOADED[0] + (OVERLOADED[1] - OVERLOADED[0]) * progress) / self.agents.shape[0]
        cdef Py_ssize_t at
        cdef Agent* agent
        for at in range(self.agents.shape[0]):
            agent = &self.agents[at]
            agent.penalty *= 1 + pace * ((agent.excess > 0) - min(MOST_OVERLOADED, share))
            agent.penalty = max(self.least_penalty, min(1e100, agent.penalty))
            agent.load_cost = (1 - hardness) * agent.dual
            agent.excess_cost = hardness * (agent.dual + agent.penalty)
        if self.side is not None:
            self.side.adjust_penalties(SIDE_PACE * pace)

    cdef inline void try_a_move(self) noexcept nogil:
        """A job goes to another agent. Unless there is room, one of that agent's jobs moves on seven times in
        eight: to the first job's agent three times in four, if it can. One random word decides it all."""
        cdef uint64_t word = random_word(&self.rng)
        cdef uint64_t for_first = word >> 40  # 24 bits
        cdef uint64_t for_other = word >> 24 & 0xFFFF
        cdef uint64_t for_second = word >> 11 & 0x1FFF
        cdef bint may_eject = word >> 8 & 7 != 0
        cdef bint prefers_a_swap = word >> 6 & 3 != 0
        cdef int32_t first = self.drawn[for_first * self.drawn.shape[0] >> 24]
        cdef int32_t second = -1, other, start, end, at
        cdef const JobOption* new = &self.options[first]
        cdef const JobOption* old = &self.held[new.job]
        if first == self.chosen[new.job]:
            return
        cdef const Agent* source = &self.agents[old.agent]
        cdef const Agent* target = &self.agents[new.agent]
        cdef const JobOption* onward
        cdef int64_t at_source = -old.weight, at_target = new.weight
        cdef double gain = new.value - old.value
        if target.count and new.agent != old.agent and target.excess + new.weight > 0 and may_eject:
            other = self.members[target.first + (for_other * target.count >> 16)]
            start = self.drawn_starts[other]
            end = self.drawn_starts[other + 1]
            second = self.drawn[start + (for_second * (end - start) >> 13)]
            for at in range(start, end if prefers_a_swap else start):
                second = self.drawn[at] if self.options[self.drawn[at]].agent == old.agent else second
            onward = &self.options[second]
            if onward.agent == new.agent:
                return
            gain = gain + (onward.value - self.held[other].value)
            at_target = at_target - self.held[other].weight
            if onward.agent == old.agent:
                at_source += onward.weight
            else:
                gain -= cost_of(&self.agents[onward.agent], onward.weight)
        gain -= cost_of(source, at_source) + cost_of(target, at_target)
        if self.side is not None and (gain > -12 * self.temperature or self.side.broken):
            gain -= self.side_cost(first, second)
        if gain > -12 * self.temperature and gain >= -self.temperature * exponential(&self.rng):
            self.shift(first)
            if second >= 0:
                self.shift(second)
            self.keep_if_better()

    cdef inline double side_cost(self, Py_ssize_t first, Py_ssize_t second) noexcept nogil:
        """What the side rows' penalties rise by if these options are chosen. The second may be -1."""
        cdef Py_ssize_t replaced = self.chosen[self.options[first].job]
        if not (has_entries(self.side, first) or has_entries(self.side, replaced)):
            return 0 if second < 0 else self.side_cost(second, -1)
        cdef double cost = self.side.add(replaced, -1)
        cost += self.side.add(first, 1)
        if second >= 0:
            cost += self.side_cost(second, -1)
        self.side.add(first, -1)
        self.side.add(replaced, 1)
        return cost

    cdef inline void keep_if_better(self) noexcept nogil:
        if self.now > self.value and self.is_feasible():
            self.value, self.best[:] = self.now, self.chosen

    cdef void shift(self, Py_ssize_t option) noexcept nogil:
        cdef Py_ssize_t job = self.options[option].job, last
        cdef Agent* agent = &self.agents[self.held[job].agent]
        if self.side is not None:
            self.side.add(self.chosen[job], -1)
            self.side.add(option, 1)
        agent.count -= 1
        last = self.members[agent.first + agent.count]
        self.members[self.positions[job]], self.positions[last] = last, self.positions[job]
        self.load(agent, -self.held[job].weight, -self.held[job].value)
        self.enter(option)

    cdef void enter(self, Py_ssize_t option) noexcept nogil:
        cdef Py_ssize_t job = self.options[option].job
        cdef Agent* agent = &self.agents[self.options[option].agent]
        self.held[job], self.chosen[job] = self.options[option], option
        self.members[agent.first + agent.count], self.positions[job] = job, agent.first + agent.count
        agent.count += 1
        self.load(agent, self.held[job].weight, self.held[job].value)

    cdef inline void load(self, Agent* agent, int64_t weight, int64_t value) noexcept nogil:
        self.overloaded += (agent.excess + weight > 0) - (agent.excess > 0)
        agent.excess = agent.excess + weight
        self.now = self.now + value


cdef inline double cost_of(const Agent* agent, int64_t weight) noexcept nogil:
    return agent.load_cost * weight + agent.excess_cost * (max(0, agent.excess + weight) - max(0, agent.excess))
