"""A local search that makes room for the items that are still outside, by shifts and swaps of up to two for two.

Each item has a price, at first its size. A knapsack trades with the outside whenever that raises the price of what it
holds. When none can, knapsacks trade with each other to gather their free room in fewer of them. When that is no help
either, the items outside become dearer, so the ones that are hard to place end up inside.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.stdlib cimport qsort

from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, below, seed_rng, uniform

# Tuned on half of the public bin packing files. Without fading, triplets take twice as long; with a tenth of the rise,
# the search gets stuck.
cdef double RISE = 0.2  # of an item's size, at most, each time that it is left outside
cdef double FADING = 0.97  # of what prices have risen, after every `SWEEPS`
cdef enum:
    SWEEPS = 100
    PAIRED = 12  # items of a knapsack, or outside, that also move in pairs
    SPARE_PLACES = 8  # in a knapsack, beyond twice as many items as any has at first


# No item, one or two. Item n stands for none, and has neither weight nor price.
cdef struct Bundle:
    int32_t first, second
    int64_t weight  # in the first constraint
    double size, price


cdef int dearest_first(const void* one, const void* other) noexcept nogil:
    cdef const Bundle* a = <const Bundle*>one
    cdef const Bundle* b = <const Bundle*>other
    if a.price != b.price:
        return -1 if a.price > b.price else 1
    return a.first - b.first or a.second - b.second


@cython.final
cdef class Repacker:
    """`columns` and `capacities` have a row for each item and knapsack. `places` has each item's knapsack, or -1."""

    cdef Watch watch
    cdef Rng rng
    cdef Py_ssize_t n, m, count, outside_count, offer_count
    cdef const int64_t[:, ::1] columns
    cdef int64_t[:, ::1] rooms
    cdef double[::1] sizes, prices, spaces  # the last is each knapsack's room, in the unit of sizes
    cdef int32_t[:, ::1] inside
    cdef int32_t[::1] outside, lengths, bundle_counts
    cdef Bundle[:, ::1] bundles  # of each knapsack
    cdef Bundle[::1] offers  # those from outside, dearest first
    cdef uint8_t[::1] has_changed
    cdef int64_t effort, sweeps

    def __init__(self, columns, capacities, places, uint64_t seed, Watch watch):
        seed_rng(&self.rng, &seed)
        (self.n, self.m), self.count, self.watch = columns.shape, len(capacities), watch
        padded, scales = np.vstack([columns, np.zeros(self.m, np.int64)]), 1 / (1.0 + capacities.max(axis=0))
        self.columns, self.rooms, self.spaces = padded, capacities.copy(), (capacities * scales).sum(axis=1)
        self.sizes = sizes = (padded * scales).sum(axis=1)
        self.prices = sizes + np.append(np.full(self.n, 1e-9), 0)  # so that even an item without weight goes in
        most = min(self.n, 2 * np.bincount(places + 1, minlength=2)[1:].max() + SPARE_PLACES)
        fields = [("first", "i4"), ("second", "i4"), ("weight", "i8"), ("size", "f8"), ("price", "f8")]
        pairs = min(most, PAIRED) ** 2 // 2
        self.inside, self.outside = np.zeros((self.count, most), np.int32), np.zeros(self.n + 2, np.int32)
        self.bundles = np.empty((self.count, 1 + most + pairs), fields)
        self.offers = np.empty(1 + self.n + PAIRED**2, fields)
        self.lengths, self.bundle_counts = np.zeros((2, self.count), np.int32)
        self.has_changed = np.ones(self.count, np.uint8)
        cdef const int64_t[::1] place = places
        cdef Py_ssize_t item
        for item in range(self.n):
            self.move(item, -2, place[item])
        self.list_all()
        self.effort += 80000 + 40 * self.n

    @property
    def work(self):
        return self.effort // 16

    @property
    def places(self):
        places = np.full(self.n, -1)
        is_held = np.arange(self.inside.shape[1]) < np.asarray(self.lengths)[:, None]
        places[np.asarray(self.inside)[is_held]] = np.nonzero(is_held)[0]
        return places

    @property
    def done(self):
        return self.outside_count == 0

    def run(self, int64_t work):
        cdef int64_t until = self.effort + 16 * work, polled_at = self.effort
        cdef Py_ssize_t k
        with nogil:
            while self.outside_count and self.effort < until:
                if not (self.trade_with_the_outside() or self.gather_room()):
                    for k in range(self.outside_count):
                        self.prices[self.outside[k]] += RISE * uniform(&self.rng) * self.sizes[self.outside[k]]
                    self.list_offers()
                self.sweeps += 1
                if self.sweeps % SWEEPS == 0:
                    for k in range(self.n):
                        self.prices[k] = self.sizes[k] + 1e-9 + FADING * (self.prices[k] - self.sizes[k])
                    self.list_all()
                if self.effort - polled_at > 500000:
                    polled_at = self.effort
                    if self.watch.halted():
                        break

    cdef bint trade_with_the_outside(self) noexcept nogil:
        """Each knapsack in turn makes its best trade. False if none had any."""
        cdef Py_ssize_t _turn, knapsack = below(&self.rng, self.count), k, at
        cdef const Bundle* leaving
        cdef const Bundle* offers = &self.offers[0]
        cdef Bundle out, into
        cdef double best
        cdef int64_t room
        cdef bint has_traded = False
        for _turn in range(self.count):
            knapsack, best = knapsack + 1 if knapsack + 1 < self.count else 0, 1e-12
            for k in range(self.bundle_counts[knapsack]):
                leaving, at = &self.bundles[knapsack, k], 0
                room = self.rooms[knapsack, 0] + leaving.weight
                while at < self.offer_count and offers[at].price - leaving.price > best:
                    if offers[at].weight <= room and self.fits(knapsack, leaving, &offers[at]):
                        best, out, into = offers[at].price - leaving.price, leaving[0], offers[at]
                    at += 1
                self.effort += 3 + at
            if best > 1e-12:
                self.exchange(knapsack, &out, -1, &into)
                self.list_offers()
                has_traded = True
        return has_traded

    cdef bint gather_room(self) noexcept nogil:
        """Between each knapsack that has changed and the others, the trades that raise the squares of their room."""
        cdef Py_ssize_t one, other, _turn
        cdef bint has_traded = False
        for one in range(self.count):
            if self.has_changed[one]:
                self.has_changed[one], other = False, below(&self.rng, self.count)
                for _turn in range(self.count):
                    other = other + 1 if other + 1 < self.count else 0
                    if self.spaces[one] > 1e-12 and self.spaces[other] > 1e-12 and other != one:
                        has_traded |= self.trade_between(one, other)
                self.effort += 2 * self.count
        self.effort += self.count
        return has_traded

    cdef bint trade_between(self, Py_ssize_t one, Py_ssize_t other) noexcept nogil:
        cdef const Bundle* mine = &self.bundles[one, 0]
        cdef const Bundle* theirs = &self.bundles[other, 0]
        cdef int64_t my_room = self.rooms[one, 0], their_room = self.rooms[other, 0], more
        cdef double best = 1e-13, moved, gain, lead = self.spaces[one] - self.spaces[other]
        cdef Py_ssize_t i, j, count = self.bundle_counts[other]
        cdef Bundle out, into
        for i in range(self.bundle_counts[one]):
            for j in range(count):
                more = mine[i].weight - theirs[j].weight
                if <uint64_t>more + <uint64_t>my_room <= <uint64_t>my_room + <uint64_t>their_room:
                    moved = mine[i].size - theirs[j].size
                    gain = moved * (moved + lead)
                    if gain > best and self.fits(one, &mine[i], &theirs[j]) and self.fits(other, &theirs[j], &mine[i]):
                        best, out, into = gain, mine[i], theirs[j]
        self.effort += 10 + self.bundle_counts[one] * (2 + count * min(2, self.m))
        if best > 1e-13:
            self.exchange(one, &out, other, &into)
        return best > 1e-13

    cdef inline bint fits(self, Py_ssize_t knapsack, const Bundle* leaving, const Bundle* entering) noexcept nogil:
        """In all but the first constraint."""
        cdef Py_ssize_t row
        cdef int64_t room
        for row in range(1, self.m):
            room = self.rooms[knapsack, row] + self.columns[leaving.first, row] + self.columns[leaving.second, row]
            if self.columns[entering.first, row] + self.columns[entering.second, row] > room:
                return False
        return self.lengths[knapsack] + self.length_of(entering) - self.length_of(leaving) <= self.inside.shape[1]

    cdef inline Py_ssize_t length_of(self, const Bundle* bundle) noexcept nogil:
        return (bundle.first < self.n) + (bundle.second < self.n)

    cdef void exchange(self, Py_ssize_t one, const Bundle* out, Py_ssize_t other, const Bundle* into) noexcept nogil:
        """`other` may be -1, the outside."""
        self.move(out.first, one, -2)
        self.move(out.second, one, -2)
        self.move(into.first, other, one)
        self.move(into.second, other, one)
        self.move(out.first, -2, other)
        self.move(out.second, -2, other)
        self.list_knapsack(one)
        if other >= 0:
            self.list_knapsack(other)

    cdef void move(self, int32_t item, Py_ssize_t source, Py_ssize_t target) noexcept nogil:
        """From and to a knapsack, the outside, or with -2 nowhere."""
        cdef Py_ssize_t row
        if item == self.n:
            return
        if source == -1:
            self.outside_count = remove(&self.outside[0], self.outside_count, item)
        elif source >= 0:
            self.lengths[source] = remove(&self.inside[source, 0], self.lengths[source], item)
            self.spaces[source], self.has_changed[source] = self.spaces[source] + self.sizes[item], True
            for row in range(self.m):
                self.rooms[source, row] += self.columns[item, row]
        if target == -1:
            self.outside[self.outside_count], self.outside_count = item, self.outside_count + 1
        elif target >= 0:
            self.inside[target, self.lengths[target]], self.lengths[target] = item, self.lengths[target] + 1
            self.spaces[target], self.has_changed[target] = self.spaces[target] - self.sizes[item], True
            for row in range(self.m):
                self.rooms[target, row] -= self.columns[item, row]

    cdef Py_ssize_t list_bundles(self, const int32_t* items, Py_ssize_t length, Bundle* listed) noexcept nogil:
        """The empty one comes first."""
        cdef Py_ssize_t i, j, count = 1
        listed[0] = self.bundle(self.n, self.n)
        for i in range(length):
            listed[count], count = self.bundle(items[i], self.n), count + 1
            for j in range(i if i < PAIRED else 0):
                listed[count], count = self.bundle(items[i], items[j]), count + 1
        self.effort += 20 + 4 * count
        return count

    cdef inline Bundle bundle(self, int32_t first, int32_t second) noexcept nogil:
        cdef int64_t weight = self.columns[first, 0] + self.columns[second, 0]
        cdef double size = self.sizes[first] + self.sizes[second]
        return Bundle(first, second, weight, size, self.prices[first] + self.prices[second])

    cdef void list_knapsack(self, Py_ssize_t at) noexcept nogil:
        self.bundle_counts[at] = self.list_bundles(&self.inside[at, 0], self.lengths[at], &self.bundles[at, 0])

    cdef void list_offers(self) noexcept nogil:
        """With one constraint, only those that are lighter than every dearer one."""
        cdef Bundle* offers = &self.offers[0]
        cdef Py_ssize_t k, count = self.list_bundles(&self.outside[0], self.outside_count, offers)
        qsort(offers, count, sizeof(Bundle), dearest_first)
        self.offer_count, self.effort = 0, self.effort + 40 * count
        for k in range(count - 1):
            if self.m > 1 or k == 0 or offers[k].weight < offers[self.offer_count - 1].weight:
                offers[self.offer_count], self.offer_count = offers[k], self.offer_count + 1

    cdef void list_all(self) noexcept nogil:
        cdef Py_ssize_t knapsack
        for knapsack in range(self.count):
            self.list_knapsack(knapsack)
        self.list_offers()


cdef inline Py_ssize_t remove(int32_t* items, Py_ssize_t length, int32_t item) noexcept nogil:
    """Returns the new length."""
    cdef Py_ssize_t at = 0
    while items[at] != item:
        at += 1
    items[at] = items[length - 1]
    return length - 1
