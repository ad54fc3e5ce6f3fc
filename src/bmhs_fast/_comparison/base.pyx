"""What the comparison algorithms share: bulk random numbers, and two ways to handle overweight."""

import numpy as np

from bmhs_fast._model.problem import Problem

from bmhs_fast._support.bits import from_bits, to_bits

from libc.math cimport log, log1p
from libc.stdint cimport INT64_MAX, INT64_MIN
from libc.string cimport memcpy

from bmhs_fast._support.compat cimport holds, lowest_bit, toggle
from bmhs_fast._support.cpu cimport aligned_zeros
from bmhs_fast._support.heap cimport push, rescore_worst
from bmhs_fast._support.rng cimport uniform


cdef class Comparison(Search):
    def __init__(self, problem, method, *run):
        super().__init__(problem, method.size(problem.n), *run)
        self.draws = aligned_zeros((2, 64 * self.words), np.uint32)
        self.flags = aligned_zeros((64 * self.words,), np.uint8)
        self.ones = np.ones(64 * self.words, np.uint8)
        self.least_excess = INT64_MAX

    cdef const uint32_t* draw(self, int row) noexcept nogil:
        """Refill one of the two rows of `draws`, with 32 random bits for each item."""
        self.cpu.fill(&self.lanes, &self.draws[row, 0], (self.n + 15) // 16)
        return &self.draws[row, 0]

    cdef void pack_flags(self) noexcept nogil:
        """Set x from `flags`, which has a byte for each item."""
        self.cpu.compare(&self.ones[0], &self.flags[0], self.words, &self.x[0])

    cdef void sample(self, const float* chances) noexcept nogil:
        cdef const uint32_t* draws = self.draw(0)
        cdef uint8_t* flags = &self.flags[0]
        cdef Py_ssize_t item, n = self.n
        for item in range(n):
            flags[item] = fraction(draws[item]) < chances[item]
        self.pack_flags()

    cdef int64_t penalised_score(self) noexcept nogil:
        """The value of x if it fits, else minus its excess: a penalty so high that feasibility comes first.

        Until something fits, each new least excess is repaired on the side, so that there is a result.
        """
        if self.weigh():
            self.value, self.least_excess = self.total(0), 0
            self.keep_if_best()
            return self.value
        cdef int64_t excess = 0
        cdef Py_ssize_t row
        cdef uint64_t* kept = <uint64_t*>&self.draws[0, 0]
        for row in range(self.m):
            excess += min(max(0, -self.slack[row]), INT64_MAX - 1 - excess)
        if excess < self.least_excess:
            self.least_excess, self.value = excess, self.total(0)
            self.copy(kept, &self.x[0])
            self.drop_at_random(self.best_value)
            self.keep_if_best()
            self.copy(&self.x[0], kept)
        return -excess


cdef class Continuous(Comparison):
    """A harmony search on [0, 1] for each item. An item is selected from 0.5 up."""

    def __init__(self, problem, method, *run):
        super().__init__(problem, method, *run)
        self.memory = np.zeros((self.population, self.n), np.float32)
        self.position = np.zeros(self.n, np.float32)
        self.leader_score = INT64_MIN

    cdef void create(self, Py_ssize_t member) noexcept nogil:
        cdef const uint32_t* draws = self.draw(0)
        cdef bint warm = self.start_warm(member)
        cdef Py_ssize_t item
        for item in range(self.n):
            self.position[item] = holds(&self.x[0], item) if warm else fraction(draws[item])
        cdef int64_t score = self.score_position()
        memcpy(&self.memory[member, 0], &self.position[0], 4 * self.n)
        push(self.ranks, member, score)
        if score > self.leader_score:
            self.leader, self.leader_score = member, score

    cdef int64_t score_position(self) noexcept nogil:
        cdef const float* position = &self.position[0]
        cdef uint8_t* flags = &self.flags[0]
        cdef Py_ssize_t item, n = self.n
        for item in range(n):
            flags[item] = position[item] >= <float>0.5
        self.pack_flags()
        return self.penalised_score()

    cdef void recall(self) noexcept nogil:
        """Take each component from a member chosen anew."""
        cdef const uint32_t* draws = self.draw(0)
        cdef const float* memory = &self.memory[0, 0]
        cdef float* position = &self.position[0]
        cdef Py_ssize_t item, n = self.n
        cdef uint64_t members = self.population
        for item in range(n):
            position[item] = memory[((draws[item] * members) >> 32) * n + item]

    cdef void randomise(self, double chance) noexcept nogil:
        """Redraw each component with this chance, by skipping geometrically from one to the next."""
        cdef double at = 0, scale = 1 / log1p(-chance) if 0 < chance < 1 else 0
        while chance > 0:
            at += log(1 - uniform(&self.rng)) * scale
            if not at < self.n:
                return
            self.position[<Py_ssize_t>at] = uniform(&self.rng)
            at = <Py_ssize_t>at + 1

    cdef void replace_worst(self, int64_t score) noexcept nogil:
        cdef Py_ssize_t member = self.ranks[0].member, k
        memcpy(&self.memory[member, 0], &self.position[0], 4 * self.n)
        rescore_worst(self.ranks, self.population, score)
        if score > self.leader_score:
            self.leader, self.leader_score = member, score
        elif member == self.leader:  # all were equal, and the one that counted as the best is gone
            self.leader_score = INT64_MIN
            for k in range(self.population):
                if self.ranks[k].score > self.leader_score:
                    self.leader, self.leader_score = self.ranks[k].member, self.ranks[k].score

    @property
    def state(self):
        """The memory, the newest harmony, and the numbers of the best and the worst member."""
        return np.array(self.memory), np.array(self.position), self.leader, self.ranks[0].member


cdef class Repairing(Comparison):
    """An algorithm that keeps every selection feasible and full. It works on the items in ratio order."""

    def __init__(self, problem, method, seed, budget, initial, watch):
        ratios = problem.values / (problem.weights / (problem.capacity[:, None] + 1.0)).sum(axis=0)
        self.order = order = np.argsort(-ratios, kind="stable")
        self.ratios = ratios[order]
        problem = Problem(
            problem.values[order], problem.weights.take(order, axis=1), problem.capacity, problem.margin, problem.units
        )
        self.lightest_from = np.minimum.accumulate(problem.weights[0, ::-1])[::-1].copy()
        super().__init__(problem, method, seed, budget, None if initial is None else initial[order], watch)

    cdef void repair(self) noexcept nogil:
        """Drop random items until x fits, add the items of best ratio that still do, and evaluate it."""
        cdef Py_ssize_t word, item, row
        cdef uint64_t rest
        cdef int64_t signs
        self.value = self.total(0)
        if not self.weigh():
            self.drop_at_random(-1)
            if self.value < 0:  # halted
                return
        for word in range(self.words):
            if self.slack[0] < self.lightest_from[64 * word]:
                break
            rest = ~self.x[word] & (self.last_word_mask if word == self.words - 1 else ~(<uint64_t>0))
            while rest:
                item, signs = 64 * word + lowest_bit(rest), 0
                for row in range(self.m):
                    signs |= self.slack[row] - self.weights[row, item]
                if signs >= 0:
                    toggle(&self.x[0], item)
                    self.value += self.values[item]
                    for row in range(self.m):
                        self.slack[row] -= self.weights[row, item]
                rest &= rest - 1
        self.keep_if_best()

    def restored(self, ordered):
        """Per-item data in the problem's own order."""
        return np.asarray(ordered)[..., np.argsort(self.order)]

    @property
    def selection(self):
        x = np.empty(self.n, bool)
        x[self.order] = from_bits(self.best, self.n)
        return x

    @property
    def candidate(self):
        return self.restored(from_bits(self.x, self.n))

    def repaired(self, selection):
        self.x = to_bits(selection[self.order])
        self.repair()
        return self.candidate
