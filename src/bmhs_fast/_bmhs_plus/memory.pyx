"""One harmony memory of BMHS+.

It searches in episodes. Each fixes most items as a good known selection has them, frees a core of those
nearest the margin plus a random draw of the others, and improves a fresh memory until that stalls.

Members may be slightly overweight, at a penalty: with many constraints the feasible selections are too
few and too far apart to move among. Repair does not change a harmony, but looks around it for the
feasible selections that are the search's results. Some episodes are a tabu walk instead, from a known selection.
"""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint64_t
from libc.string cimport memcpy

from bmhs_fast._support.compat cimport MIXER, bit, count_bits, highest_bit, holds, lowest_bit
from bmhs_fast._support.cpu cimport Harmony, aligned_zeros
from bmhs_fast._support.heap cimport Rank, push, rescore_worst
from bmhs_fast._bmhs_plus.core cimport CoreProblem
from bmhs_fast._bmhs_plus.tabu cimport TabuWalk
from bmhs_fast._support.rng cimport Rng, below, random_word, seed_rng, uniform
from bmhs_fast._run.elites cimport Elites
from bmhs_fast._run.watch cimport Watch

# Tuned on Chu and Beasley's class of problems; results change little within a factor of two of each.
cdef double MARKUP = 1.4  # of excess over its dual value, at ten constraints
cdef double REACH = 1.0  # the scale of the ranks drawn for a core, as a multiple of its size
cdef double WIDENING = 0.8  # of that scale, at most, for each doubling of the fruitless episodes
cdef double FROM_ELITES = 0.5  # the share of episodes whose memory starts with the elites
cdef double NEAR_MISS = 1.3  # how far below the worst member harmonies are repaired, in the memory's spread
cdef double UNPAIRED = 0.05  # the share of harmonies that may change the number of items
cdef double LOOSE_EPISODES = 0.1  # in these, half may, which suits items of very different sizes
cdef double WALKING = 0.6  # the share of the effort that goes into walks, from 24 constraints up
cdef double RECOUNT = 0.15  # the share of walks that start with one item more or fewer

cdef enum:
    ELITES = 24
    PATIENCE = 60  # harmonies a member without a new top score, after which an episode ends
    WARM_UP = 20  # harmonies a member before repair is worth its cost
    WALK_PATIENCE = 300  # steps without a new incumbent
    RIVALS = 8  # elites, of which a walk starts from the best; for a memory they are two
    BLENDED = 3  # elites whose differences from the centre are freed in an episode that starts from elites
    POLL = 1 << 18  # of the core's effort


cdef inline uint64_t rotated(uint64_t word, int by) noexcept nogil:
    return word << (by & 63) | word >> (-by & 63)


cdef inline uint64_t paired(uint64_t changes, uint64_t held, int start) noexcept nogil:
    """As many of the changes as leave the number of items as it is, counting from bit `start`."""
    cdef uint64_t leaving = rotated(changes & held, start), entering = rotated(changes & ~held, start)
    while leaving and entering:
        leaving &= leaving - 1
        entering &= entering - 1
    return changes ^ rotated(leaving | entering, 64 - start)


