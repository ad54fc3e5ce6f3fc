"""Every feasible selection, once: first to count them, and then to ask the function about each."""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from bmhs_fast._model.domain cimport Domain
from bmhs_fast._objective.caller cimport Caller, enqueue
from bmhs_fast._objective.move cimport Move
from bmhs_fast._objective.neighbourhood cimport Neighbourhood
from bmhs_fast._objective.cache cimport Cached, ScoreCache, take_on
from bmhs_fast._objective.trial cimport Trial, may_lead, must_stop
from bmhs_fast._support.rng cimport Rng, below, seed_rng, uniform

cdef enum:
    DIVES = 9
    SLICE = 50000  # of work, between two looks at the clock


@cython.final
cdef class Listing:
    """The task's variables are the first of `model`. Those from `first_total` on, but for the rules' helpers, tell
    selections apart: they are decided first, and one way to complete them is enough. Depth first, each at its least
    value or above it.
    """

    cdef readonly Trial trial
    cdef Caller caller
    cdef Domain domain
    cdef Py_ssize_t n, first_total, visible, depth
    cdef Py_ssize_t[::1] places, marks  # for each depth: the variable's place in the order, and the domain's trail
    cdef int64_t[:, ::1] queued
    cdef object known
    cdef bint at_leaf
    cdef readonly int64_t count
    cdef readonly bint done

    def __init__(self, task, model, Py_ssize_t first_total):
        self.trial = Trial(task)
        self.domain = Domain(model)
        self.n = model.n
        self.first_total = first_total
        self.caller, self.visible = self.trial.caller, task.run.visible
        self.places, self.marks = np.zeros((2, self.n + 1), np.intp)
        self.queued = np.zeros((self.caller.batch, self.n + 1), np.int64)
        self.rewind(None)

    def rewind(self, known):
        """Start again. The selection `known` will not be asked about."""
        self.domain = Domain(self.domain.model)
        self.depth = 0
        self.count = 0
        self.at_leaf = False
        self.done, self.known = not self.domain.propagate(), None
        if known is not None:
            self.known = np.append(known, np.int64(0))

    @property
    def work(self):
        return self.domain.work

    cdef inline Py_ssize_t variable_at(self, Py_ssize_t place) noexcept nogil:
        return place + self.first_total - (self.n if place + self.first_total >= self.n else 0)

    cdef inline bint is_decided(self, Py_ssize_t j) noexcept nogil:
        return self.domain.low[j] == self.domain.high[j]

    def is_surely_more_than(self, double count, uint64_t seed):
        """By Knuth's estimate from random dives. Each is a thousand times too high once in a thousand, at most."""
        cdef Domain domain = self.domain
        cdef Py_ssize_t mark = domain.trail_size, place, j, taken = 0
        cdef int64_t span, chosen
        cdef double estimate, chance
        cdef int dive, above = 0
        cdef Rng rng
        seed_rng(&rng, &seed)
        if not self.done:
            for dive in range(DIVES):
                chance = 0.5 if dive % 3 == 0 else (taken + 1.0) / (self.n + 2)
                estimate = 1
                taken = 0
                for place in range(self.n):
                    j = self.variable_at(place)
                    span = domain.high[j] - domain.low[j]
                    if span:
                        chosen = below(&rng, min(span, INT64_MAX - 1) + 1) if span > 1 else uniform(&rng) < chance
                        if place < self.visible:
                            estimate *= span + 1.0 if span > 1 else 1 / chance if chosen else 1 / (1 - chance)
                        domain.tighten(j, domain.low[j] + chosen, domain.low[j] + chosen)
                        if not domain.propagate():
                            estimate = 0
                            break
                    taken += domain.low[j] > 0
                above += estimate > 1000 * count
                domain.undo(mark)
        return above >= 3

    def reaches_more_than(self, task, start, Py_ssize_t count):
        """Whether a random walk does, before it mostly meets what it has seen. It knows none of the dead ends."""
        cdef Trial trial = Trial(task)
        cdef Neighbourhood nearby = Neighbourhood(trial, task.model, task.run.settings.seed)
        cdef const int64_t[::1] padded = np.append(start, np.int64(0))
        cdef ScoreCache seen = ScoreCache(62)
        cdef Py_ssize_t found = 0, turns = 0
        cdef Cached* entry
        cdef Move move
        seen.reserve(count + 1)
        trial.go_to(&padded[0])
        nearby.gains.rank()
        with nogil:
            while found <= count and turns < 200 + 8 * found and not must_stop(trial):
                turns += 1
                if nearby.gains.staleness > 4 * trial.n:
                    nearby.gains.rank()
                if nearby.propose(&move, True):
                    nearby.make(&move)
                    found += take_on(seen, trial.hash, &entry)
        return found > count

    cdef bint find_next(self, int64_t until) noexcept nogil:
        """False at the end, or after so much work."""
        cdef Py_ssize_t place = self.places[self.depth - 1] if self.depth else 0, j
        cdef bint stuck = self.at_leaf or self.domain.broken
        while self.at_leaf and self.depth and self.places[self.depth - 1] >= self.visible:
            self.depth -= 1
        self.at_leaf = False
        while not self.done and not self.domain.out_of_memory:
            if stuck:
                self.done = self.depth == 0
                if self.done:
                    break
                self.depth -= 1
                place = self.places[self.depth]
                j = self.variable_at(place)
                self.domain.undo(self.marks[self.depth])
                self.domain.tighten(j, self.domain.low[j] + 1, self.domain.high[j])
            else:
                while place < self.n and self.is_decided(self.variable_at(place)):
                    place += 1
                if place == self.n:
                    self.at_leaf, self.count = True, self.count + 1
                    return True
                j = self.variable_at(place)
                self.places[self.depth], self.marks[self.depth] = place, self.domain.trail_size
                self.depth += 1
                self.domain.tighten(j, self.domain.low[j], self.domain.low[j])
            stuck = not self.domain.propagate()
            if self.domain.work >= until:
                break
        return False

    def count_on(self, int64_t most, int64_t work):
        """Until there are more than `most`, or for about so much work."""
        cdef int64_t until = self.domain.work + work
        with nogil:
            while self.count <= most and self.find_next(until) and self.domain.work < until:
                pass
        if self.domain.out_of_memory:
            raise MemoryError("not enough memory to list the selections")

    def evaluate_on(self, int64_t most):
        """Ask about up to so many more, or until there is something to report."""
        cdef const int64_t[::1] known = self.known
        if self.caller.compiled:
            with nogil:
                self.ask(most, &known[0] if known is not None else NULL)
        else:
            self.ask(most, &known[0] if known is not None else NULL)
        if self.domain.out_of_memory:
            raise MemoryError("not enough memory to list the selections")

    cdef void ask(self, int64_t most, const int64_t* known) noexcept nogil:
        cdef Py_ssize_t count, k
        while not self.done and not self.domain.out_of_memory and self.trial.evaluations < most:
            count = 0
            while count < min(self.caller.batch, most - self.trial.evaluations):
                if not self.find_next(self.domain.work + SLICE):
                    break
                if not (known and self.is_at(known)):
                    self.trial.go_to(&self.domain.low[0] if self.n else NULL)
                    self.trial.copy_to(&self.queued[count, 0])
                    enqueue(self.caller, NULL)
                    count += 1
            if count and self.caller.evaluate():
                self.trial.evaluations += count
                for k in range(count):
                    if may_lead(self.trial, self.caller.scores[k]):
                        self.trial.go_to(&self.queued[k, 0])
                        self.trial.keep(self.caller.scores[k], k)
            if must_stop(self.trial):
                return

    cdef bint is_at(self, const int64_t* totals) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.first_total, self.first_total + self.visible):
            if self.domain.low[j] != totals[j - self.first_total]:
                return False
        return True
