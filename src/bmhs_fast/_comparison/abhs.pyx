"""Adaptive binary harmony search (Wang and others 2013)."""

import numpy as np

from bmhs_fast._support.bits import from_bits

from libc.math cimport floor, log
from libc.stdint cimport INT64_MIN, int64_t, uint64_t

from bmhs_fast._comparison.base cimport Comparison
from bmhs_fast._support.compat cimport lowest_bit
from bmhs_fast._support.heap cimport push, rescore_worst


cdef class Abhs(Comparison):
    """Bits are independent, so each is drawn at once with the chance that the three rules add up to."""

    cdef double par, c
    cdef readonly double hmcr
    cdef Py_ssize_t ngc, born
    cdef uint64_t[:, ::1] memory
    cdef uint64_t[::1] leader
    cdef int64_t leader_score
    cdef double[::1] from_memory  # the chance that a bit drawn from the memory, and perhaps adjusted, is 1
    cdef float[::1] chances

    def __init__(self, problem, method, *run):
        super().__init__(problem, method, *run)
        self.par = method.par
        self.c = method.c
        self.ngc = method.ngc
        self.leader_score = INT64_MIN
        self.memory = np.zeros((method.hms, self.words), np.uint64)
        self.leader = np.zeros(self.words, np.uint64)
        self.from_memory = np.zeros(self.n)
        self.chances = np.zeros(self.n, np.float32)

    cdef void create(self, Py_ssize_t member) noexcept nogil:
        if not self.start_warm(member):
            self.toss_coins()
        cdef int64_t score = self.penalised_score()
        push(self.ranks, member, score)
        self.store(member, score)

    cdef void step(self, int64_t until) noexcept nogil:
        """A generation draws on the memory as it was at the generation's start, and the best HMS survive."""
        if self.born % self.ngc == 0:
            self.start_generation()
        self.born += 1
        self.iteration += 1
        self.sample(&self.chances[0])
        cdef int64_t score = self.penalised_score()
        if score > self.ranks[0].score:
            self.store(self.ranks[0].member, score)
            rescore_worst(self.ranks, self.population, score)

    cdef void start_generation(self) noexcept nogil:
        cdef Py_ssize_t item, n = self.n
        cdef double rise = log(n), hmcr = max(0, min(1, 1 + (floor(rise) + rise * self.progress() - self.c) / n))
        self.hmcr = hmcr
        for item in range(n):
            self.chances[item] = (1 - hmcr) / 2 + hmcr * self.from_memory[item]

    cdef void store(self, Py_ssize_t member, int64_t score) noexcept nogil:
        self.overwrite(&self.memory[member, 0], (1 - self.par) / self.population)
        if score > self.leader_score:
            self.leader_score = score
            self.overwrite(&self.leader[0], self.par)

    cdef void overwrite(self, uint64_t* harmony, double influence) noexcept nogil:
        """Replace by x a harmony that has this share in `from_memory`."""
        cdef Py_ssize_t word, at
        cdef uint64_t rest
        for word in range(self.words):
            rest, harmony[word] = harmony[word] ^ self.x[word], self.x[word]
            while rest:
                at = lowest_bit(rest)
                self.from_memory[64 * word + at] += (2 * <int>(harmony[word] >> at & 1) - 1) * influence
                rest &= rest - 1

    @property
    def state(self):
        """The memory, its best member, and this generation's chance for each bit."""
        members = np.array([from_bits(bits, self.n) for bits in np.asarray(self.memory)])
        return members, from_bits(self.leader, self.n), np.array(self.chances)
