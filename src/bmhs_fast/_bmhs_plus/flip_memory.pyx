"""One harmony memory of BMHS+ for 0-1 variables with conflicts, requirements and a few long rows.

It searches in episodes. Each improvises a harmony from two members, or starts from nothing, and then makes a tabu walk:
always the best move that does not undo a recent one. Conflicts and requirements always hold. Any other limit may be
broken at a penalty, which grows while it is broken and shrinks while all are kept, so the walk swings across the border
(Glover and Kochenberger's strategic oscillation, 1996). The episode's best feasible selection enters the memory.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, free
from libc.string cimport memcpy

from bmhs_fast._bmhs_plus.implications cimport Lists
from bmhs_fast._bmhs_plus.kept_gains cimport KeptGains
from bmhs_fast._run.elites cimport Elites
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.cpu cimport Charge, Flips, Primitives, aligned_zeros, primitives
from bmhs_fast._support.rng cimport Rng, below, random_word, seed_rng, uniform

# Tuned on half of the public files with conflicts and requirements, and on mixtures. No one setting suits them all, so
# each episode draws its own from these ranges, mostly from the end that is named first.
cdef (double, double) BARRED = (5, 16)  # steps at most before a variable that left may return
cdef (double, double) KEPT = (0, 40)  # likewise before one that entered may leave; long stays let in whole bundles
cdef (double, double) ROOT_OF_NOISE = (0.04, 0.5)  # the noise on every move's gain, in usual values, is its square
cdef (double, double) PACE = (0.12, 0.6)  # the share by which a penalty changes in a step
cdef (double, double) DUAL_SHARE = (1.1, 0.7)  # of the relaxation's dual value, charged for room within the limit

cdef double DUAL_DECAY = 0.005  # in each step while a limit is far from binding: its dual value is too high
cdef double SLOW_DECAY = 0.1  # of the pace, by which all penalties shrink even while some limit is broken
cdef double LEAST_PENALTY = 0.01, MOST_PENALTY = 1e4  # times the usual one; a return from further out takes too long
cdef double SPARSE_PACE = 0.1  # for the penalties of sparse rows, whose changes cost a pass over the row
cdef double FROM_NOTHING = 0.15  # the share of episodes that ignore the memory
cdef double FORGETTING = 0.6  # the share of a harmony's variables that are left out, at most
cdef double FEW_TAKEN = 100  # variables; with more, both of those shrink, since one episode could not make up the loss

cdef enum:
    MEMBERS = 8
    PATIENCE = 1500  # steps without a better selection, after which an episode ends
    NOT_BINDING = 30  # steps in a row within a limit
    SHIFTS = 1024  # of the table of noise, which stand in for fresh random numbers
    POLL = 1 << 20  # of the effort


# One side of a dense row, as sign * sums[total] <= most.
cdef struct PenalisedSide:
    Py_ssize_t total
    int64_t sign, most
    double usual_dual, usual_penalty, dual, penalty
    int64_t steps_within


@cython.final
cdef class FlipMemory:
    cdef KeptGains at
    cdef const Primitives* cpu
    cdef Rng rng
    cdef readonly Elites elites
    cdef readonly int64_t found_at, harmonies
    cdef int64_t floor
    cdef double usual_value
    cdef PenalisedSide* limits
    cdef Charge* charges  # one for each limit, and one for all sparse rows
    cdef Py_ssize_t limit_count
    cdef Flips flips
    cdef int32_t[::1] tabu_until, first_tabu
    cdef float[::1] draws, noise, scratch

    # The episode.
    cdef uint8_t[::1] incumbent
    cdef int64_t incumbent_value, ends
    cdef Py_ssize_t barred, kept
    cdef double pace, severity

    def __init__(self, view, uint64_t seed):
        self.at = KeptGains(view)
        self.cpu = primitives()
        self.floor = view.floor
        self.usual_value = view.usual_value
        seed_rng(&self.rng, &seed)
        cdef Py_ssize_t j, k, lanes = self.at.lanes
        cdef Lists rivals = self.at.implied.rivals
        self.elites = Elites(MEMBERS, self.at.n // 8 + 1)
        self.incumbent = np.zeros(self.at.n + 8, np.uint8)
        self.limit_count, self.incumbent_value = len(view.limits), -1
        self.limits = <PenalisedSide*>calloc(self.limit_count + 1, sizeof(PenalisedSide))
        self.charges = <Charge*>calloc(self.limit_count + 1, sizeof(Charge))
        if not (self.limits and self.charges):
            raise MemoryError("not enough memory for a tabu walk")
        for k, (total, sign, most, dual, penalty) in enumerate(view.limits):
            self.limits[k] = PenalisedSide(total, sign, most, dual, penalty, dual, penalty, 0)
            self.charges[k].changes = &self.at.changes[self.limits[k].total, 0]
        self.charges[self.limit_count].changes = &self.at.pressure[0]
        self.tabu_until, self.first_tabu = aligned_zeros((2, lanes), np.int32)
        self.first_tabu[self.at.active:] = INT32_MAX
        for j in range(self.at.active):
            for k in range(rivals.starts[j], rivals.starts[j + 1]):
                if rivals.members[k] == j:  # it requires two that conflict
                    self.first_tabu[j] = INT32_MAX
        self.draws, self.noise, self.scratch = aligned_zeros((3, lanes + SHIFTS), np.float32)
        for j in range(lanes + SHIFTS):
            self.draws[j] = uniform(&self.rng)
        self.flips.gains, self.flips.tabu_until = &self.at.changes[0, 0], &self.tabu_until[0]
        self.flips.charges = self.charges
        self.flips.scratch = &self.scratch[0]
        self.flips.count = lanes
        self.flips.charge_count = max(1, self.limit_count + (self.at.sparse.m > 0))

    def __dealloc__(self):
        free(self.limits)
        free(self.charges)

    @property
    def work(self):
        return self.at.effort // 40

    def run(self, int64_t harmonies, Watch watch):
        """Make so many steps; False if the watch stops it."""
        cdef int64_t until = self.harmonies + harmonies, polled_at = -POLL
        with nogil:
            while self.harmonies < until:
                if self.at.effort - polled_at >= POLL:
                    polled_at = self.at.effort
                    if watch.halted():
                        break
                if self.harmonies >= self.ends:
                    self.update_memory()
                    self.begin_episode()
                self.step()
            if self.incumbent_value > self.elites.best_value:
                self.update_memory()
        return self.harmonies == until

    cdef void step(self) noexcept nogil:
        cdef Py_ssize_t k, j, longest
        self.harmonies += 1
        self.flips.now += 1
        self.flips.noise = &self.noise[below(&self.rng, SHIFTS)]
        self.set_charges()
        cdef int32_t chosen = self.cpu.best_flip(&self.flips)
        self.at.effort += 150 + self.flips.count * (1 + self.flips.charge_count) // 5
        if chosen >= 0:
            self.at.move(chosen)
            for k in range(self.at.flipped_count):
                j = self.at.flipped[k]
                longest = self.kept if self.at.x[j] else self.barred
                self.tabu_until[j] = self.flips.now + 2 + below(&self.rng, 1 + longest)
        if self.adjust_penalties() and self.at.sums[0] - self.floor > self.incumbent_value:
            self.incumbent_value = self.at.sums[0] - self.floor
            self.ends = self.harmonies + PATIENCE
            memcpy(&self.incumbent[0], &self.at.x[0], self.at.n)
            if self.incumbent_value > self.elites.best_value:
                self.found_at = self.harmonies

    cdef void set_charges(self) noexcept nogil:
        """The offset takes out the penalties that are due already, since floats tell scores apart best near 0."""
        cdef Py_ssize_t k
        cdef const PenalisedSide* limit
        cdef double excess, offset = 0
        for k in range(self.limit_count):
            limit = &self.limits[k]
            excess = <double>(limit.sign * self.at.sums[limit.total]) - <double>limit.most
            self.charges[k].dual = limit.sign * limit.dual
            self.charges[k].slope = limit.sign * (limit.dual + limit.penalty)
            self.charges[k].intercept = limit.penalty * excess
            offset += limit.penalty * max(0, excess)
        self.charges[self.limit_count].dual = self.charges[self.limit_count].slope = self.severity
        self.flips.offset = offset

    cdef bint adjust_penalties(self) noexcept nogil:
        """True if the selection keeps every row."""
        cdef Py_ssize_t k
        cdef PenalisedSide* limit
        cdef bint fits = self.at.violations == 0
        if fits:
            self.severity = max(LEAST_PENALTY, self.severity * (1 - SPARSE_PACE))
        else:
            self.severity = min(MOST_PENALTY, self.severity * (1 + SPARSE_PACE))
            self.at.weigh_more(self.at.violated[below(&self.rng, self.at.violations)], SPARSE_PACE)
        for k in range(self.limit_count):
            limit = &self.limits[k]
            limit.steps_within += 1
            if limit.sign * self.at.sums[limit.total] > limit.most:
                limit.penalty = min(MOST_PENALTY * limit.usual_penalty, limit.penalty * (1 + self.pace))
                limit.steps_within, fits = 0, False
            if limit.steps_within > NOT_BINDING:
                limit.dual *= 1 - DUAL_DECAY
        cdef double decay = self.pace if fits else self.pace * SLOW_DECAY
        for k in range(self.limit_count):
            limit = &self.limits[k]
            limit.penalty = max(LEAST_PENALTY * limit.usual_penalty, limit.penalty * (1 - decay))
        return fits

    cdef void update_memory(self) noexcept nogil:
        if self.incumbent_value >= 0:
            self.elites.add(&self.incumbent[0], self.incumbent_value, True)

    cdef inline double draw(self, (double, double) ends) noexcept nogil:
        cdef double share = uniform(&self.rng)
        return ends[0] + (ends[1] - ends[0]) * share * share

    cdef void begin_episode(self) noexcept nogil:
        cdef Py_ssize_t k, longest = 1 + self.at.active // 3  # or nearly every move would be tabu
        cdef double root = self.draw(ROOT_OF_NOISE), dual_share = self.draw(DUAL_SHARE)
        self.barred = min(longest, <Py_ssize_t>self.draw(BARRED))
        self.kept = min(longest, <Py_ssize_t>self.draw(KEPT))
        self.pace, self.severity = self.draw(PACE), 1
        for k in range(self.noise.shape[0]):
            self.noise[k] = self.draws[k] * <float>(root * root * self.usual_value)
        for k in range(self.limit_count):
            self.limits[k].dual = dual_share * self.limits[k].usual_dual
            self.limits[k].penalty = self.limits[k].usual_penalty
        self.tabu_until[:] = self.first_tabu
        self.flips.now = 0
        self.incumbent_value = -1
        self.ends = self.harmonies + PATIENCE
        self.at.clear()
        if self.elites.count:
            self.improvise()

    cdef void improvise(self) noexcept nogil:
        """Take what two members share, and by a coin what only one has, but forget some of both."""
        cdef const uint8_t* first = <uint8_t*>&self.elites.rows[below(&self.rng, self.elites.count), 0]
        cdef const uint8_t* second = <uint8_t*>&self.elites.rows[below(&self.rng, self.elites.count), 0]
        cdef Py_ssize_t j, taken = 1
        for j in range(self.at.active):
            taken += first[j]
        cdef double reach = min(1, FEW_TAKEN / taken), forgetting = reach * FORGETTING * uniform(&self.rng)
        if uniform(&self.rng) < FROM_NOTHING * reach * reach:
            return
        for j in range(self.at.active):
            if (first[j] or second[j]) and not self.at.x[j] and uniform(&self.rng) > forgetting:
                if (first[j] and second[j]) or random_word(&self.rng) >> 63:
                    self.at.move(j)
