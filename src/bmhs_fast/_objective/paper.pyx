"""BMHS as published, on a function. Nothing is known of a harmony before it is evaluated, so every one is."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._objective.caller cimport Caller, enqueue
from bmhs_fast._objective.trial cimport Trial, must_stop, shift
from bmhs_fast._support.rng cimport Rng, below, seed_rng, uniform
from bmhs_fast._support.schedule cimport TIMED_STEPS, Schedule, par_at

cdef enum:
    REDRAWS = 100


@cython.final
cdef class PaperLoop:
    cdef readonly Trial trial
    cdef Caller caller
    cdef Rng rng
    cdef Py_ssize_t n, hms, filled, best, selected_count, too_heavy
    cdef double hmcr, par_min, par_max
    cdef Schedule schedule
    cdef int64_t iteration, budget
    cdef bint timed, warm
    cdef uint8_t[:, ::1] memory
    cdef double[::1] scores
    cdef int32_t[::1] holders  # how many members hold each item
    cdef Py_ssize_t[::1] selected

    def __init__(self, task, method, initial):
        settings, self.trial = task.run.settings, Trial(task)
        self.caller = self.trial.caller
        self.n = task.run.items
        self.hms = method.hms
        self.hmcr = method.hmcr
        self.par_min, self.par_max = method.par_min, method.par_max
        self.schedule = <Schedule><int>method.schedule_number
        cdef uint64_t seed = settings.seed
        seed_rng(&self.rng, &seed)
        self.timed, self.warm = settings.iterations is None, initial is not None
        self.budget = INT64_MAX if self.timed else settings.iterations
        self.memory = np.zeros((self.hms, self.n + 1), np.uint8)
        self.scores = np.full(self.hms, -INFINITY)
        self.holders = np.zeros(self.n + 1, np.int32)
        self.selected = np.zeros(self.n + 1, np.intp)
        cdef const int64_t[::1] start
        if self.warm:
            start = np.append(initial, np.int64(0))
            self.trial.go_to(&start[0])

    @property
    def done(self):
        return self.filled == self.hms and self.iteration >= self.budget

    def run(self):
        """Go on to the end, or until there is something to report."""
        if self.caller.compiled:
            with nogil:
                self.loop()
        else:
            self.loop()

    cdef void loop(self) noexcept nogil:
        cdef int _redraw
        cdef bint is_first
        while self.filled < self.hms or self.iteration < self.budget:
            is_first = self.filled < self.hms
            if not is_first:
                self.iteration += 1
                self.improvise(self.hmcr, self.par())
            elif self.filled or not self.warm:
                for _redraw in range(1 + REDRAWS):
                    self.improvise(0, 0)
                    if not (self.trial.violations or self.too_heavy):
                        break
            self.repair()
            enqueue(self.caller, NULL)
            if not self.caller.evaluate():
                return
            self.trial.evaluations += not is_first
            self.update_memory(self.caller.scores[0])
            self.trial.pausing |= self.caller.scores[0] > self.trial.best_score
            self.trial.keep(self.caller.scores[0], 0)
            if must_stop(self.trial):
                return

    cdef double par(self) noexcept nogil:
        cdef double share = min(1.0, self.trial.watch.elapsed() / self.trial.watch.limit) if self.timed else 0
        if self.timed:
            return par_at(self.schedule, self.par_min, self.par_max, 1 + share * (TIMED_STEPS - 1), TIMED_STEPS)
        return par_at(self.schedule, self.par_min, self.par_max, <double>self.iteration, <double>self.budget)

    cdef void improvise(self, double hmcr, double par) noexcept nogil:
        """Each bit at once, from its chance in closed form."""
        cdef double base = (1 - hmcr) / 2 + hmcr * par / 4, of_best = hmcr * par / 2
        cdef double of_each = hmcr * (1 - par) / self.hms
        cdef Py_ssize_t j
        cdef int64_t taken
        self.selected_count = self.too_heavy = 0
        for j in range(self.n):
            taken = uniform(&self.rng) < base + of_best * self.memory[self.best, j] + of_each * self.holders[j]
            if taken != self.trial.variables[j].x:
                shift(self.trial, j, 2 * taken - 1)
            self.selected[self.selected_count] = j
            self.selected_count += taken
            self.too_heavy += taken > self.trial.variables[j].upper

    cdef void repair(self) noexcept nogil:
        """Drop random items until it fits. One that does not fit alone has no entries in the rows."""
        cdef Py_ssize_t at, j
        while self.trial.violations or self.too_heavy:
            at = below(&self.rng, self.selected_count)
            j, self.selected_count = self.selected[at], self.selected_count - 1
            self.selected[at] = self.selected[self.selected_count]
            self.too_heavy -= self.trial.variables[j].upper == 0
            shift(self.trial, j, -1)

    cdef void update_memory(self, double score) noexcept nogil:
        """Fill the next place, or replace the worst member if the harmony is strictly better."""
        cdef Py_ssize_t k, j, worst = self.filled
        if self.filled < self.hms:
            self.filled += 1
        else:
            worst = 0
            for k in range(self.hms):
                worst = k if self.scores[k] < self.scores[worst] else worst
            if not score > self.scores[worst]:
                return
        if score > self.scores[self.best]:
            self.best = worst
        self.scores[worst] = score
        for j in range(self.n):
            self.holders[j] += self.trial.variables[j].x - self.memory[worst, j]
            self.memory[worst, j] = <uint8_t>self.trial.variables[j].x
