"""Whether a few dozen items can all be placed in the knapsacks, decided exactly, by completing one at a time.

The heaviest item left goes into some knapsack, together with each set of others that wastes no more than there is
to spare. A set is passed over if another item would still fit, or could replace a lighter one. These are the
rules of Martello and Toth, as Fukunaga and Korf use them in bin completion.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint64_t

from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport MIXER, bit, count_bits, lowest_bit

MOST_ITEMS = MOST_KNAPSACKS = 64

cdef enum:
    MEMO_BITS = 15


cdef struct Stage:
    uint64_t items, knapsacks  # that are left, this stage's own included
    int knapsack
    int64_t least_waste, most_waste, spare


@cython.final
cdef class Packer:
    """`capacities` has a row for each knapsack. The first constraint should be the tightest."""

    cdef Watch watch
    cdef const int64_t[:, ::1] capacities, columns
    cdef int64_t[:, ::1] rooms
    cdef int64_t weights[64]
    cdef uint64_t loads[64]
    cdef uint64_t earlier[64]  # the knapsacks before each that are equal to it
    cdef uint64_t[:, ::1] failed  # by hash: items, knapsacks and the number of the call
    cdef uint64_t calls, stages
    cdef int64_t effort, until
    cdef Py_ssize_t m

    def __init__(self, capacities, Watch watch):
        self.capacities, self.rooms, self.m, self.watch = capacities, capacities.copy(), capacities.shape[1], watch
        self.failed = np.zeros((1 << MEMO_BITS, 3), np.uint64)
        alike = {}
        for k, capacity in enumerate(map(tuple, capacities.tolist())):
            self.earlier[k] = alike.get(capacity, 0)
            alike[capacity] = self.earlier[k] | bit(k)

    @property
    def work(self):
        return self.effort // 4

    def place(self, const int64_t[:, ::1] columns, int64_t work):
        """Each item's knapsack; False if there is no way; None if `work` is not enough to tell.

        `columns` has a row of weights for each item, heaviest first.
        """
        cdef Py_ssize_t n = columns.shape[0], count = self.capacities.shape[0], k
        cdef bint placed
        spare = sum(self.capacities[k, 0] for k in range(count)) - sum(columns[k, 0] for k in range(n))
        self.columns, self.calls, self.until = columns, self.calls + 1, self.effort + 4 * work
        self.rooms[:] = self.capacities
        for k in range(64):
            self.weights[k], self.loads[k] = columns[k, 0] if k < n else 0, 0
        cdef int64_t to_spare = spare
        cdef uint64_t items = (<object>1 << n) - 1, knapsacks = (<object>1 << count) - 1
        with nogil:
            placed = to_spare >= 0 and self.stage(items, knapsacks, to_spare)
        if not placed:
            return False if self.effort < self.until else None
        return [next(k for k in range(count) if self.loads[k] & bit(item)) for item in range(n)]

    cdef bint stage(self, uint64_t items, uint64_t knapsacks, int64_t spare) noexcept nogil:
        if not items:
            return True
        cdef uint64_t hashed = items * MIXER + knapsacks * 0xBF58476D1CE4E5B9ULL
        cdef uint64_t* memo = &self.failed[hashed >> (64 - MEMO_BITS), 0]
        cdef int heaviest = lowest_bit(items), _band
        cdef uint64_t rest
        cdef Stage stage = Stage(items, knapsacks, 0, 0, spare // (1 + count_bits(knapsacks)), spare)
        if memo[0] == items and memo[1] == knapsacks and memo[2] == self.calls:
            return False
        if self.too_many_heavy(items, knapsacks):
            return False
        self.stages += 1
        if self.stages % 1024 == 0 and self.watch.halted():
            self.until = self.effort
        for _band in range(2):  # those that waste little first
            rest = knapsacks
            while rest and self.effort < self.until:
                stage.knapsack, rest = lowest_bit(rest), rest & (rest - 1)
                if self.earlier[stage.knapsack] & knapsacks:
                    continue
                if self.complete(&stage, 0, heaviest, self.capacities[stage.knapsack, 0]):
                    return True
            stage.least_waste, stage.most_waste = stage.most_waste + 1, spare
        memo[0], memo[1], memo[2] = items, knapsacks, self.calls
        return False

    cdef bint too_many_heavy(self, uint64_t items, uint64_t knapsacks) noexcept nogil:
        """Whether the k heaviest items outnumber the places that the knapsacks have for even the lightest of them."""
        cdef int64_t one = 0, two = 0, three = 0, four = 0, capacity  # what so many of the lightest weigh together
        cdef int count = 0, places
        cdef uint64_t rest
        while items:
            capacity, items, count = self.weights[lowest_bit(items)], items & (items - 1), count + 1
            one, two, three, four = capacity, capacity + one, capacity + two, capacity + three
            places, rest = 0, knapsacks
            while rest:
                capacity, rest = self.capacities[lowest_bit(rest), 0], rest & (rest - 1)
                places += (one <= capacity) + (two <= capacity) + (three <= capacity) + 64 * (four <= capacity)
                self.effort += 1
            if places < count:
                return True
            if places >= 64 and count > 4:
                break
        return False

    cdef bint complete(self, const Stage* stage, uint64_t load, int item, int64_t room) noexcept nogil:
        """Add the item to the load, and then lighter ones in every way."""
        cdef int64_t* rooms = &self.rooms[stage.knapsack, 0]
        cdef uint64_t rest = stage.items & (~<uint64_t>1 << item), lighter = rest
        cdef int64_t available = 0, tried = -1
        cdef Py_ssize_t row
        cdef bint placed = False
        cdef int other
        if self.weights[item] > room or not self.fits(item, rooms):
            return False
        load, room = load | bit(item), room - self.weights[item]
        for row in range(1, self.m):
            rooms[row] -= self.columns[item, row]
        while lighter:
            available, lighter = available + self.weights[lowest_bit(lighter)], lighter & (lighter - 1)
            self.effort += 1
        while rest and not placed and room - available <= stage.most_waste and self.effort < self.until:
            other, rest = lowest_bit(rest), rest & (rest - 1)
            if self.weights[other] <= room - stage.least_waste and (self.m > 1 or self.weights[other] != tried):
                placed, tried = self.complete(stage, load, other, room), self.weights[other]
            available -= self.weights[other]
        if not placed and stage.least_waste <= room <= stage.most_waste and not self.is_dominated(stage, load, room):
            self.loads[stage.knapsack] = load
            placed = self.stage(stage.items & ~load, stage.knapsacks & ~bit(stage.knapsack), stage.spare - room)
            self.loads[stage.knapsack] *= placed
        for row in range(1, self.m):
            rooms[row] += self.columns[item, row]
        return placed

    cdef inline bint fits(self, int item, const int64_t* rooms) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(1, self.m):
            if self.columns[item, row] > rooms[row]:
                return False
        return True

    cdef bint is_dominated(self, const Stage* stage, uint64_t load, int64_t room) noexcept nogil:
        cdef uint64_t rest = stage.items
        cdef int64_t outside = -1  # the lightest item so far that is not in the load
        cdef int item
        while rest:
            item, rest = lowest_bit(rest), rest & (rest - 1)
            self.effort += 1
            if not load & bit(item):
                outside = self.weights[item]
                if outside <= room and self.fits(item, &self.rooms[stage.knapsack, 0]):
                    return True
            elif self.m == 1 and 0 < outside - self.weights[item] <= room:
                return True
        return False
