"""Harmony search (Geem, Kim and Loganathan 2001), as section 2 of the BMHS paper gives it."""

from libc.stdint cimport int64_t, uint32_t

from bmhs_fast._comparison.base cimport Continuous, clipped, fraction


cdef class Hs(Continuous):
    cdef float hmcr, par, bw

    def __init__(self, problem, method, *run):
        super().__init__(problem, method, *run)
        self.hmcr = method.hmcr
        self.par = method.par
        self.bw = method.bw

    cdef void step(self, int64_t until) noexcept nogil:
        self.recall()
        cdef const uint32_t* choices = self.draw(0)
        cdef const uint32_t* amounts = self.draw(1)
        cdef float* position = &self.position[0]
        cdef float hmcr = self.hmcr, adjusting = self.hmcr * self.par, bw = self.bw, choice, amount, moved
        cdef Py_ssize_t item, n = self.n
        for item in range(n):
            choice = fraction(choices[item])
            amount = fraction(amounts[item])
            moved = (amount + amount - <float>1) * (bw if choice < adjusting else <float>0)
            moved = clipped(position[item] + moved, 0, 1)
            position[item] = moved if choice < hmcr else amount
        self.iteration += 1
        cdef int64_t score = self.score_position()
        if score > self.ranks[0].score:
            self.replace_worst(score)
