"""A harmony search for costly evaluations.

It works in episodes. Each recalls a harmony from two members of the memory, disturbs it at random, and then adjusts
its pitch, a small move at a time, accepting worse ones ever less often. Only the last of these asks the function.
The episode's best replaces the worst member.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, NAN
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp, memcpy

from bmhs_fast._objective.caller cimport LARGEST_BATCH, Caller
from bmhs_fast._objective.mover cimport Move, Mover
from bmhs_fast._objective.remembered cimport Entry, Remembered, score_in, settle, slot_of, take_on
from bmhs_fast._objective.trial cimport Trial, may_lead
from bmhs_fast._support.compat cimport highest_bit, load_shared
from bmhs_fast._support.rng cimport Rng, below, exponential, uniform

# Tuned on generated quadratic knapsacks and networks.
cdef double HEAT = 0.3  # the first temperature, at most, in `usual_loss`es
cdef double QUANTILE = 0.2  # of the losses of moves, which `usual_loss` follows
cdef double PATIENCE = 3  # turns without progress that end an episode, for each bit of a selection
cdef double MIXING = 0.7  # the share of episodes that start from two members

cdef enum:
    MEMBERS = 8
    RIVALS = 3  # moves, of which the most promising is tried
    BLIND = 8  # one move in so many takes no notice of the beliefs
    LEAST_BATCH = 8


cdef inline void copy_move(Move* to, const Move* move) noexcept nogil:
    cdef Py_ssize_t k
    to.length = move.length
    for k in range(move.length):
        to.steps[k] = move.steps[k]


@cython.final
cdef class Voice:
    """With a compiled function, its course does not depend on what is remembered, nor therefore on other threads."""

    cdef readonly Trial trial
    cdef Caller caller
    cdef Mover mover
    cdef Remembered remembered
    cdef Rng* rng
    cdef readonly int64_t turns
    cdef int64_t[:, ::1] members  # and in the last row, the episode's best
    cdef double member_scores[MEMBERS]
    cdef bint unshared[MEMBERS]
    cdef Py_ssize_t member_count, bits  # the second is the size of a selection, and some more

    # The episode.
    cdef double score, top_score, heat, usual_loss
    cdef int64_t stalls_at, patience
    cdef Py_ssize_t batch
    cdef Move moves[LARGEST_BATCH]
    cdef Entry* entries[LARGEST_BATCH]

    def __init__(self, task, Remembered remembered, uint64_t seed):
        self.trial, self.remembered = Trial(task), remembered
        self.caller, self.mover = self.trial.caller, Mover(self.trial, task.model, seed)
        self.rng, self.members = &self.mover.rng, np.zeros((MEMBERS + 1, self.trial.n + 1), np.int64)
        self.bits = 20 + int(np.frexp(task.model.upper)[1].sum())
        self.batch, self.top_score = min(LEAST_BATCH, self.caller.batch), NAN

    def start_from(self, x, double score=NAN):
        """Begin an episode at this feasible selection, whose score may be known."""
        cdef const int64_t[::1] padded = np.append(x, np.int64(0))
        cdef Entry* entry
        self.end_episode()
        self.trial.go_to(&padded[0])
        if score == score and take_on(self.remembered, self.trial.hash, &entry):
            settle(entry, score)
        self.begin_episode()

    def scatter(self):
        """Begin an episode far from here."""
        self.disturb(2 * self.trial.n)

    def share_with(self, others):
        """Pass on the members that it has found since the last call."""
        cdef Voice other
        cdef Py_ssize_t k
        for k in range(self.member_count):
            if self.unshared[k]:
                self.unshared[k] = False
                for other in others:
                    other.update_memory(&self.members[k, 0], self.member_scores[k], False)

    def run(self, int64_t until, int64_t most_evaluations, bint in_charge):
        """Go on until so many turns in all, or until there is something to report."""
        if self.caller.compiled:
            with nogil:
                self.play(until, most_evaluations, in_charge)
        else:
            self.play(until, most_evaluations, in_charge)

    cdef void play(self, int64_t until, int64_t most_evaluations, bint in_charge) noexcept nogil:
        while self.turns < until and self.trial.evaluations < most_evaluations:
            if self.score == self.score and self.turns >= self.stalls_at:
                self.end_episode()
                self.improvise()
                self.begin_episode()
            if self.score != self.score:
                self.find_score()
            else:
                self.adjust(min(self.batch, until - self.turns, most_evaluations - self.trial.evaluations))
            if self.trial.must_stop(in_charge):
                return

    cdef void improvise(self) noexcept nogil:
        """Recall a good member, go part of the way to another, and make some moves at random."""
        cdef Py_ssize_t one = below(self.rng, self.member_count), other = below(self.rng, self.member_count), j, _k
        cdef int64_t by
        if self.member_scores[other] > self.member_scores[one]:
            one, other = other, one
        self.trial.go_to(&self.members[one, 0])
        self.mover.rank()
        if uniform(self.rng) < MIXING:
            for j in range(self.trial.n):
                by = self.members[other, j] - self.trial.variables[j].x
                if by and self.members[one, j] == self.trial.variables[j].x and below(self.rng, 2):
                    if self.mover.begin_with(j, by):
                        self.mover.commit(&self.mover.move)
        self.disturb(below(self.rng, 2 + (self.trial.n >> below(self.rng, 1 + highest_bit(self.trial.n | 1)))))

    cdef void disturb(self, Py_ssize_t moves) noexcept nogil:
        cdef Py_ssize_t _k
        cdef double clock = self.mover.clock, by_gain = self.mover.cost_by_gain, by_cost = self.mover.cost_by_cost
        for _k in range(moves):
            if self.mover.staleness > 4 * self.trial.n:
                self.mover.rank()
            if self.mover.propose(True):
                self.mover.commit(&self.mover.move)
        self.mover.clock = min(self.mover.clock, clock + self.trial.n)
        self.mover.cost_by_gain, self.mover.cost_by_cost = by_gain, by_cost  # these were no items at the margin
        self.mover.rank()

    cdef void begin_episode(self) noexcept nogil:
        self.score, self.heat = NAN, HEAT * uniform(self.rng)
        self.patience = <int64_t>(PATIENCE * (0.5 + uniform(self.rng)) * self.bits)
        self.stalls_at = self.turns + self.patience
        self.mover.rank()

    cdef void end_episode(self) noexcept nogil:
        if self.top_score == self.top_score:
            self.update_memory(&self.members[MEMBERS, 0], self.top_score, True)
        self.top_score = NAN

    cdef void update_memory(self, const int64_t* x, double score, bint own) noexcept nogil:
        cdef Py_ssize_t k, worst = 0
        for k in range(self.member_count):
            if self.member_scores[k] == score and memcmp(x, &self.members[k, 0], 8 * self.trial.n) == 0:
                return
            if self.member_scores[k] < self.member_scores[worst]:
                worst = k
        if self.member_count < MEMBERS:
            worst, self.member_count = self.member_count, self.member_count + 1
        elif score < self.member_scores[worst]:
            return
        memcpy(&self.members[worst, 0], x, 8 * self.trial.n)
        self.member_scores[worst], self.unshared[worst] = score, own

    cdef void find_score(self) noexcept nogil:
        """Of the selection as it stands: the move of no steps."""
        self.turns += 1
        self.moves[0].length = 0
        cdef bint is_new = self.submit(0)
        if self.evaluate(is_new):
            self.score = self.outcome(0, is_new)
            self.arrive()

    cdef bint choose(self, Move* chosen) noexcept nogil:
        """Make the most promising of a few moves. Only a function in Python is slow enough for that to pay."""
        cdef bint blindly = below(self.rng, BLIND) == 0
        cdef double promise, most = -INFINITY
        cdef Entry* entry
        cdef int _rival
        if blindly or self.caller.compiled:
            if not self.mover.propose(blindly):
                return False
            copy_move(chosen, &self.mover.move)
            return True
        chosen.length = 0
        for _rival in range(RIVALS):
            if self.mover.propose(False):
                promise = self.mover.promise(&self.mover.move)
                if promise > most:
                    entry = slot_of(self.remembered, self.trial.hash)
                    if entry.key == 0 or score_in(entry) > self.score:
                        most = promise
                        copy_move(chosen, &self.mover.move)
                self.mover.apply(&self.mover.move, -1)
        self.mover.apply(chosen, 1)
        return chosen.length > 0

    cdef void adjust(self, Py_ssize_t tries) noexcept nogil:
        """Try so many moves from here, and accept the best unless it loses too much."""
        cdef Py_ssize_t k, _try, count = 0, best = -1, row = 0
        cdef uint64_t new = 0
        cdef double score, best_score = -INFINITY
        if self.mover.staleness > self.trial.n + 20:
            self.mover.rank()
        self.turns += tries
        for _try in range(tries):
            if self.choose(&self.moves[count]):
                new |= <uint64_t>self.submit(count) << count
                self.mover.apply(&self.moves[count], -1)
                count += 1
        if not self.evaluate(new):
            return
        for k in range(count):
            score = self.outcome(k, new >> k & 1, row)
            row += new >> k & 1
            self.mover.learn(&self.moves[k], score - self.score)
            if score < self.score:
                self.follow(self.score - score)
            if score >= best_score:
                best, best_score = k, score
        score = self.heat * self.usual_loss * (self.stalls_at - self.turns) / self.patience
        if best >= 0 and (best_score >= self.score or self.score - best_score < score * exponential(self.rng)):
            self.mover.apply(&self.moves[best], 1)
            self.mover.commit(&self.moves[best])
            self.score, self.batch = best_score, max(min(LEAST_BATCH, self.caller.batch), self.batch // 2)
            self.arrive()
        else:
            self.batch = min(self.caller.batch, self.batch + 2)

    cdef inline void follow(self, double loss) noexcept nogil:
        if self.usual_loss == 0:
            self.usual_loss = min(loss, 1e100)
        self.usual_loss *= 1 + 0.1 * (QUANTILE - (loss < self.usual_loss))

    cdef void arrive(self) noexcept nogil:
        if not self.score <= self.top_score:
            self.top_score, self.stalls_at = self.score, self.turns + self.patience
            self.trial.copy_to(&self.members[MEMBERS, 0])

    cdef inline bint submit(self, Py_ssize_t k) noexcept nogil:
        """Queue the selection as the k-th of a batch; False if it is remembered."""
        if not take_on(self.remembered, self.trial.hash, &self.entries[k]):
            return False
        self.caller.enqueue()
        return True

    cdef inline bint evaluate(self, uint64_t new) noexcept nogil:
        """Ask about those of the batch that are new. False after an error."""
        cdef Py_ssize_t k = 0, row = 0
        cdef bint fine = not new or self.caller.evaluate()
        while new:
            if new & 1:
                settle(self.entries[k], self.caller.scores[row] if fine else -INFINITY)
                row += 1
            new, k = new >> 1, k + 1
        self.trial.evaluations += row * fine
        return fine

    cdef inline double outcome(self, Py_ssize_t k, bint is_new, Py_ssize_t row=0) noexcept nogil:
        """The score after the k-th move, which is kept if it is the best."""
        while load_shared(&self.entries[k].score) == 0:  # another thread is asking
            pass
        cdef double score = score_in(self.entries[k])
        if may_lead(self.trial, score) and (is_new or self.caller.compiled):
            self.mover.apply(&self.moves[k], 1)
            self.trial.keep(score, row)
            self.mover.apply(&self.moves[k], -1)
        return score
