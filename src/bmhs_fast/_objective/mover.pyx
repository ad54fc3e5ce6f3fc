"""Small changes to a selection that keep every row, guided by what the function has said so far.

Each score tells what a few items are worth together, here and now. A Kalman filter without covariances turns that
into a belief about each, whose doubt grows as the selection moves on. Items are drawn by how well they might pay.
"""

import numpy as np

from bmhs_fast._model.model import NO_HIGH, NO_LOW

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdint cimport uint64_t
from libc.stdlib cimport calloc, free, llabs

from bmhs_fast._objective.trial cimport Sum, Variable, is_broken, shift
from bmhs_fast._support.compat cimport highest_bit
from bmhs_fast._support.rng cimport below, random_word, seed_rng

# Tuned on generated quadratic knapsacks and networks.
cdef double OPTIMISM = 1.3  # standard deviations
cdef double NOISE = 2  # of a score, from how the items of a move act on each other

cdef enum:
    NEAREST = 1  # a draw is among at least 2**this of the most promising
    ADDING = 160  # of 256: the chance that a move starts with more of something
    AGAIN = 64  # of 256: the chance that a second such step follows, or a third
    REFILLS = 3  # draws for what may still fit


cdef inline int64_t room_of(const Variable* variable, bint rising) noexcept nogil:
    return variable.upper - variable.x if rising else variable.x


cdef inline bint is_free(Mover self, Py_ssize_t j, bint rising) noexcept nogil:
    cdef Py_ssize_t k
    cdef bint can = room_of(&self.trial.variables[j], rising) > 0
    for k in range(self.move.length):
        can &= self.move.steps[k].variable != j
    return can


cdef inline Py_ssize_t draw(Mover self, bint rising, bint blindly) noexcept nogil:
    """A variable that may go this way, or -1. Each doubling of the rank is about as likely."""
    cdef uint64_t word = random_word(&self.rng), among = self.sizes[rising]
    if not blindly:
        among = min(among, <uint64_t>1 << (NEAREST + ((word >> 16 & 0xFFFF) * self.levels[rising] >> 16)))
    cdef Py_ssize_t j = self.ranked[rising][(word >> 32) * among >> 32].variable
    return j if among and is_free(self, j, rising) else -1


cdef inline int64_t stride(Mover self, Py_ssize_t j, bint rising) noexcept nogil:
    """Mostly one copy; else any order of magnitude."""
    cdef int64_t room = room_of(&self.trial.variables[j], rising), by = 1
    if room > 1:
        by += below(&self.rng, min(room, <int64_t>1 << min(62, below(&self.rng, 1 + highest_bit(room)))))
        by = by if below(&self.rng, 64) < min(44, 4 * highest_bit(room)) else 1
    return by if rising else -by


cdef inline void take(Mover self, Py_ssize_t j, int64_t by) noexcept nogil:
    self.move.steps[self.move.length] = Step(j, by)
    self.move.length += 1
    shift(self.trial, j, by)


cdef inline bint fits(Trial trial, Py_ssize_t j, int64_t by) noexcept nogil:
    cdef Py_ssize_t entry
    cdef Sum total
    for entry in range(trial.variables[j].first, trial.variables[j].last):
        total = trial.sums[trial.entry_rows[entry]]
        total.now += trial.amounts[entry] * by
        if is_broken(&total):
            return False
    return True


cdef inline Py_ssize_t broken_row(Mover self) noexcept nogil:
    """The shortest of the latest step that has any."""
    cdef Py_ssize_t k, entry, row = -1
    cdef const Variable* variable
    for k in range(self.move.length - 1, -1, -1):
        variable = &self.trial.variables[self.move.steps[k].variable]
        for entry in range(variable.first, variable.last):
            if is_broken(&self.trial.sums[self.trial.entry_rows[entry]]):
                if row < 0 or row_length(self, self.trial.entry_rows[entry]) < row_length(self, row):
                    row = self.trial.entry_rows[entry]
        if row >= 0:
            break
    return row


cdef inline Py_ssize_t row_length(Mover self, Py_ssize_t row) noexcept nogil:
    return self.row_starts[row + 1] - self.row_starts[row]


