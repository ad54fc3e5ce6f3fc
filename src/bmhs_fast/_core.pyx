"""Binary modified harmony search (Ouyang, Gao, Kong and Liu), with the paper's exact distribution.

The bits of a new harmony are independent, and item j is taken with the probability `chance` gives for
its class: how many members hold it, and whether the best one does. So each item gets one random byte,
the leading digit of a uniform number. A byte above the item's ceiling means no, one below its floor
means yes, and in the rare cases between, the number's other digits are drawn.

Nearly all harmonies are no better than the worst member, and repair can only lower a value. The
vector loop therefore adds up one-byte scores that bound the value from above, and only a harmony
whose bound beats the worst member is worked out in full.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._support.compat cimport lowest_bit
from bmhs_fast._support.cpu cimport aligned_zeros
from bmhs_fast._support.heap cimport push, rescore_worst
from bmhs_fast._support.rng cimport uniform
from bmhs_fast._support.schedule cimport TIMED_STEPS, Schedule, par_at
from bmhs_fast._run.population cimport Search

cdef enum:
    REDRAWS = 100  # the paper redraws for ever, which never ends under a tight capacity
    TIMED_WINDOW = 256  # iterations between looks at the clock when time drives the schedule


cdef inline void set_limits(const Tables* tables, Py_ssize_t item) noexcept nogil:
    cdef const uint8_t* limits = tables.class_limits + 2 * <Py_ssize_t>tables.classes[item]
    tables.floors[item], tables.ceilings[item] = limits[0], limits[1]


@cython.final
cdef class Bmhs(Search):
    def __init__(self, problem, method, *run):
        super().__init__(problem, method.hms, *run)
        self.hmcr = method.hmcr
        self.par_min = method.par_min
        self.par_max = method.par_max
        self.schedule = <Schedule><int>method.schedule_number
        self.memory = np.zeros((method.hms, self.words), np.uint64)
        self.classes = np.zeros(self.n, np.int32)
        self.class_limits = np.zeros((2 * method.hms + 2, 2), np.uint8)
        self.floors, self.ceilings, self.draws, self.scores = aligned_zeros((4, 64 * self.words), np.uint8)
        # A longer stretch leaves more items in doubt, which matters more the more items there are.
        self.window = self.budget // (256 if self.n > 4096 else 64) + 1
        self.in_doubt = np.zeros(self.words, np.uint64)
        self.unit = (int(problem.values.max()) + 254) // 255
        self.rounded = rounded = np.empty((self.n, 2), np.uint8)
        rounded[:, 0] = (problem.values - 1) // self.unit + 1
        rounded[:, 1] = problem.values // self.unit
        np.asarray(self.scores)[:self.n] = rounded[:, 0]
        self.tables = Tables(
            &self.classes[0], &self.floors[0], &self.ceilings[0], &self.scores[0],
            &self.class_limits[0, 0], &self.rounded[0, 0],
        )

    cdef void create(self, Py_ssize_t member) noexcept nogil:
        cdef int _redraw
        if not self.start_warm(member):
            for _redraw in range(1 + REDRAWS):
                self.toss_coins()
                if self.weigh() or (self.words > 64 and self.watch.halted()):
                    break
        self.value = self.total(0)
        self.repair(-1)
        push(self.ranks, member, self.value)
        self.store(member)

    cdef void step(self, int64_t until) noexcept nogil:
        if self.iteration >= self.window_end:
            self.open_window()
        cdef int64_t worst = self.ranks[0].score
        if self.improvise(worst, min(until, self.window_end)):
            self.repair(worst)
            self.update_memory()

    cdef bint improvise(self, int64_t worst, int64_t until) noexcept nogil:
        """Improvise until a harmony is worth more than `worst` before repair; False if none is by `until`."""
        cdef int64_t lead = self.best_value - worst, score
        cdef int64_t need = self.best_score - (lead - 1) // self.unit if lead else self.best_score + 1
        self.iteration += self.cpu.screen(
            &self.lanes, &self.draws[0], &self.ceilings[0], &self.scores[0], self.words,
            need, until - self.iteration, &score,
        )
        if score < need or not self.settle_doubts(score - need):
            return False
        self.value = self.total(0)
        return self.value > worst

    cdef void repair(self, int64_t worst) noexcept nogil:
        """Drop random items until x fits. A harmony that sinks to `worst` is abandoned at that value."""
        if not self.weigh():
            self.drop_at_random(worst)

    cdef void update_memory(self) noexcept nogil:
        """Replace the worst member if x is strictly better."""
        if self.value > self.ranks[0].score:
            self.store(self.ranks[0].member)
            rescore_worst(self.ranks, self.population, self.value)

    cdef double chance(self, int32_t item_class, double par) noexcept nogil:
        """The probability that an item of this class is in a new harmony."""
        cdef double share = <double>(item_class >> 1) / self.population
        cdef double adjusted = 0.25 + 0.5 * (item_class & 1)
        return (1 - self.hmcr) / 2 + self.hmcr * (par * adjusted + (1 - par) * share)

    cdef bint settle_doubts(self, int64_t margin) noexcept nogil:
        """Turn the draws into x. The screen counted every doubtful item; False once over `margin` is lost."""
        cdef double par = self.window_par[0]
        cdef Py_ssize_t word, item
        cdef uint64_t rest
        cdef bint left_out
        if par != self.window_par[1]:
            par = self.par(self.iteration)
        self.cpu.compare(&self.draws[0], &self.ceilings[0], self.words, &self.x[0])
        self.cpu.compare(&self.floors[0], &self.draws[0], self.words, &self.in_doubt[0])
        self.x[self.words - 1] &= self.last_word_mask
        for word in range(self.words):
            rest = self.x[word] & self.in_doubt[word]
            while rest:
                item = 64 * word + lowest_bit(rest)
                left_out = uniform(&self.rng) >= 256 * self.chance(self.classes[item], par) - self.draws[item]
                self.x[word] ^= <uint64_t>left_out << (item & 63)
                margin -= left_out * self.scores[item]
                if margin < 0:
                    return False
                rest &= rest - 1
        return True

    cdef void store(self, Py_ssize_t member) noexcept nogil:
        """Put x into the memory, and reclassify the items in which it differs from what it replaces."""
        cdef Tables tables = self.tables
        cdef Py_ssize_t word, item
        cdef uint64_t rest, new, old, new_best
        cdef int32_t item_class
        cdef int at
        cdef bint leads = self.value > self.best_value
        for word in range(self.words):
            new, old = self.x[word], self.memory[member, word]
            new_best = new if leads else self.best[word]
            rest = (new ^ old) | (new_best ^ self.best[word])
            self.memory[member, word] = new
            while rest:
                at = lowest_bit(rest)
                item = 64 * word + at
                item_class = 2 * (<int32_t>(new >> at & 1) - <int32_t>(old >> at & 1)) + (new_best >> at & 1)
                tables.classes[item] = item_class = item_class + (tables.classes[item] & ~1)
                tables.scores[item] = tables.rounded[2 * item + (item_class & 1)]
                set_limits(&tables, item)
                rest &= rest - 1
        if leads:
            self.best_score = self.cpu.masked_sum(&self.scores[0], &self.x[0], self.words)
            self.keep_if_best()

    cdef double par(self, double k) noexcept nogil:
        return par_at(self.schedule, self.par_min, self.par_max, k, TIMED_STEPS if self.timed else self.budget)

    cdef void open_window(self) noexcept nogil:
        """Set floors and ceilings that hold for every PAR of the coming iterations."""
        cdef int64_t second_half = self.budget - self.budget // 2
        cdef double first, last
        if self.timed:
            self.window_end = self.iteration + TIMED_WINDOW
            first = last = self.par(1 + self.progress() * (TIMED_STEPS - 1))
        else:
            self.window_end = self.iteration + min(self.window, self.budget - self.iteration)
            if self.iteration + 1 < second_half:
                self.window_end = min(self.window_end, second_half - 1)
            first = self.par(self.iteration + 1)
            last = self.par(self.window_end)
        self.window_par[0], self.window_par[1] = first, last

        cdef bint changed = False
        cdef Py_ssize_t item
        cdef int32_t item_class
        cdef uint8_t floor, ceiling
        cdef double one, other
        for item_class in range(self.class_limits.shape[0]):
            one = self.chance(item_class, first)
            other = self.chance(item_class, last)
            floor = min(255, <int>(256 * min(one, other)))
            ceiling = min(255, <int>(256 * max(one, other)))
            changed |= floor != self.class_limits[item_class, 0] or ceiling != self.class_limits[item_class, 1]
            self.class_limits[item_class, 0], self.class_limits[item_class, 1] = floor, ceiling
        cdef Tables tables = self.tables
        if changed:
            for item in range(self.n):
                set_limits(&tables, item)
