"""Filling each bin as well as a short search can, in a time that does not grow with the number of items.

A bin begins with the largest item that is left. It goes on with items whose weights match its room, as in the dot
product rule of Panigrahy et al. (2011), and ends with the dearest that fits. Further tries redo the last few choices.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint64_t

from bmhs_fast._bins.loads cimport Loads, fits
from bmhs_fast._bins.open_bin cimport OpenBin, PatternEntry, PatternList, next_left
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, below, seed_rng

cdef double FULL = 1 - 1e-9  # of a bin's size, at which no further try can gain
cdef enum:
    NO_ITEM = -1
    # Items that compete for one place. With more, the bins use up the well-shaped items and leave the odd ones.
    SAMPLE = 2
    MOST_DRAWS = 8  # for finding so many that fit
    REDONE = 4  # choices, at most, that a try takes back
    MOST_TYPES = 8  # that are tried for one bin
    MOST_LOOKS = 1000  # for the dearest item
    EFFORT_PER_WORK = 13


@cython.final
cdef class BestFill:
    """The items are in order of family, and then of falling size. `counts` and `supply` are used up.

    A size is the weights times the `scales`. `types` are in order of preference.
    """

    cdef OpenBin packer
    cdef Loads loads
    cdef PatternList best, chosen  # the best filling of the open bin: in its present type, and in any
    cdef Watch watch
    cdef Rng rng
    cdef const double[::1] scales, sizes, prices
    cdef double[::1] ceilings  # the highest price from each item to the end of its family
    cdef double[::1] targets, units
    cdef const Py_ssize_t[::1] types
    cdef Py_ssize_t n, m, first_type, seed, end, tries
    cdef Py_ssize_t agreed  # how many of its choices the open bin has in common with the best filling
    cdef double price, best_price, size_left
    cdef int64_t effort

    def __init__(self, bins, counts, supply, types, scales, sizes, prices, uint64_t seed, Watch watch):
        seed_rng(&self.rng, &seed)
        self.packer = OpenBin(bins, counts, supply)
        self.loads = self.packer.loads
        self.best = PatternList()
        self.chosen = PatternList()
        self.watch = watch
        self.types = types
        self.scales = scales
        self.sizes = sizes
        self.prices = prices
        self.n, self.m = bins.columns.shape
        self.targets, self.units = np.zeros((2, self.m))
        self.size_left = (sizes * counts).sum()
        self.ceilings = prices.copy()
        cdef Py_ssize_t item
        for item in range(self.n - 2, -1, -1):
            if self.packer.family_ends[item] > item + 1:
                self.ceilings[item] = max(self.ceilings[item], self.ceilings[item + 1])
        self.effort = 100000 + 40 * self.n

    @property
    def work(self):
        return (self.effort + self.loads.effort) // EFFORT_PER_WORK

    @property
    def patterns(self):
        return self.packer.filled.patterns()

    def run(self, Py_ssize_t tries, double reserve):
        """Until the run is halted, or only so much size is left, all of it of the last family."""
        cdef int64_t polled_at = 0
        self.tries = tries
        with nogil:
            while (first := next_left(self.packer, self.seed)) < self.n and self.has_supply():
                self.seed = first
                self.end = self.packer.family_ends[first]
                if self.end == self.n and self.size_left < reserve:
                    break
                if self.watch.halted_at(self.effort // EFFORT_PER_WORK, &polled_at):
                    break
                if not self.fill_a_bin():
                    self.seed += 1

    cdef inline bint has_supply(self) noexcept nogil:
        while self.first_type < self.types.shape[0] and not self.packer.supply[self.types[self.first_type]]:
            self.first_type += 1
        return self.first_type < self.types.shape[0]

    cdef bint fill_a_bin(self) except -1 nogil:
        """Of the type in which the price of the items is highest for the cost. False if none can take the seed."""
        cdef Py_ssize_t at, k, kind, best_kind = -1, tried = 0
        cdef double rate, best_rate = -1, size
        for at in range(self.first_type, self.types.shape[0]):
            kind = self.types[at]
            self.effort += 5
            if not self.packer.supply[kind]:
                continue
            self.loads.set_type(0, kind)
            if not fits(self.loads, 0, self.seed):
                continue
            size = self.space()
            self.search(size)
            rate = self.best_price / (self.loads.costs[kind] + 1e-9 * size + 1e-30)
            if rate > best_rate:
                best_rate = rate
                best_kind = kind
                self.chosen.size = 0
                for k in range(self.best.size):
                    self.chosen.append(self.best.entries[k].item, self.best.entries[k].copies)
            tried += 1
            if tried == MOST_TYPES:
                break
        if best_kind < 0:
            return False
        self.loads.set_type(0, best_kind)
        for k in range(self.chosen.size):
            self.take(self.chosen.entries[k].item, self.chosen.entries[k].copies)
        self.top_up(self.seed, self.end)
        if self.seed < self.packer.first_free:
            self.top_up(self.packer.first_free, self.n)
        self.close()
        return True

    cdef int close(self) except -1 nogil:
        cdef Py_ssize_t k
        cdef double size = 0
        for k in range(self.packer.filled.first, self.packer.filled.size):
            size += self.packer.filled.entries[k].copies * self.sizes[self.packer.filled.entries[k].item]
        self.packer.close()
        self.size_left -= size * self.packer.filled.heads[self.packer.filled.count - 1].repeats
        self.effort += 100
        return 0

    cdef int search(self, double size) except -1 nogil:
        """For the best filling of the empty bin, which is empty again afterwards."""
        cdef Py_ssize_t _try, row
        for row in range(self.m):
            self.units[row] = 1 / (1.0 + self.loads.rooms[row])
        self.price = 0
        self.best_price = -1
        self.agreed = 0
        self.take(self.seed, 1)
        self.note(NO_ITEM)
        for _try in range(self.tries):
            if self.complete() >= FULL * size or self.best.size == 1:
                break
            self.go_back_to(max(1, self.best.size - 2 - below(&self.rng, REDONE - 1)))
        self.packer.keep_first(0)
        return 0

    cdef double complete(self) except -1 nogil:
        """One try, from what the bin holds. Returns the size of the best filling so far, if that is its own."""
        cdef Py_ssize_t last, item, k
        cdef double space, size = 0, price_before = self.best_price
        while True:
            space = self.space()
            item = self.matching(space)
            if item == NO_ITEM or space < 2 * self.sizes[self.seed]:
                last = self.dearest(space, self.best_price - self.price)
                self.note(last)
                if item == NO_ITEM:
                    item = last
            if item == NO_ITEM:
                break
            self.take(item, max(1, self.loads.fitting(0, item, self.packer.counts[item]) // 2))
        if self.best_price > price_before:
            for k in range(self.best.size):
                size += self.best.entries[k].copies * self.sizes[self.best.entries[k].item]
        return size

    cdef inline int take(self, Py_ssize_t item, int64_t copies) except -1 nogil:
        self.price += copies * self.prices[item]
        self.effort += 30
        return self.packer.take(item, copies)

    cdef int note(self, Py_ssize_t last) except -1 nogil:
        """What the bin holds, with one copy of that item if there is one, in case it is the best filling."""
        cdef double price = self.price if last == NO_ITEM else self.price + self.prices[last]
        cdef const PatternEntry* held = self.packer.filled.entries + self.packer.filled.first
        cdef Py_ssize_t k
        if price <= self.best_price:
            return 0
        self.best_price = price
        self.best.size = self.agreed
        for k in range(self.agreed, self.packer.length()):
            self.best.append(held[k].item, held[k].copies)
        self.agreed = self.best.size
        if last != NO_ITEM:
            self.best.append(last, 1)
        return 0

    cdef int go_back_to(self, Py_ssize_t length) except -1 nogil:
        """To the first choices of the best filling."""
        cdef const PatternEntry* held = self.packer.filled.entries + self.packer.filled.first
        cdef Py_ssize_t k, kept = min(length, self.agreed)
        for k in range(kept, self.packer.length()):
            self.price -= held[k].copies * self.prices[held[k].item]
        self.packer.keep_first(kept)
        for k in range(kept, length):
            self.take(self.best.entries[k].item, self.best.entries[k].copies)
        self.agreed = length
        return 0

    cdef inline double space(self) noexcept nogil:
        """The size of the bin's room, rounded up."""
        cdef double space = 0
        cdef Py_ssize_t row
        for row in range(self.m):
            space += self.scales[row] * self.loads.rooms[row]
        return space * (1 + 1e-12)

    cdef inline Py_ssize_t first_within(self, Py_ssize_t item, Py_ssize_t end, double space) noexcept nogil:
        cdef Py_ssize_t count = end - item, half
        self.effort += 30
        while count > 1:
            half = count // 2
            item += half * (self.sizes[item + half - 1] > space)
            count -= half
        return item + 1 if count and self.sizes[item] > space else item

    cdef Py_ssize_t dearest(self, double space, double price) noexcept nogil:
        """That fits, if it is dearer than this."""
        cdef Py_ssize_t item = self.first_within(self.seed, self.end, space), found = NO_ITEM, looks = 0
        while (item := next_left(self.packer, item)) < self.end and self.ceilings[item] > price and looks < MOST_LOOKS:
            if fits(self.loads, 0, item) and self.packer.counts[item] and self.prices[item] > price:
                found = item
                price = self.prices[item]
            item += 1
            looks += 1
        self.effort += looks * (2 + self.m // 2)
        return found

    cdef Py_ssize_t matching(self, double space) noexcept nogil:
        """Among a sample of those that leave room for another, the one with the least angle to the room."""
        cdef Py_ssize_t first = self.first_within(self.seed, self.end, space - self.sizes[self.end - 1])
        cdef Py_ssize_t _draw, item, row, found = NO_ITEM, count = 0
        cdef double share, product, length, best = -1
        for row in range(self.m):
            self.targets[row] = self.loads.rooms[row] * self.units[row]
        for _draw in range(MOST_DRAWS if first < self.end else 0):
            item = next_left(self.packer, first + below(&self.rng, self.end - first))
            self.effort += 12 + self.m
            if item >= self.end or not self.packer.counts[item] or not fits(self.loads, 0, item):
                continue
            product = 0
            length = 1e-30
            for row in range(self.m):
                share = self.loads.columns[item * self.m + row] * self.units[row]
                product += share * self.targets[row]
                length += share * share
            if product * product > best * length:
                best = product * product / length
                found = item
            count += 1
            if count == SAMPLE or self.m == 1:
                break
        return found

    cdef int top_up(self, Py_ssize_t item, Py_ssize_t end) except -1 nogil:
        """With whatever else fits, the largest first."""
        cdef Py_ssize_t misses = 0
        cdef int64_t copies
        item = self.first_within(item, end, self.space())
        while (item := next_left(self.packer, item)) < end and misses < MOST_LOOKS:
            copies = self.loads.fitting(0, item, self.packer.counts[item])
            if copies:
                self.take(item, copies)
                item = self.first_within(item + 1, end, self.space())
            else:
                misses += 1
                item += 1
        self.effort += misses * (4 + self.m)
        return 0
