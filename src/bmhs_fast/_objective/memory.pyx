"""A harmony search for costly evaluations.

It works in episodes. Each recalls a harmony from two members of the memory, disturbs it at random, and then adjusts
its pitch, a small move at a time, accepting worse ones ever less often. Only the last of these asks the function.
The episode's best replaces the worst member.

Unused room is worth nothing to the function, so plain annealing seldom saves up enough for one more item. Most
episodes therefore put a charge on room, which fades before they end.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport INT64_MAX, int64_t, uint64_t
from libc.string cimport memcpy

from bmhs_fast._objective.caller cimport LARGEST_BATCH, Caller, enqueue
from bmhs_fast._objective.estimates cimport Estimates, learn, promise
from bmhs_fast._objective.move cimport Move
from bmhs_fast._objective.neighbourhood cimport Neighbourhood
from bmhs_fast._objective.cache cimport Cached, ScoreCache, expect, score_in, settle, slot_of, take_on
from bmhs_fast._objective.trial cimport Trial, apply, may_lead, must_stop
from bmhs_fast._run.elites cimport Elites
from bmhs_fast._support.compat cimport highest_bit, load_shared
from bmhs_fast._support.rng cimport Rng, below, exponential, uniform

# Tuned on generated problems: quadratic knapsacks, covers, concave gains, groups and networks.
cdef double HEAT = 0.3  # the first temperature, at most, in `usual_loss`es
cdef double QUANTILE = 0.2  # of the losses of moves, which `usual_loss` follows
cdef double PATIENCE = 3  # turns without progress that end an episode, for each bit of a selection
cdef double MIXING = 0.7  # the share of episodes that start from two members
cdef double FORCING = 0.5  # the share that start by forcing in a bulky item
cdef double CHARGING = 0.8  # the share with a charge on room, of between half and all of its dual value
cdef double FADING = 1 / 3.0, UNCHARGED = 0.3  # shares of the patience: the charge fades, and then is gone
cdef double FOLLOWING = 0.1  # the step by which `usual_loss` moves: larger follows sooner, but less steadily

cdef enum:
    MEMBERS = 8
    WIDEST = 4  # doublings of the least number of items that a draw is among
    RIVALS = 3  # moves, of which the most promising is tried
    BLIND = 8  # one move in so many takes no notice of the estimates
    LEAST_BATCH = 8
    COMPILED_BATCH = 16  # at most. They are asked one by one, but their entries are fetched together


cdef inline int64_t in_order(double score) noexcept nogil:
    """A whole number that is ordered as the scores are."""
    cdef int64_t bits
    memcpy(&bits, &score, 8)
    return bits if bits >= 0 else bits ^ INT64_MAX


@cython.final
cdef class FunctionMemory:
    """With a compiled function, its course does not depend on what is remembered, nor therefore on other threads."""

    cdef readonly Trial trial
    cdef Caller caller
    cdef Neighbourhood nearby
    cdef Estimates gains
    cdef ScoreCache remembered
    cdef Rng* rng
    cdef readonly int64_t turns
    cdef int64_t lookups
    cdef public bint random_walk  # then it moves blindly and accepts any loss
    cdef readonly Elites elites
    cdef int64_t[::1] episode_best
    cdef Py_ssize_t bits  # the size of a selection, and some more

    # The episode.
    cdef double score, top_score, heat, usual_loss
    cdef double charged_share, charge  # for room: at first as a share of its dual value, and as it is now
    cdef int64_t stalls_at, patience
    cdef Py_ssize_t batch, least_batch, most_batch
    cdef Move moves[LARGEST_BATCH]
    cdef Cached* entries[LARGEST_BATCH]
    cdef double scores[LARGEST_BATCH]

    def __init__(self, task, ScoreCache remembered, uint64_t seed):
        self.trial, self.remembered = Trial(task), remembered
        self.caller, self.nearby = self.trial.caller, Neighbourhood(self.trial, task.model, seed)
        self.rng, self.elites = &self.nearby.rng, Elites(MEMBERS, self.trial.n)
        self.episode_best = np.zeros(self.trial.n + 1, np.int64)
        self.bits = 20 + int(np.frexp(task.model.upper)[1].sum())
        self.gains, self.most_batch = self.nearby.gains, COMPILED_BATCH if self.caller.compiled else self.caller.batch
        self.batch = self.least_batch = min(LEAST_BATCH, self.most_batch)
        self.top_score = NAN

    def start_from(self, x, double score=NAN):
        """Begin an episode at this feasible selection, whose score may be known."""
        cdef const int64_t[::1] padded = np.append(x, np.int64(0))
        cdef Cached* entry
        self.end_episode()
        self.trial.go_to(&padded[0])
        if score == score and take_on(self.remembered, self.trial.hash, &entry):
            settle(entry, score)
        self.begin_episode()

    def scatter(self):
        """Begin an episode far from here."""
        self.disturb(2 * self.trial.n)

    def collect_lookups(self):
        """How many selections it has come to since the last call, new or remembered."""
        lookups, self.lookups = self.lookups, 0
        return lookups

    def widen(self, int by):
        """Double the least number of items that a draw is among, or halve it."""
        self.gains.nearest = max(1, min(WIDEST, self.gains.nearest + by))

    def run(self, int64_t turns, int64_t most_evaluations):
        """Take so many turns; False if there is something to report sooner."""
        cdef int64_t until = self.turns + turns
        if self.caller.compiled:
            with nogil:
                self.improve(until, most_evaluations)
        else:
            self.improve(until, most_evaluations)
        return self.turns == until

    cdef void improve(self, int64_t until, int64_t most_evaluations) noexcept nogil:
        while self.turns < until and self.trial.evaluations < most_evaluations:
            if self.score == self.score and self.turns >= self.stalls_at:
                self.end_episode()
                self.improvise()
                self.begin_episode()
            if self.score != self.score:
                self.find_score()
            else:
                self.adjust(min(self.batch, until - self.turns, most_evaluations - self.trial.evaluations))
            if must_stop(self.trial):
                return

    cdef void improvise(self) noexcept nogil:
        """Recall a good member, go part of the way to another, perhaps force an item in, and move at random."""
        cdef Py_ssize_t one = below(self.rng, self.elites.count), other = below(self.rng, self.elites.count), j, _k
        cdef int64_t by
        if self.elites.values[other] > self.elites.values[one]:
            one, other = other, one
        self.trial.go_to(&self.elites.rows[one, 0])
        self.gains.rank()
        if uniform(self.rng) < MIXING:
            for j in range(self.trial.n):
                by = self.elites.rows[other, j] - self.trial.variables[j].x
                if by and self.elites.rows[one, j] == self.trial.variables[j].x and below(self.rng, 2):
                    if self.nearby.begin_with(self.moves, j, by):
                        self.nearby.make(self.moves)
        if uniform(self.rng) < FORCING and not self.nearby.force_in(self.moves):
            self.trial.go_to(&self.elites.rows[one, 0])
        self.disturb(below(self.rng, 2 + (self.trial.n >> below(self.rng, 1 + highest_bit(self.trial.n | 1)))))

    cdef void disturb(self, Py_ssize_t moves) noexcept nogil:
        cdef Py_ssize_t move
        cdef double clock = self.gains.clock, by_gain = self.gains.cost_by_gain, by_cost = self.gains.cost_by_cost
        for move in range(moves):
            if move % 4096 == 4095 and self.trial.watch.halted():
                break
            if self.gains.staleness > 4 * self.trial.n:
                self.gains.rank()
            if self.nearby.propose(self.moves, True):
                self.nearby.make(self.moves)
        self.gains.clock = min(self.gains.clock, clock + self.trial.n)
        self.gains.cost_by_gain, self.gains.cost_by_cost = by_gain, by_cost  # these were no items at the margin
        self.gains.rank()

    cdef void begin_episode(self) noexcept nogil:
        self.score, self.heat = NAN, HEAT * uniform(self.rng)
        self.charged_share = 0.5 + 0.5 * uniform(self.rng) if uniform(self.rng) < CHARGING else 0
        self.patience = <int64_t>(PATIENCE * (0.5 + uniform(self.rng)) * self.bits)
        self.stalls_at = self.turns + self.patience
        self.gains.rank()

    cdef void end_episode(self) noexcept nogil:
        self.leave()
        if self.top_score == self.top_score:
            self.elites.add(&self.episode_best[0], in_order(self.top_score), True)
        self.top_score = NAN

    cdef void find_score(self) noexcept nogil:
        """Of the selection as it stands: the move of no steps."""
        self.turns += 1
        self.moves[0].length, self.moves[0].hash = 0, self.trial.hash
        if self.find_scores(0, 1):
            self.score = self.scores[0]
            self.arrive()

    cdef bint choose(self, Move* chosen) noexcept nogil:
        """The most promising of a few moves, unless it is known to lose. Only Python is slow enough for that to pay."""
        cdef Move[RIVALS] rivals
        cdef double[RIVALS] promises
        cdef Py_ssize_t k, _try, best, count = 0
        cdef Cached* entry
        for _try in range(RIVALS):
            if self.nearby.propose(&rivals[count], False):
                expect(self.remembered, rivals[count].hash)
                promises[count] = promise(self.gains, &rivals[count]) - self.charge * rivals[count].cost
                count += 1
        for _try in range(count):
            best = 0
            for k in range(1, count):
                best = k if promises[k] > promises[best] else best
            entry, promises[best] = slot_of(self.remembered, rivals[best].hash), -INFINITY
            if entry.key == 0 or score_in(entry) - self.charge * rivals[best].cost > self.score:
                chosen[0] = rivals[best]
                return True
        return False

    cdef void adjust(self, Py_ssize_t tries) noexcept nogil:
        """Try so many moves from here, and accept the best unless it loses too much."""
        cdef Py_ssize_t k, _try, count = 0, best = -1, scored = 0
        cdef double score, left, best_score = -INFINITY
        cdef bint chosen, blindly
        if self.gains.staleness > self.trial.n + 20:
            self.gains.rank()
        self.turns += tries
        left = <double>(self.stalls_at - self.turns) / self.patience
        self.charge = self.charged_share * self.gains.dual * min(1, max(0, (left - UNCHARGED) / FADING))
        for _try in range(tries):
            blindly = (below(self.rng, BLIND) == 0) | self.random_walk
            if self.caller.compiled or blindly:
                chosen = self.nearby.propose(&self.moves[count], blindly)
            else:
                chosen = self.choose(&self.moves[count])
            expect(self.remembered, self.moves[count].hash)
            count += chosen
        while scored < count:
            k = min(count, scored + self.caller.batch)
            if not self.find_scores(scored, k):
                return
            scored = k
            if scored < count and must_stop(self.trial):
                break
        for k in range(scored):
            score = self.scores[k]
            learn(self.gains, &self.moves[k], score - self.score)
            if score < self.score:
                self.follow(self.score - score)
            score -= self.charge * self.moves[k].cost
            if score >= best_score:
                best, best_score = k, score
        score = INFINITY if self.random_walk else self.heat * self.usual_loss * left
        if best >= 0 and (best_score >= self.score or self.score - best_score < score * exponential(self.rng)):
            if self.scores[best] < self.score:
                self.leave()
            self.nearby.make(&self.moves[best])
            self.score, self.batch = self.scores[best], max(self.least_batch, self.batch // 2)
            self.arrive()
        else:
            self.batch = min(self.most_batch, self.batch + 2)

    cdef inline void follow(self, double loss) noexcept nogil:
        if self.usual_loss == 0:
            self.usual_loss = min(loss, 1e100)
        self.usual_loss *= 1 + FOLLOWING * (QUANTILE - (loss < self.usual_loss))

    cdef void arrive(self) noexcept nogil:
        if not self.score <= self.top_score:
            self.top_score, self.stalls_at = self.score, self.turns + self.patience

    cdef void leave(self) noexcept nogil:
        """Keep the selection if it is the episode's best."""
        if self.score == self.top_score:
            self.trial.copy_to(&self.episode_best[0])

    cdef inline bint find_scores(self, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        """Of these moves, in one call for those that are not remembered. The best is kept. False after an error."""
        cdef Py_ssize_t k, asked = 0
        cdef Py_ssize_t[LARGEST_BATCH] rows
        for k in range(start, stop):
            rows[k] = -1
            if take_on(self.remembered, self.moves[k].hash, &self.entries[k]):
                enqueue(self.caller, &self.moves[k])
                rows[k], asked = asked, asked + 1
        cdef bint succeeded = not asked or self.caller.evaluate()
        for k in range(start, stop):
            if rows[k] >= 0:
                settle(self.entries[k], self.caller.scores[rows[k]] if succeeded else -INFINITY)
        if not succeeded:
            return False
        self.trial.evaluations += asked
        self.lookups += stop - start
        for k in range(start, stop):
            while load_shared(&self.entries[k].score) == 0:  # another thread is asking
                pass
            self.scores[k] = score_in(self.entries[k])
            if may_lead(self.trial, self.scores[k]) and (rows[k] >= 0 or self.caller.compiled):
                apply(self.trial, &self.moves[k], 1)
                self.trial.keep(self.scores[k], rows[k])
                apply(self.trial, &self.moves[k], -1)
        return True
