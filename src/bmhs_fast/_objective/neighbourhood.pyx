"""Small changes to a selection that keep every row: a step or a few, what mends them, and then what still fits."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t
from libc.stdlib cimport llabs

from bmhs_fast._objective.exchange cimport FEW_CAPACITIES, exchange
from bmhs_fast._objective.estimates cimport draw
from bmhs_fast._objective.move cimport ADDING, AGAIN, LONGEST_MOVE, REFILLS, Step
from bmhs_fast._objective.trial cimport Sum, Variable, apply, is_broken, room_of, suppose
from bmhs_fast._support.compat cimport highest_bit
from bmhs_fast._support.rng cimport below, byte_of, random_word, seed_rng, uniform

cdef enum:
    DRAWS = 4  # for a step that mends a long row


cdef inline bint is_free(Neighbourhood self, const Move* move, Py_ssize_t j, bint rising) noexcept nogil:
    cdef Py_ssize_t k
    cdef bint can = room_of(&self.trial.variables[j], rising) > 0
    for k in range(move.length):
        can &= move.steps[k].variable != j
    return can


cdef inline Py_ssize_t draw_free(Neighbourhood self, const Move* move, bint rising, bint blindly) noexcept nogil:
    """Or -1."""
    cdef Py_ssize_t j = draw(self.gains, random_word(&self.rng), rising, blindly)
    return j if is_free(self, move, j, rising) else -1


cdef inline int64_t stride(Neighbourhood self, Py_ssize_t j, bint rising) noexcept nogil:
    """Mostly one copy; else any order of magnitude."""
    cdef int64_t room = room_of(&self.trial.variables[j], rising), by = 1
    if room > 1 and below(&self.rng, 64) < min(44, 4 * highest_bit(room)):
        by += below(&self.rng, min(room, <int64_t>1 << min(62, below(&self.rng, 1 + highest_bit(room)))))
    return by if rising else -by


cdef inline void take(Neighbourhood self, Move* move, Py_ssize_t j, int64_t by) noexcept nogil:
    move.steps[move.length] = Step(<int32_t>j, <int32_t>self.trial.variables[j].item, by)
    move.length += 1
    move.cost += self.gains.estimates[j].cost * by
    move.hash += self.trial.variables[j].key * <uint64_t>by
    suppose(self.trial, j, by)


cdef inline bint take_back(Neighbourhood self, const Move* move) noexcept nogil:
    """Whether it was a feasible move."""
    cdef bint feasible = self.trial.violations == 0 and move.length > 0
    cdef Py_ssize_t k
    for k in range(move.length):
        suppose(self.trial, move.steps[k].variable, -move.steps[k].by)
    return feasible


cdef inline bint fits(Trial trial, Py_ssize_t j, int64_t by) noexcept nogil:
    cdef Py_ssize_t entry
    cdef Sum total
    for entry in range(trial.variables[j].first, trial.variables[j].last):
        total = trial.sums[trial.entry_rows[entry]]
        total.now += trial.amounts[entry] * by
        if is_broken(&total):
            return False
    return True


cdef inline Py_ssize_t broken_row(Neighbourhood self, const Move* move) noexcept nogil:
    """The shortest of the latest step that has any."""
    cdef Py_ssize_t k, entry, row = -1
    cdef const Variable* variable
    for k in range(move.length - 1, -1, -1):
        variable = &self.trial.variables[move.steps[k].variable]
        for entry in range(variable.first, variable.last):
            if is_broken(&self.trial.sums[self.trial.entry_rows[entry]]):
                if row < 0 or row_length(self, self.trial.entry_rows[entry]) < row_length(self, row):
                    row = self.trial.entry_rows[entry]
        if row >= 0:
            break
    return row


cdef inline Py_ssize_t row_length(Neighbourhood self, Py_ssize_t row) noexcept nogil:
    return self.row_starts[row + 1] - self.row_starts[row]


cdef inline bint mend(Neighbourhood self, Move* move, Py_ssize_t row, bint blindly) noexcept nogil:
    """Take a step that brings the row towards its limits: a promising one in a long row, and else any."""
    cdef const Sum* total = &self.trial.sums[row]
    cdef bint is_low = total.now < total.low
    cdef int64_t amount = 0, by, needed = total.low - total.now if is_low else total.now - total.high
    cdef Py_ssize_t j = -1, entry, _k, length = row_length(self, row)
    if 4 * length > self.trial.n:
        for _k in range(DRAWS):
            j = draw_free(self, move, is_low, blindly)
            if j >= 0 and self.gains.estimates[j].cost <= self.ceiling:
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
            if is_free(self, move, j, is_low == (self.row_amounts[self.row_starts[row] + entry] > 0)):
                amount = self.row_amounts[self.row_starts[row] + entry]
                break
        else:
            return False
    by = room_of(&self.trial.variables[j], is_low == (amount > 0))
    if by > 1:
        by = min(by, (needed - 1) // llabs(amount) + 1)
    take(self, move, j, by if is_low == (amount > 0) else -by)
    return True


cdef inline bint mend_all(Neighbourhood self, Move* move, bint blindly) noexcept nogil:
    cdef Py_ssize_t row
    while self.trial.violations:
        row = broken_row(self, move)
        if move.length == LONGEST_MOVE or row < 0 or not mend(self, move, row, blindly):
            return False
    return True


cdef bint under_any_rows(Neighbourhood self, Move* move, bint blindly) noexcept nogil:
    cdef uint64_t word = random_word(&self.rng)
    cdef Py_ssize_t j
    cdef bint rising
    cdef int _turn
    cdef int64_t by
    move.length = 0
    move.hash = self.trial.hash
    move.cost = 0
    for _turn in range(3):
        rising = byte_of(word, 7) < ADDING
        j = draw_free(self, move, rising, blindly)
        if j >= 0 and move.length < LONGEST_MOVE:
            take(self, move, j, stride(self, j, rising))
            if not mend_all(self, move, blindly):
                return take_back(self, move)
        if byte_of(word, 6) >= AGAIN:
            break
        word <<= 16
    word = random_word(&self.rng)
    rising = self.gains.cost_by_gain >= 0
    cdef bint is_heads = word >> 63
    cdef bint takes_a_loss = word >> 58 & 7 == 0  # one time in eight
    if move.length > 1 or is_heads:
        for _turn in range(REFILLS):
            j = draw_free(self, move, rising, blindly)
            if j >= 0 and move.length < LONGEST_MOVE:
                by = stride(self, j, rising)
                if fits(self.trial, j, by) and (self.gains.estimates[j].gain * by >= 0 or takes_a_loss):
                    take(self, move, j, by)
    return take_back(self, move)


@cython.final
cdef class Neighbourhood:
    def __init__(self, Trial trial, model, uint64_t seed):
        self.trial, self.gains = trial, Estimates(trial, model)
        self.row_starts = model.starts
        self.row_variables = model.variables
        self.row_amounts = model.amounts
        seed_rng(&self.rng, &seed)
        self.ceiling = INFINITY
        plain = (model.upper <= 1).all() and (model.low <= 0).all() and (model.amounts >= 0).all()
        if plain and model.m <= FEW_CAPACITIES and 2 * len(model.amounts) >= model.n * model.m:
            self.capacities = max(1, model.m)
            loads = np.zeros((model.n + 1, self.capacities), np.int64)
            np.add.at(loads, (model.variables, model.row_of_entry), model.amounts)
            self.loads = loads.ravel()

    cdef bint propose(self, Move* move, bint blindly) noexcept nogil:
        """False if no move came of it. The selection stays as it is."""
        if self.capacities == 1:
            return exchange(self.gains, &self.rng, move, blindly, &self.loads[0], 1)
        if self.capacities:
            return exchange(self.gains, &self.rng, move, blindly, &self.loads[0], self.capacities)
        return under_any_rows(self, move, blindly)

    cdef bint begin_with(self, Move* move, Py_ssize_t variable, int64_t by) noexcept nogil:
        """Propose this step and what mends it."""
        move.length = 0
        move.hash = self.trial.hash
        move.cost = 0
        take(self, move, variable, by)
        mend_all(self, move, False)
        return take_back(self, move)

    cdef bint force_in(self, Move* move) noexcept nogil:
        """Take a bulky item for smaller ones, even more than a move can hold. If that fails, rows are left broken."""
        cdef Py_ssize_t j = self.trial.n, other, _k
        cdef double total = 0
        for other in range(self.trial.n):  # each with a chance in proportion to its cost
            if room_of(&self.trial.variables[other], True) and self.gains.estimates[other].cost > 0:
                total += self.gains.estimates[other].cost
                j = other if uniform(&self.rng) * total < self.gains.estimates[other].cost else j
        self.ceiling = self.gains.estimates[j].cost / 2
        if j < self.trial.n:
            for _k in range(2 + 2 * self.trial.n // LONGEST_MOVE):
                self.begin_with(move, j, _k == 0)  # later parts begin with a step of 0, which keeps the item in place
                self.make(move)
                if move.length < LONGEST_MOVE:
                    break
                self.gains.rank()
        self.ceiling = INFINITY
        return not self.trial.violations

    cdef void make(self, const Move* move) noexcept nogil:
        apply(self.trial, move, 1)
        self.gains.note(move)
