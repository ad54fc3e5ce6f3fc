"""One harmony memory of BMHS+ for a model with rules.

It searches in episodes. Each picks a region of variables that share rows, recalls them from one member or another,
and adjusts their pitch: a walk that accepts worse harmonies ever less often. Every move repairs itself as it goes.
A step that breaks a row is followed by one that mends it, so that an item replaces its rival in a group, evicts
what it conflicts with, or brings along what it requires. Only selections that keep every row enter the memory.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._lp.region cimport Region
from bmhs_fast._bmhs_plus.position cimport LONGEST_CHAIN, REDRAWS, Position, RowState, Shift, excess_of, is_blocked
from bmhs_fast._run.elites cimport Elites
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport highest_bit
from bmhs_fast._support.rng cimport Rng, below, exponential, random_word, seed_rng, uniform

# Tuned on generated conflicts, bookings and small knapsacks; results change little within a factor of two of each.
cdef double HEAT = 0.25  # the first temperature, at most, in `usual_loss`es
cdef double BASE_HEAT = 0.1  # likewise, for taking a worse selection as the base of the next episode
cdef double COOLING = 3  # by the end of an episode, the temperature is divided by 1 + this
cdef double QUANTILE = 0.2  # of the losses of moves, which `usual_loss` follows
cdef double FEASIBLE = 0.1  # the share of harmonies that the severity aims to keep within all rows
cdef double MOVES = 200  # of an episode, for each variable of its region
cdef double MEND = 0.8  # the chance that a chain goes on to mend a row that is not hard
cdef double REFILL = 0.55  # the chance that it goes on to use the room that it has made
cdef double LEAST = 30  # variables in a region, of which there may be up to 32 times as many

cdef enum:
    MEMBERS = 4
    MANY_VARIABLES = 50000  # from which one member is enough: copying more would cost more than they give
    MENDING = 3  # moves in sixteen that begin by mending a broken row,
    MENDING_AT_FIRST = 10  # and as many until some selection is feasible
    CHECK = 128  # moves between two adjustments of the penalties


@cython.final
cdef class AnnealingMemory:
    cdef Position at
    cdef Region region
    cdef Rng rng
    cdef Py_ssize_t n
    cdef const int64_t[::1] start
    cdef const uint8_t[::1] hard
    cdef readonly Elites elites
    cdef readonly int64_t found_at, harmonies
    cdef double usual_loss, heat

    # The episode: where it set out, the best that it has seen, and the variables in which those differ from `at`.
    cdef int64_t[::1] base, incumbent
    cdef int64_t base_value, incumbent_value, began, ends, feasible_moves
    cdef int32_t[::1] touched
    cdef uint8_t[::1] is_touched
    cdef Py_ssize_t touched_count

    def __init__(self, penalised, uint64_t seed):
        self.at = Position(penalised)
        self.n = penalised.model.n
        self.start = penalised.start
        self.hard = penalised.hard
        seed_rng(&self.rng, &seed)
        self.region = Region(penalised.model, penalised.relaxation.reduced, seed)
        self.elites = Elites(MEMBERS if self.n < MANY_VARIABLES else 1, self.n)
        self.base, self.incumbent = np.zeros((2, self.n), np.int64)
        self.touched = np.zeros(self.n, np.int32)
        self.is_touched = np.zeros(self.n, np.uint8)
        self.base_value = self.incumbent_value = -1
        self.usual_loss = penalised.usual_value

    cdef void go_to_start(self) noexcept nogil:
        """Until some selection is feasible, the search sets out from one that is not."""
        cdef Py_ssize_t j
        for j in range(self.n):
            if self.start[j]:
                self.touch(j)
                self.at.set(j, self.start[j])

    @property
    def work(self):
        # A large model's rows are seldom in the cache.
        return (self.at.effort // 20 + self.region.work) * (2 if self.at.amounts.shape[0] > 100000 else 1)

    def run(self, int64_t harmonies, Watch watch):
        """Improvise so many harmonies; False if the watch stops it."""
        cdef int64_t until = self.harmonies + harmonies, polled_at = -1 << 30
        with nogil:
            if not (self.harmonies or self.elites.count or self.touched_count):
                self.go_to_start()
            while self.harmonies < until:
                if self.at.effort - polled_at > 1 << 19:
                    polled_at = self.at.effort
                    if watch.halted():
                        break
                if self.harmonies >= self.ends:
                    self.end_episode()
                    self.begin_episode()
                self.harmonies += 1
                self.move()
                self.feasible_moves += self.at.violations == 0
                if self.harmonies % CHECK == 0:
                    self.adjust_severity()
                if self.base_value < 0 and self.at.violations and self.harmonies % 16 == 0:
                    self.raise_a_penalty()
            if self.incumbent_value > max(-1, self.elites.best_value):
                self.remember_incumbent()
        return self.harmonies == until

    cdef void move(self) noexcept nogil:
        """Make a chain of steps, and keep it as far as it is best, if the temperature allows that."""
        cdef double progress = <double>(self.harmonies - self.began) / (self.ends - self.began)
        cdef double allowed = self.heat * self.usual_loss / (1 + COOLING * progress) * exponential(&self.rng)
        cdef double best_gain = -INFINITY
        cdef Py_ssize_t best_length = 0, k
        cdef Shift step = self.first_step()
        self.at.effort += 60
        while step.variable >= 0:
            self.at.step(step.variable, step.by)
            if self.at.gain > best_gain:
                best_gain, best_length = self.at.gain, self.at.length
            if self.at.length == LONGEST_CHAIN or (best_gain >= -allowed and self.at.length > 1):
                break
            step = self.next_step()
        if -INFINITY < best_gain < 0:
            self.usual_loss *= 1 - 0.002 * (1 - QUANTILE) if -best_gain < self.usual_loss else 1 + 0.002 * QUANTILE
        self.at.retract(best_length if best_gain >= -allowed else 0)
        if self.at.length == 0:
            self.at.commit()
            return
        for k in range(self.at.length):
            self.touch(self.at.chain[k].variable)
        self.at.commit()
        if progress > 0.5 or self.at.value > self.base_value:
            self.note_best()

    cdef Shift first_step(self) noexcept nogil:
        """One that mends a row, or that changes a promising variable of the region."""
        cdef Py_ssize_t j, rival, row, _k
        cdef int64_t room, by = 1
        # One random word decides everything, which is quicker than one for each choice.
        cdef uint64_t word = random_word(&self.rng) >> 16
        cdef uint64_t sixteenths_to_mend = MENDING if self.base_value >= 0 else MENDING_AT_FIRST
        cdef bint mends = word % 16 < sixteenths_to_mend
        cdef uint64_t for_rivals = word >> 4
        cdef bint would_rise = word >> 20 & 1
        cdef bint would_stride = word >> 21 & 1
        cdef bint is_one_in_eight = word >> 24 & 7 == 0
        if self.at.violations and mends:
            row = self.at.violated[below(&self.rng, self.at.violations)]
            return self.at.repair_step(row, -excess_of(&self.at.rows[row]), 1 + for_rivals % 4, &self.rng)
        j = self.any_member(blockers=2 if is_one_in_eight else 1)
        for _k in range(<int>(for_rivals % 3)):
            rival = self.any_member(blockers=1)
            if self.region.promise(rival, &self.at.x[0]) > self.region.promise(j, &self.at.x[0]):
                j = rival
        cdef bint upwards = self.at.x[j] == 0 or (self.at.x[j] < self.at.upper[j] and would_rise)
        room = self.at.upper[j] - self.at.x[j] if upwards else self.at.x[j]
        if room > 1 and would_stride:
            room = (room - 1) >> below(&self.rng, highest_bit(room) + 1)  # so that every scale is as likely
            by += below(&self.rng, 1 + room)
        return Shift(j, by if upwards else -by)

    cdef Py_ssize_t any_member(self, int64_t blockers) noexcept nogil:
        """A variable of the region that, if one is easily found, no more than so many conflicts stand against."""
        cdef Py_ssize_t j = self.region.members[below(&self.rng, self.region.size)]
        cdef int _draw
        for _draw in range(REDRAWS):
            if not is_blocked(self.at, j, blockers):
                break
            j = self.region.members[below(&self.rng, self.region.size)]
            self.at.effort = self.at.effort + 8
        return j

    cdef Shift next_step(self) noexcept nogil:
        """One that mends a row which the chain has broken, or else one that uses the room that it has made."""
        cdef Py_ssize_t row, entry, k, hard_count = 0
        cdef int64_t excess
        cdef Shift step = Shift(-1, 0), last = self.at.chain[self.at.length - 1]
        cdef int rivals = 1 + below(&self.rng, 4)
        for k in range(self.at.broken_count):
            hard_count += self.hard[self.at.broken[k]] & (excess_of(&self.at.rows[self.at.broken[k]]) != 0)
        if hard_count > 1 and hard_count > 1 + exponential(&self.rng) * (1 if self.at.length == 1 else 3):
            return step  # seldom worth all those steps
        while self.at.broken_count:
            k = below(&self.rng, self.at.broken_count)
            if hard_count:
                for entry in range(self.at.broken_count):
                    row = self.at.broken[entry]
                    k = entry if self.hard[row] and excess_of(&self.at.rows[row]) else k
            row = self.at.broken[k]
            excess = excess_of(&self.at.rows[row])
            if excess:
                if not (self.hard[row] or uniform(&self.rng) < MEND):
                    return step
                return self.at.repair_step(row, -excess, rivals + self.hard[row], &self.rng)
            self.at.broken_count -= 1
            self.at.broken[k] = self.at.broken[self.at.broken_count]
        k = self.at.starts[last.variable + 1] - self.at.starts[last.variable]
        if k and uniform(&self.rng) < REFILL:
            entry = self.at.starts[last.variable] + below(&self.rng, k)
            row, excess = self.at.entry_rows[entry], self.at.amounts[entry] * last.by
            step = self.at.repair_step(row, -excess, rivals + 1, &self.rng)
        return step

    cdef void adjust_severity(self) noexcept nogil:
        """Raise all penalties while harmonies are seldom feasible, and lower them while they mostly are."""
        cdef double shortfall = 1 - min(2, self.feasible_moves / (FEASIBLE * CHECK))
        cdef double most = 1e6 if self.base_value >= 0 else 30
        self.at.severity = max(1e-6, min(most, self.at.severity * (1 + 0.02 * shortfall)))
        self.feasible_moves = 0

    cdef void raise_a_penalty(self) noexcept nogil:
        """Until some harmony is feasible, a row that stays broken costs ever more, which drives the walk elsewhere."""
        cdef RowState* row = &self.at.rows[self.at.violated[below(&self.rng, self.at.violations)]]
        row.penalty = min(1e30, (1.2 if self.incumbent_value < 0 else 1) * row.penalty)

    cdef inline void touch(self, Py_ssize_t variable) noexcept nogil:
        if not self.is_touched[variable]:
            self.touched[self.touched_count], self.is_touched[variable] = variable, True
            self.touched_count += 1

    cdef void note_best(self) noexcept nogil:
        """Make the present harmony the episode's incumbent, if it is feasible and better."""
        cdef Py_ssize_t k
        if self.at.violations == 0 and self.at.value > self.incumbent_value:
            for k in range(self.touched_count):
                self.incumbent[self.touched[k]] = self.at.x[self.touched[k]]
            self.at.effort += 3 * self.touched_count
            if self.at.value > self.elites.best_value:
                self.found_at = self.harmonies
            self.incumbent_value = self.at.value

    cdef void end_episode(self) noexcept nogil:
        """Return to the base, which the incumbent becomes if it is good enough. Without a base, stay."""
        cdef Py_ssize_t k, j
        cdef double allowed = BASE_HEAT * self.usual_loss * exponential(&self.rng)
        cdef bint moving = self.incumbent_value >= max(0, self.base_value - allowed)
        if moving or self.incumbent_value > self.base_value:
            self.base_value = self.incumbent_value
            self.remember_incumbent()
            for k in range(self.touched_count):
                self.base[self.touched[k]] = self.incumbent[self.touched[k]]
        if self.elites.count and self.base_value < max(0.0, self.elites.best_value - 2 * self.usual_loss):
            self.base_value = self.elites.best_value
            self.at.effort += 3 * self.n
            for j in range(self.n):
                if self.base[j] != self.elites.rows[self.elites.top, j]:
                    self.base[j] = self.elites.rows[self.elites.top, j]
                    self.touch(j)
        if self.base_value >= 0:
            for k in range(self.touched_count):
                j = self.touched[k]
                self.at.set(j, self.base[j])
                self.incumbent[j], self.is_touched[j] = self.base[j], False
            self.touched_count = 0
        self.incumbent_value = -1

    cdef void begin_episode(self) noexcept nogil:
        cdef Py_ssize_t size = <Py_ssize_t>(LEAST * (1 + uniform(&self.rng))) << below(&self.rng, 5), k, j
        cdef Py_ssize_t member = below(&self.rng, 2 * MEMBERS)
        self.region.grow(size if self.base_value >= 0 else self.n, &self.at.x[0], &self.at.sums[0])
        if member < self.elites.count:
            for k in range(self.region.size):
                j = self.region.members[k]
                self.touch(j)
                self.at.set(j, self.elites.rows[member, j])
        self.heat = HEAT * (0.3 + 0.7 * uniform(&self.rng))
        self.began = self.harmonies
        # The first episodes are short, as are those of a large model, where much is still to be had cheaply.
        self.ends = self.harmonies + <int64_t>(self.region.size * min(MOVES, 4 + self.harmonies / (2.0 * self.n)))

    cdef void remember_incumbent(self) noexcept nogil:
        if self.elites.add(&self.incumbent[0], self.incumbent_value, True):
            self.at.effort += 2 * self.n