@cython.final
cdef class CoreMemory:
    cdef CoreProblem core
    cdef TabuWalk walk
    cdef bint walking
    cdef int64_t walked  # the effort that went into walks
    cdef Rng rng
    cdef Py_ssize_t n, words, hms, core_size
    cdef int flips
    cdef uint64_t extra_flip, opposition  # chances, out of 2**16
    cdef bint repairs
    cdef const uint64_t[::1] favoured

    cdef readonly Elites elites  # as bit sets of the whole problem; the memory needs one before it can run
    cdef uint64_t[::1] scratch
    cdef readonly int64_t found_at, harmonies, episodes
    cdef int64_t fruitless, record
    cdef double boost

    # The episode.
    cdef Harmony[::1] members
    cdef int32_t[:, ::1] slacks  # one row a member, and one for the new harmony
    cdef Rank[::1] ranks
    cdef uint64_t[::1] seen  # by hash: keeps duplicates out of the memory, and saves repairing them again
    cdef int hash_shift, item_count
    cdef Py_ssize_t filled, seeded
    cdef uint64_t unpaired  # the chance, out of 2**16, that a harmony may change the number of items
    cdef double score_per_value, score_per_excess
    cdef int64_t top_score, bar, began, stalls_at, incumbent_at

    def __init__(self, ranking, method, uint64_t seed):
        self.core = CoreProblem(ranking)
        self.walk = TabuWalk(self.core) if method.repair else None
        seed_rng(&self.rng, &seed)
        self.n = len(ranking.values)
        self.words = len(ranking.favoured)
        self.favoured = ranking.favoured
        self.hms = method.hms
        self.core_size = min(method.core, self.n)
        self.repairs = method.repair
        self.flips = int(method.flips)
        self.extra_flip = int(method.flips % 1 * 2**16)
        self.opposition = int(method.opposition * 2**16)
        self.elites = Elites(ELITES, self.words)
        self.scratch = np.zeros(self.words, np.uint64)
        self.boost = 1
        self.members = np.zeros(self.hms, [("bits", np.uint64), ("value", np.int64)])
        self.slacks = aligned_zeros((self.hms + 1, self.core.core.stride), np.int32)
        self.ranks = np.zeros(self.hms, [("score", np.int64), ("member", np.intp)])
        self.hash_shift = 58 - highest_bit(self.hms)
        self.seen = np.zeros(<Py_ssize_t>1 << (64 - self.hash_shift), np.uint64)

    @property
    def work(self):
        return self.core.effort // 50

    @property
    def core_items(self):
        return [self.core.items[k] for k in range(self.core.size)]

    def run(self, int64_t harmonies, Watch watch):
        """Improvise so many harmonies; False if the watch stops it."""
        cdef int64_t until = self.harmonies + harmonies
        with nogil:
            while self.harmonies < until and not watch.halted():
                if self.harmonies >= self.stalls_at:
                    self.next_episode()
                if self.walking:
                    self.walk_on(until, self.core.effort + POLL)
                elif self.filled < self.hms and (self.filled < 2 or self.harmonies - self.began < 2 * self.hms):
                    self.invent()
                else:
                    self.improvise(min(until, self.stalls_at), self.core.effort + POLL)
            if self.core.fixed_value + self.core.incumbent.value > self.elites.best_value:
                self.keep_incumbent()
        return self.harmonies == until

    cdef void improvise(self, int64_t until, int64_t most_effort) noexcept nogil:
        """Mix two members bit by bit, and flip a few bits. The opposite takes the bits that were passed over."""
        cdef int32_t* slack = &self.slacks[self.hms, 0]
        cdef Harmony harmony
        cdef uint64_t word, coins, mixed, changes
        cdef Py_ssize_t first, second, _k
        cdef int32_t excess
        cdef bint opposing = False
        first = second = mixed = 0
        while self.harmonies < until and self.core.effort < most_effort:
            coins = random_word(&self.rng)
            if opposing:
                first, opposing = second, False
            else:
                word = random_word(&self.rng)
                first = ((word >> 40) * self.filled) >> 24
                second = (((word >> 16) & 0xFFFFFF) * self.filled) >> 24
                opposing = (word & 0xFFFF) < self.opposition
                mixed = (self.members[first].bits ^ self.members[second].bits) & random_word(&self.rng)
            changes = mixed
            for _k in range(self.flips + ((coins & 0xFFFF) < self.extra_flip)):
                changes ^= bit(below(&self.rng, self.core.size))
            harmony = self.members[first]
            if coins >> 48 >= self.unpaired:
                changes = paired(changes, harmony.bits, (coins >> 32) & 63)
            excess = self.core.exchange(&harmony, changes, &self.slacks[first, 0], slack)
            self.consider(&harmony, excess)

    cdef void walk_on(self, int64_t until, int64_t most_effort) noexcept nogil:
        self.walked -= self.core.effort
        while self.harmonies < min(until, self.stalls_at) and self.core.effort < most_effort:
            self.harmonies += 1
            if self.walk.step(&self.rng):
                self.incumbent_at, self.stalls_at = self.harmonies, self.harmonies + WALK_PATIENCE
        self.walked += self.core.effort

    cdef void invent(self) noexcept nogil:
        """A first member: an elite, or the LP's choice with a quarter of its bits flipped."""
        cdef Py_ssize_t number = self.harmonies - self.began, size = self.core.size
        cdef Harmony harmony
        cdef uint64_t bits
        if number < self.seeded:
            bits = self.core.project(self.elite(number))
        else:
            bits = self.core.project(&self.favoured[0])
            bits ^= (random_word(&self.rng) & random_word(&self.rng)) >> (64 - size)
            while count_bits(bits) > self.item_count:
                bits &= ~bit(below(&self.rng, size))
            while count_bits(bits) < self.item_count:
                bits |= bit(below(&self.rng, size))
            if self.filled == 1:  # with all items or none, that count allows only one harmony
                bits ^= bit(below(&self.rng, size))
        self.consider(&harmony, self.core.evaluate(&harmony, bits, &self.slacks[self.hms, 0]))

    cdef inline void consider(self, const Harmony* harmony, int32_t excess) noexcept nogil:
        """Count a new harmony, whose slack is in the last row, and let it into the memory if it is good."""
        self.harmonies += 1
        self.core.effort += 100
        cdef int64_t score = <int64_t>(self.score_per_value * harmony.value - self.score_per_excess * excess)
        if (excess == 0) & (harmony.value > self.core.incumbent.value):
            self.core.set_incumbent(harmony)
            self.incumbent_at = self.harmonies
        if score > self.bar:
            self.update_memory(harmony, excess, score)

    cdef void update_memory(self, const Harmony* harmony, int32_t excess, int64_t score) noexcept nogil:
        cdef Py_ssize_t member = (harmony.bits * MIXER) >> self.hash_shift
        cdef int64_t age = self.harmonies - self.began, best_yet = self.core.incumbent.value
        if self.seen[member] == ~harmony.bits:
            return
        self.seen[member] = ~harmony.bits
        if self.repairs and (age > WARM_UP * self.hms or self.episodes == 1):
            self.core.repair(harmony, &self.slacks[self.hms, 0], excess == 0)
            if self.core.incumbent.value > best_yet:
                self.incumbent_at = self.harmonies
        if self.filled < self.hms:
            member = self.filled
            self.filled += 1
            push(&self.ranks[0], member, score)
        elif score > self.ranks[0].score:
            member = self.ranks[0].member
            rescore_worst(&self.ranks[0], self.hms, score)
        else:
            return
        self.members[member] = harmony[0]
        self.core.effort += 200 + self.core.per_flip
        memcpy(&self.slacks[member, 0], &self.slacks[self.hms, 0], 4 * self.core.core.stride)
        if score > self.top_score:
            self.top_score, self.stalls_at = score, self.harmonies + PATIENCE * self.hms
            self.core.repaired = excess == 0
        if self.filled == self.hms:
            # Once the memory has settled, harmonies a little below its worst are worth repairing too.
            self.bar = self.ranks[0].score
            if age > 2 * WARM_UP * self.hms:
                self.bar -= <int64_t>(NEAR_MISS * (self.top_score - self.bar))

    cdef void next_episode(self) noexcept nogil:
        self.keep_incumbent()
        if self.episodes and self.repairs and not self.walking:  # a memory that settled far from feasibility
            self.boost = max(1, self.boost / 1.2) if self.core.repaired else min(1e3, 2 * self.boost)  # pays more
        self.fruitless = 0 if self.elites.best_value > self.record else self.fruitless + (not self.walking)
        self.record = self.elites.best_value
        self.episodes += 1
        self.core.effort += 20000 + 30 * self.words
        cdef double share = WALKING * min(1, self.core.m / 24.0)
        self.walking = self.repairs and self.episodes > 2 and self.walked < share * self.core.effort

        cdef Py_ssize_t centre = below(&self.rng, self.elites.count), other, _k
        for _k in range(RIVALS - 1 if self.walking else 1):
            other = below(&self.rng, self.elites.count)
            if self.elites.values[other] > self.elites.values[centre]:
                centre = other
        cdef bint from_elites = self.elites.count > 4 and not self.walking and uniform(&self.rng) < FROM_ELITES
        self.seeded = self.elites.count if from_elites else 0
        self.choose_core(self.elite(centre))
        if self.walking:
            self.begin_walk(self.core.project(self.elite(centre)))
        else:
            self.begin_memory(self.core.project(self.elite(centre)))

    cdef void begin_walk(self, uint64_t centre) noexcept nogil:
        if uniform(&self.rng) < RECOUNT:
            centre ^= bit(below(&self.rng, self.core.size))
        self.walk.begin(centre, self.markup())
        self.incumbent_at = self.harmonies + 1
        self.stalls_at = self.harmonies + WALK_PATIENCE

    cdef void begin_memory(self, uint64_t centre) noexcept nogil:
        self.core.effort += 16 * self.hms

        # Good selections have about the same number of items, and swaps keep to it; try the neighbours too.
        self.item_count = count_bits(centre)
        if not self.seeded and uniform(&self.rng) < 0.5:
            self.item_count = max(0, min(self.core.size, self.item_count + 2 * below(&self.rng, 2) - 1))
        cdef bint loose = self.episodes <= 2 or uniform(&self.rng) < LOOSE_EPISODES
        self.unpaired = <uint64_t>(65536 * (0.5 if loose else UNPAIRED))

        cdef double markup = self.boost * self.markup()
        self.score_per_value = 1e15 / self.core.value_sum
        self.score_per_excess = min(1e9, self.score_per_value * markup * self.core.value_per_excess)
        self.filled = 0
        self.seen[:] = 0
        self.top_score = self.bar = INT64_MIN
        self.began, self.stalls_at = self.harmonies, self.harmonies + PATIENCE * self.hms

    cdef double markup(self) noexcept nogil:
        """Excess costs more than its dual value, and more so the more constraints there are to keep at once."""
        return (1 + MARKUP * sqrt(self.core.m / 10.0)) * (0.8 + 0.5 * uniform(&self.rng))

    cdef void choose_core(self, const uint64_t* centre) noexcept nogil:
        self.core.clear()
        self.release_differences(centre, &self.favoured[0], 0 if self.walking else self.core_size // 2)
        cdef int _k
        if self.seeded:
            for _k in range(BLENDED):
                self.release_differences(centre, self.elite(below(&self.rng, self.elites.count)), self.core_size)

        # Ranks from a heavy-tailed distribution, so that any item can come up. It widens as the search stalls.
        cdef double widening = 0 if self.walking else WIDENING * uniform(&self.rng) * highest_bit(1 + self.fruitless)
        cdef double rank
        cdef Py_ssize_t item
        while self.core.size < self.core_size:
            rank = REACH * self.core_size * (1 + widening) * (1 / sqrt(sqrt(1 - uniform(&self.rng))) - 1)
            if uniform(&self.rng) * self.core_size * 64 < min(64, self.fruitless):
                rank = uniform(&self.rng) * self.n  # up to one item an episode from anywhere
            item = <Py_ssize_t>rank if rank < self.n else 0
            while holds(&self.core.free[0], item):
                item = item + 1 if item + 1 < self.n else 0
            self.core.release(item)
        self.core.fix_the_rest(centre)

    cdef void release_differences(self, const uint64_t* a, const uint64_t* b, Py_ssize_t most) noexcept nogil:
        """Free the items in which two selections differ, until the core has `most`."""
        cdef Py_ssize_t k, word, start = below(&self.rng, self.words)
        cdef int turn = below(&self.rng, 64)
        cdef uint64_t rest
        for k in range(self.words):
            word = (start + k) % self.words
            rest = rotated(a[word] ^ b[word], turn)
            while rest and self.core.size < most:
                self.core.release(64 * word + ((lowest_bit(rest) - turn) & 63))
                rest &= rest - 1

    cdef void keep_incumbent(self) noexcept nogil:
        cdef int64_t value = self.core.fixed_value + self.core.incumbent.value
        if self.core.incumbent.value >= 0:
            if value > self.elites.best_value:
                self.found_at = self.incumbent_at
            self.core.write_incumbent(&self.scratch[0])
            self.elites.add(&self.scratch[0], value, True)

    cdef inline const uint64_t* elite(self, Py_ssize_t k) noexcept nogil:
        return <const uint64_t*>&self.elites.rows[k, 0]
