"""A local search for balancing: a bin that finishes late trades up to two copies for up to two with an earlier one.

Each sweep sets an aim between the longest time and the bound. Every bin that is above it tries a few random partners.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from bmhs_fast._bins.loads cimport Loads, add
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, below, seed_rng

cdef double AIM = 0.3  # of the way from the bound to the longest time
cdef enum:
    SPARE_PLACES = 2  # in a bin, beyond a quarter more than it has at first
    SINGLES = 16  # copies of a bin that one trade looks at,
    PAIRED = 6  # and that it also takes in pairs
    MOST_BUNDLES = 1 + SINGLES + PAIRED * PAIRED
    FIRST_PARTNERS = 4  # for a bin in one sweep. They double after each sweep that gains too little
    MOST_PARTNERS = 4096
    NO_PLACE = -1
    EFFORT_PER_WORK = 20


cdef struct HeldCopy:
    int64_t weight
    int32_t item


cdef struct TimedBin:
    int64_t load
    double pace
    Py_ssize_t first  # of its places
    int32_t length, room


# No copy, one or two, by their places.
cdef struct Traded:
    int64_t weight
    Py_ssize_t first, second


@cython.final
cdef class Levelling:
    """Each copy that may move has an entry in `places` and `items`. `resting` is a placement of the others."""

    cdef Loads loads
    cdef Watch watch
    cdef Rng rng
    cdef TimedBin[::1] bins
    cdef HeldCopy[::1] held
    cdef Py_ssize_t count, next, partners
    cdef bint is_checked  # whether a trade may break something
    cdef double aim, longest_before
    cdef int64_t effort
    cdef readonly double longest
    cdef readonly bint is_stuck

    def __init__(
        self, bins, counts, const int64_t[:, :] resting, const int64_t[::1] places, const int64_t[::1] items,
        const int64_t[::1] kinds, const double[::1] paces, int64_t spare, uint64_t seed, Watch watch,
    ):
        seed_rng(&self.rng, &seed)
        self.watch = watch
        self.count = kinds.shape[0]
        self.loads = Loads(bins, self.count, counts, spare)
        self.is_checked = self.loads.m > 1 or self.loads.has_rules
        self.partners = FIRST_PARTNERS
        lengths = np.bincount(places, minlength=self.count)
        cdef const int64_t[::1] rooms = (lengths + lengths // 4 + SPARE_PLACES).astype(np.int64)
        self.bins = np.empty(self.count, np.dtype("i8, f8, intp, i4, i4", align=True))
        self.held = np.empty(np.sum(rooms), np.dtype("i8, i4", align=True))
        cdef Py_ssize_t at, k, first = 0
        for at in range(self.count):
            self.loads.set_type(at, kinds[at])
            self.bins[at] = TimedBin(0, paces[at], first, 0, rooms[at])
            first += rooms[at]
        for k in range(resting.shape[1]):
            add(self.loads, resting[0, k], resting[1, k], resting[2, k])
            self.bins[resting[0, k]].load += resting[2, k] * self.loads.columns[resting[1, k] * self.loads.m]
        for k in range(places.shape[0]):
            self.put(places[k], HeldCopy(self.loads.columns[items[k] * self.loads.m], items[k]))
            if self.is_checked:
                add(self.loads, places[k], items[k], 1)
        self.find_the_longest()
        self.longest_before = 2 * self.longest
        self.next = self.count
        self.effort += 100000 + 100 * places.shape[0]

    @property
    def work(self):
        return (self.effort + self.loads.effort) // EFFORT_PER_WORK

    @property
    def contents(self):
        """The bin and the item of each copy that may move."""
        cdef Py_ssize_t at, k, size = 0
        cdef int64_t[:, ::1] entries = np.empty((2, self.held.shape[0]), np.int64)
        for at in range(self.count):
            for k in range(self.bins[at].first, self.bins[at].first + self.bins[at].length):
                entries[0, size] = at
                entries[1, size] = self.held[k].item
                size += 1
        return np.asarray(entries)[:, :size]

    def run(self, double least, int64_t work):
        """`least` is a bound on the longest time."""
        cdef int64_t until = self.effort + EFFORT_PER_WORK * work, polled_at = self.effort // EFFORT_PER_WORK
        with nogil:
            while self.effort < until and not self.watch.halted_at(self.effort // EFFORT_PER_WORK, &polled_at):
                if self.next == self.count:
                    self.begin_a_sweep(least)
                    if self.is_stuck:
                        break
                while self.next < self.count and self.time_of(self.next) <= self.aim:
                    self.next += 1
                if self.next < self.count:
                    self.relieve(self.next)
                    self.next += 1
            self.find_the_longest()

    cdef inline double time_of(self, Py_ssize_t at) noexcept nogil:
        return self.bins[at].load * self.bins[at].pace

    cdef void find_the_longest(self) noexcept nogil:
        cdef Py_ssize_t at
        self.longest = 0
        for at in range(self.count):
            self.longest = max(self.longest, self.time_of(at))
        self.effort += 2 * self.count

    cdef void begin_a_sweep(self, double least) noexcept nogil:
        self.find_the_longest()
        if self.longest - least > 0.9 * (self.longest_before - least):
            self.partners *= 2
        elif self.partners > FIRST_PARTNERS:
            self.partners //= 2
        self.is_stuck = self.longest <= least or self.count == 1 or self.partners > MOST_PARTNERS
        self.longest_before = self.longest
        self.aim = least + AIM * (self.longest - least)
        self.next = 0
        self.effort += 2 * self.count

    cdef void relieve(self, Py_ssize_t late) noexcept nogil:
        cdef Py_ssize_t _try, other
        for _try in range(self.partners):
            other = below(&self.rng, self.count)
            self.effort += 15
            if self.time_of(other) < self.time_of(late):
                self.trade(late, other)
                if self.time_of(late) <= self.aim:
                    return

    cdef void trade(self, Py_ssize_t late, Py_ssize_t early) noexcept nogil:
        """The trade after which the later of the two finishes soonest, if that is sooner than now."""
        cdef Traded[MOST_BUNDLES] mine, theirs
        cdef const TimedBin* one = &self.bins[late]
        cdef const TimedBin* other = &self.bins[early]
        cdef Py_ssize_t i, j, my_count = self.list_bundles(late, mine), their_count = self.list_bundles(early, theirs)
        cdef Py_ssize_t given = -1, taken = -1
        cdef double time, best = self.time_of(late)
        cdef int64_t moved
        for i in range(1, my_count):
            for j in range(their_count):
                moved = mine[i].weight - theirs[j].weight
                time = max((one.load - moved) * one.pace, (other.load + moved) * other.pace)
                if time < best and self.is_allowed(late, &mine[i], early, &theirs[j]):
                    best = time
                    given = i
                    taken = j
        self.effort += 80 + 4 * (my_count + their_count) + 3 * my_count * their_count // 2
        if given >= 0:
            self.exchange(late, &mine[given], early, &theirs[taken])

    cdef Py_ssize_t list_bundles(self, Py_ssize_t at, Traded* listed) noexcept nogil:
        """The empty one comes first. Of many copies it takes a random few, which it brings to the front."""
        cdef Py_ssize_t i, j, count = 1, first = self.bins[at].first, length = self.bins[at].length
        cdef HeldCopy drawn
        listed[0] = Traded(0, NO_PLACE, NO_PLACE)
        for i in range(first, first + min(length, SINGLES)):
            if length > PAIRED:
                j = i + below(&self.rng, first + length - i)
                drawn = self.held[j]
                self.held[j] = self.held[i]
                self.held[i] = drawn
            listed[count] = Traded(self.held[i].weight, i, NO_PLACE)
            count += 1
            for j in range(first, i if i < first + PAIRED else first):
                listed[count] = Traded(self.held[i].weight + self.held[j].weight, i, j)
                count += 1
        return count

    cdef bint is_allowed(self, Py_ssize_t one, const Traded* out, Py_ssize_t other, const Traded* into) noexcept nogil:
        cdef Py_ssize_t growth = (into.first >= 0) + (into.second >= 0) - (out.first >= 0) - (out.second >= 0)
        if self.bins[one].length + growth > self.bins[one].room:
            return False
        if self.bins[other].length - growth > self.bins[other].room:
            return False
        if not self.is_checked:
            return True
        cdef Py_ssize_t[4] items = [
            self.item_at(into.first), self.item_at(into.second), self.item_at(out.first), self.item_at(out.second)
        ]
        return self.loads.allows_exchange(one, other, items)

    cdef inline Py_ssize_t item_at(self, Py_ssize_t place) noexcept nogil:
        return self.held[place].item if place >= 0 else -1

    cdef void exchange(self, Py_ssize_t one, const Traded* out, Py_ssize_t other, const Traded* into) noexcept nogil:
        """A bundle's first place is after its second, so that taking it out does not move that."""
        cdef Py_ssize_t[4] places = [out.first, out.second, into.first, into.second]
        cdef Py_ssize_t[4] sources = [one, one, other, other]
        cdef HeldCopy[4] copies
        cdef Py_ssize_t k
        for k in range(4):
            if places[k] >= 0:
                copies[k] = self.take(sources[k], places[k])
                if self.is_checked:
                    add(self.loads, sources[k], copies[k].item, -1)
        for k in range(4):
            if places[k] >= 0:
                self.put(one + other - sources[k], copies[k])
                if self.is_checked:
                    add(self.loads, one + other - sources[k], copies[k].item, 1)

    cdef inline HeldCopy take(self, Py_ssize_t at, Py_ssize_t place) noexcept nogil:
        cdef TimedBin* holder = &self.bins[at]
        cdef HeldCopy copy = self.held[place]
        holder.length -= 1
        holder.load -= copy.weight
        self.held[place] = self.held[holder.first + holder.length]
        return copy

    cdef inline void put(self, Py_ssize_t at, HeldCopy copy) noexcept nogil:
        cdef TimedBin* holder = &self.bins[at]
        self.held[holder.first + holder.length] = copy
        holder.length += 1
        holder.load += copy.weight
