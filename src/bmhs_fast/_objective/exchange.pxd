# The moves for 0-1 items under a few capacities alone. They keep the rows' room to themselves, and take or
# leave a drawn item by arithmetic instead of a branch, which makes them about three times as quick.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t

from bmhs_fast._objective.estimates cimport Estimates, draw
from bmhs_fast._objective.move cimport ADDING, AGAIN, LONGEST_MOVE, REFILLS, Move, Step
from bmhs_fast._objective.trial cimport Variable, room_of
from bmhs_fast._support.rng cimport Rng, byte_of, random_word


cdef extern from *:
    const uint64_t MULTIPLIER "0xD1342543DE82EF95ULL"  # of a congruential generator, by Steele and Vigna

cdef enum:
    FEW_CAPACITIES = 32


cdef struct Draft:
    uint64_t word, number, hash
    Step* end
    const int64_t* loads  # a row for each variable
    int64_t* rooms
    int64_t overloaded  # negative if so


cdef inline void flip(
    Estimates gains, Draft* draft, Py_ssize_t m, bint rising, bint blindly, bint optional, double least_gain
) noexcept nogil:
    """Take a step with a drawn item, if it can go that way. An optional one must also fit, and promise enough."""
    draft.word *= MULTIPLIER
    cdef Py_ssize_t row, j = draw(gains, draft.word, rising, blindly)
    cdef Variable* variable = &gains.trial.variables[j]
    cdef const int64_t* loads = &draft.loads[j * m]
    cdef int64_t by = 2 * rising - 1
    cdef int64_t taken = (room_of(variable, rising) > 0) & (variable.drawn_for != draft.number)
    variable.drawn_for = draft.number
    if optional:
        taken &= gains.estimates[j].gain * by >= least_gain
        for row in range(m):
            taken &= loads[row] * by <= draft.rooms[row]
    draft.end[0] = Step(<int32_t>j, <int32_t>variable.item, by)
    draft.end += taken
    draft.hash += (variable.key & -taken) * by
    draft.overloaded = 0
    for row in range(m):
        draft.rooms[row] -= (loads[row] & -taken) * by
        draft.overloaded |= draft.rooms[row]


cdef inline bint exchange(
    Estimates gains, Rng* rng, Move* move, bint blindly, const int64_t* loads, Py_ssize_t m
) noexcept nogil:
    """False if no move came of it."""
    cdef int64_t[FEW_CAPACITIES] rooms
    cdef uint64_t word = random_word(rng)
    cdef Draft draft = Draft(random_word(rng) | 1, word, gains.trial.hash, &move.steps[0], loads, &rooms[0], 0)
    cdef Py_ssize_t row
    cdef int _turn
    for row in range(m):
        rooms[row] = gains.trial.sums[row].high - gains.trial.sums[row].now
    flip(gains, &draft, m, byte_of(word, 7) < ADDING, blindly, False, 0)
    if byte_of(word, 6) < AGAIN:
        flip(gains, &draft, m, byte_of(word, 5) < ADDING, blindly, False, 0)
        if byte_of(word, 4) < AGAIN:
            flip(gains, &draft, m, byte_of(word, 3) < ADDING, blindly, False, 0)
    for _turn in range(2 * LONGEST_MOVE):
        if draft.overloaded >= 0 or draft.end == &move.steps[LONGEST_MOVE - REFILLS]:
            break
        flip(gains, &draft, m, False, blindly, False, 0)
    cdef double[4] least_gains = [INFINITY, INFINITY, 0, -INFINITY]
    cdef bint refills = (draft.end > &move.steps[1]) | (word >> 23 & 1)
    cdef bint is_one_in_eight = word >> 20 & 7 == 0
    cdef double least_gain = least_gains[2 * refills + is_one_in_eight]
    if gains.cost_by_gain >= 0:  # a loop for each direction, so that it is a constant
        for _turn in range(REFILLS):
            flip(gains, &draft, m, True, blindly, True, least_gain)
    else:
        for _turn in range(REFILLS):
            flip(gains, &draft, m, False, blindly, True, least_gain)
    move.length = draft.end - &move.steps[0]
    move.hash = draft.hash
    move.cost = 0
    for row in range(m):
        move.cost += (gains.trial.sums[row].high - gains.trial.sums[row].now - rooms[row]) * gains.shares[row]
    return (draft.overloaded >= 0) & (move.length > 0)