cdef inline bint mend(Mover self, Py_ssize_t row, bint blindly) noexcept nogil:
    """Take a step that brings the row towards its limits: a promising one in a long row, and else any."""
    cdef const Sum* total = &self.trial.sums[row]
    cdef bint is_low = total.now < total.low
    cdef int64_t amount = 0, by, needed = total.low - total.now if is_low else total.now - total.high
    cdef Py_ssize_t j = -1, entry, _k, length = row_length(self, row)
    for _k in range(4 if 4 * length > self.trial.n else 0):
        j = draw(self, is_low, blindly)
        if j >= 0:
            for entry in range(self.trial.variables[j].first, self.trial.variables[j].last):
                amount = self.trial.amounts[entry] if self.trial.entry_rows[entry] == row else amount
            if amount > 0:
                break
            amount = 0
    if amount == 0:
        entry = below(&self.rng, length)
        for _k in range(length):
            entry = entry + 1 if entry + 1 < length else 0
            j = self.row_variables[self.row_starts[row] + entry]
            if is_free(self, j, is_low == (self.row_amounts[self.row_starts[row] + entry] > 0)):
                amount = self.row_amounts[self.row_starts[row] + entry]
                break
        else:
            return False
    by = room_of(&self.trial.variables[j], is_low == (amount > 0))
    if by > 1:
        by = min(by, (needed - 1) // llabs(amount) + 1)
    take(self, j, by if is_low == (amount > 0) else -by)
    return True


cdef inline bint mend_all(Mover self, bint blindly) noexcept nogil:
    """Or else take back the whole move."""
    while self.trial.violations:
        if self.move.length == LONGEST_MOVE or not mend(self, broken_row(self), blindly):
            self.apply(&self.move, -1)
            return False
    return True


cdef inline void sort(Ranked* ranked, Py_ssize_t size) noexcept nogil:
    """Shell's sort, which is quick on what is nearly in order."""
    cdef Py_ssize_t gap = 1, k, at
    cdef Ranked moving
    while gap < size // 9:
        gap = 3 * gap + 1
    while gap:
        for k in range(gap, size):
            moving, at = ranked[k], k
            while at >= gap and ranked[at - gap].key < moving.key:
                ranked[at] = ranked[at - gap]
                at -= gap
            ranked[at] = moving
        gap //= 3


@cython.final
cdef class Mover:
    def __init__(self, Trial trial, model, uint64_t seed):
        self.trial, self.row_starts, self.row_variables = trial, model.starts, model.variables
        self.row_amounts = model.amounts
        seed_rng(&self.rng, &seed)
        self.beliefs = <Belief*>calloc(trial.n + 1, sizeof(Belief))
        self.ranked[0] = <Ranked*>calloc(2 * trial.n + 2, sizeof(Ranked))
        if not (self.beliefs and self.ranked[0]):
            raise MemoryError(f"not enough memory for {trial.n} items")
        self.ranked[1] = self.ranked[0] + trial.n + 1
        rows, sides = model.row_of_entry, (model.high < NO_HIGH).astype(float) - (model.low > NO_LOW)
        sides *= np.diff(model.starts) > 2
        sizes = np.maximum(1, np.abs(np.where(sides > 0, model.high, model.low)))
        shares = (sides / sizes)[rows] * model.amounts
        cdef const double[::1] costs = np.bincount(model.variables, shares, model.n + 1).astype(float)
        cdef Py_ssize_t j
        for j in range(trial.n):
            self.beliefs[j] = Belief(0, 100 + 10 * trial.n, costs[j])
        self.variance, self.cost_by_cost = 1e-300, 1e-300

    def __dealloc__(self):
        free(self.beliefs)
        free(self.ranked[0])

    cdef bint propose(self, bint blindly) noexcept nogil:
        """Make a move: a step and what mends it, perhaps again, and then what still fits. False if none came of it."""
        cdef uint64_t dice = random_word(&self.rng)
        cdef Py_ssize_t j
        cdef bint rising
        cdef int _turn
        cdef int64_t by
        self.move.length = 0
        for _turn in range(3):
            rising = <int>(dice >> 56) < ADDING
            j = draw(self, rising, blindly)
            if j >= 0 and self.move.length < LONGEST_MOVE:
                take(self, j, stride(self, j, rising))
                if not mend_all(self, blindly):
                    return False
            if <int>(dice >> 48 & 255) >= AGAIN:
                break
            dice <<= 16
        dice = random_word(&self.rng)
        rising = self.cost_by_gain >= 0
        for _turn in range(REFILLS if self.move.length > 1 or dice >> 63 else 0):
            j = draw(self, rising, blindly)
            if j >= 0 and self.move.length < LONGEST_MOVE:
                by = stride(self, j, rising)
                if fits(self.trial, j, by) and (self.beliefs[j].gain * by >= 0 or (dice >> 58) & 7 == 0):
                    take(self, j, by)
        return self.move.length > 0

    cdef bint begin_with(self, Py_ssize_t variable, int64_t by) noexcept nogil:
        """Make the move of this step and what mends it."""
        self.move.length = 0
        take(self, variable, by)
        return mend_all(self, False)

    cdef void apply(self, const Move* move, int64_t sign) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(move.length):
            shift(self.trial, move.steps[k].variable, sign * move.steps[k].by)

    cdef double promise(self, const Move* move) noexcept nogil:
        """What the move might gain."""
        cdef double gain = 0, doubt = 0, by
        cdef Py_ssize_t k
        for k in range(move.length):
            by = <double>move.steps[k].by
            gain += by * self.beliefs[move.steps[k].variable].gain
            doubt += by * by * (self.beliefs[move.steps[k].variable].doubt + self.clock)
        return gain + OPTIMISM * sqrt(self.variance * doubt)

    cdef void learn(self, const Move* move, double change) noexcept nogil:
        cdef double doubt = NOISE, by, own
        cdef Py_ssize_t k
        cdef Belief* belief
        self.staleness += 1
        if not fabs(change) < 1e100:
            return
        for k in range(move.length):
            by, belief = <double>move.steps[k].by, &self.beliefs[move.steps[k].variable]
            change -= by * belief.gain
            doubt += by * by * (belief.doubt + self.clock)
        doubt = 1 / doubt
        self.variance += (change * change * doubt - self.variance) * 0.02
        for k in range(move.length):
            by, belief = <double>move.steps[k].by, &self.beliefs[move.steps[k].variable]
            own = belief.doubt + self.clock
            belief.gain += change * by * own * doubt
            belief.doubt = max(0.1, own - by * by * own * own * doubt) - self.clock

    cdef void commit(self, const Move* move) noexcept nogil:
        """Note that a move stays. Its items are at the margin, so they tell what the limits' room is worth."""
        cdef Py_ssize_t k, j, size
        cdef bint back
        for k in range(move.length):
            j, back = move.steps[k].variable, move.steps[k].by < 0
            self.cost_by_gain += (self.beliefs[j].cost * self.beliefs[j].gain - self.cost_by_gain) * 0.05
            self.cost_by_cost += (self.beliefs[j].cost * self.beliefs[j].cost + 1e-300 - self.cost_by_cost) * 0.05
            size = self.sizes[back]
            if room_of(&self.trial.variables[j], back) == llabs(move.steps[k].by) and size < self.trial.n:
                self.ranked[back][size], self.sizes[back] = self.ranked[back][0], size + 1  # it can go back now
                self.ranked[back][0].variable = j
        self.clock += move.length
        self.staleness += 4 * move.length

    cdef void rank(self) noexcept nogil:
        cdef double price = max(0, self.cost_by_gain / self.cost_by_cost), spread = OPTIMISM * sqrt(self.variance)
        cdef Py_ssize_t j, size
        cdef int rising
        cdef const Belief* belief
        for rising in range(2):
            size = 0
            for j in range(self.trial.n):
                self.ranked[rising][size].variable = j
                size += room_of(&self.trial.variables[j], rising) > 0
            for j in range(size):
                belief = &self.beliefs[self.ranked[rising][j].variable]
                self.ranked[rising][j].key = (belief.gain - price * belief.cost) * (2 * rising - 1)
                self.ranked[rising][j].key += spread * sqrt(belief.doubt + self.clock)
            sort(self.ranked[rising], size)
            self.sizes[rising], self.levels[rising] = size, max(1, highest_bit(size | 1) + 2 - NEAREST)
        self.staleness = 0
