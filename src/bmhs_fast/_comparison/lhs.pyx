"""Learned harmony search (Li, Ouyang, Gao and others 2013): a reconstruction.

Known from the BMHS paper: the parameters, the PAR schedule, and that it learns. The form of the learning
step and of the adaptive HMCR are this package's.
"""

from libc.stdint cimport int64_t, uint32_t

from bmhs_fast._comparison.base cimport Continuous, clipped, fraction, high_fraction, low_fraction
from bmhs_fast._support.schedule cimport EQ7, TIMED_STEPS, par_at

# 1 - HMCR starts at so many components of a harmony, grows with each failure, and starts over after a
# success or at the limit.
cdef double FEWEST_RANDOM = 2, MOST_RANDOM = 16, GROWTH = 1.02


cdef class Lhs(Continuous):
    cdef double par_min, par_max, lowest, highest
    cdef float bw, learning
    cdef readonly double randomness

    def __init__(self, problem, method, *run):
        super().__init__(problem, method, *run)
        self.par_min, self.par_max = method.par_min, method.par_max
        self.bw, self.learning = method.bw, method.learning
        self.randomness = self.lowest = min(0.25, FEWEST_RANDOM / self.n)
        self.highest = min(0.5, MOST_RANDOM / self.n)

    cdef void step(self, int64_t until) noexcept nogil:
        self.recall()
        self.iteration += 1
        cdef double last = TIMED_STEPS if self.timed else self.budget
        cdef float par = par_at(EQ7, self.par_min, self.par_max, max(1, self.progress() * last), last)
        cdef const uint32_t* choices = self.draw(0)
        cdef const uint32_t* amounts = self.draw(1)
        cdef const float* best = &self.memory[self.leader, 0]
        cdef float* position = &self.position[0]
        cdef float bw = self.bw, learning = self.learning, learned, pitch
        cdef Py_ssize_t item, n = self.n
        for item in range(n):
            learned = position[item] + learning * high_fraction(amounts[item]) * (best[item] - position[item])
            pitch = <float>2 * low_fraction(amounts[item]) - <float>1
            pitch *= bw if fraction(choices[item]) < par else <float>0
            position[item] = clipped(learned + pitch, 1e-20, 1)  # not 0, to stay clear of denormal floats
        self.randomise(self.randomness)

        cdef int64_t score = self.score_position()
        self.randomness *= GROWTH
        if score > self.ranks[0].score or self.randomness > self.highest:
            self.randomness = self.lowest
        if score > self.ranks[0].score:
            self.replace_worst(score)
