"""Longest first (Graham, 1969): each item in turn goes to the bin that would finish it soonest, among those it fits."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, floor
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._bins.loads cimport Loads, add, fits
from bmhs_fast._bins.open_bin cimport PatternEntry
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.arrays cimport data_of
from bmhs_fast._support.memory cimport Memory

cdef enum:
    LOOKS = 100000000  # at heaps, and at bins that turn an item away. Each item and each bin has its share
    FEWEST_LOOKS = 16
    MANY_COPIES = 4  # for each bin, from which they are handed out all at once


cdef struct Waiting:
    double time
    int32_t bin, misses


# The bins of one speed, or of nearly one if there are too many speeds. The one that finishes first is on top.
cdef struct BinHeap:
    Waiting* bins
    Py_ssize_t size, set_aside  # those that have turned the present item away follow the heap


def longest_first(bins, const int64_t[::1] counts, kinds, paces, int64_t spare, Watch watch):
    """Rows of bins, items and copies, and the work. `kinds` and `paces` have an entry for each bin, fastest first."""
    cdef LongestFirst method = LongestFirst(bins, counts, kinds, paces, spare)
    cdef Py_ssize_t item
    cdef int64_t polled_at = 0
    with nogil:
        for item in range(counts.shape[0]):
            if watch.halted_at(method.effort // 20, &polled_at) and watch.overdue():
                method.most_misses = FEWEST_LOOKS
            method.place(item, counts[item])
    entries = np.empty((method.size + 1, 3), np.int64)
    cdef PatternEntry* rows = <PatternEntry*>data_of(entries)
    for item in range(method.size):
        rows[item] = method.entries[item]
    return entries[:method.size].T, 2000 + (method.effort + method.loads.effort) // 20


@cython.final
cdef class LongestFirst:
    cdef Memory memory
    cdef Loads loads
    cdef const double[::1] paces
    cdef const int64_t[::1] lightest  # weight in each row
    cdef Py_ssize_t[::1] last_entry  # of each bin
    cdef Waiting* waiting
    cdef BinHeap* heaps
    cdef PatternEntry* entries
    cdef Py_ssize_t count, heap_count, size, entry_room, most_misses
    cdef int64_t effort

    def __init__(self, bins, counts, const int64_t[::1] kinds, paces, int64_t spare):
        cdef Py_ssize_t at
        self.memory = Memory()
        self.count = len(kinds)
        self.loads = Loads(bins, self.count, counts, spare)
        self.paces = paces
        self.lightest = np.array([row.min(initial=2**62) for row in bins.weights])
        self.last_entry = np.full(self.count, -1, np.intp)
        self.most_misses = max(FEWEST_LOOKS, LOOKS // (10 * self.count + 10))
        self.memory.resize(&self.waiting, (self.count + 1) * sizeof(Waiting))
        for at in range(self.count):
            self.loads.set_type(at, kinds[at])
            self.waiting[at] = Waiting(0, at, 0)
        starts = np.flatnonzero(np.diff(paces, prepend=-1))
        starts = starts[:: 1 + len(starts) // max(FEWEST_LOOKS, LOOKS // (len(counts) + 1))]
        self.heap_count = len(starts)
        self.memory.resize(&self.heaps, (self.heap_count + 1) * sizeof(BinHeap))
        for at, (first, end) in enumerate(zip(starts, np.append(starts[1:], self.count))):
            self.heaps[at] = BinHeap(self.waiting + <Py_ssize_t>first, end - first, 0)

    cdef int place(self, Py_ssize_t item, int64_t copies) except -1 nogil:
        cdef Py_ssize_t at
        cdef BinHeap* heap
        cdef int64_t given = 1
        while copies > MANY_COPIES * self.count and given:
            given = self.hand_out(item, copies)
            copies -= given
        while copies and (heap := self.soonest(item)):
            at = heap.bins[0].bin
            self.give(at, item, 1)
            copies -= 1
            if self.is_full(at):
                heap.bins[0].misses = self.most_misses
                self.set_aside(heap)
            else:
                heap.bins[0] = Waiting(self.time_of(at), at, 0)
                self.sift_down(heap, 0)
        for at in range(self.heap_count):
            if self.heaps[at].set_aside:
                self.bring_back(&self.heaps[at])
        return 0

    cdef inline double time_of(self, Py_ssize_t at) noexcept nogil:
        cdef int64_t capacity = self.loads.capacities[self.loads.states[at].kind * self.loads.m]
        return (capacity - self.loads.rooms[at * self.loads.m]) * self.paces[at]

    cdef inline bint is_full(self, Py_ssize_t at) noexcept nogil:
        """For every item."""
        cdef Py_ssize_t row
        for row in range(1, self.loads.m):
            if self.loads.rooms[at * self.loads.m + row] < self.lightest[row]:
                return True
        return self.loads.least and not self.loads.spare and self.loads.excess(at, 1) > 0

    cdef BinHeap* soonest(self, Py_ssize_t item) noexcept nogil:
        """The heap whose top is the bin for this item; NULL if it fits none."""
        cdef double weight = self.loads.columns[item * self.loads.m], time, best_time = INFINITY
        cdef BinHeap* heap
        cdef BinHeap* best = NULL
        cdef Py_ssize_t at
        for at in range(self.heap_count):
            heap = &self.heaps[at]
            while heap.size and (time := heap.bins[0].time + weight * self.paces[heap.bins[0].bin]) < best_time:
                if fits(self.loads, heap.bins[0].bin, item):
                    best_time = time
                    best = heap
                    break
                self.set_aside(heap)
        self.effort += 10 + 3 * self.heap_count
        return best

    cdef int give(self, Py_ssize_t at, Py_ssize_t item, int64_t copies) except -1 nogil:
        add(self.loads, at, item, copies)
        self.effort += 20
        if self.last_entry[at] >= 0 and self.entries[self.last_entry[at]].item == item:
            self.entries[self.last_entry[at]].copies += copies
            return 0
        if self.size == self.entry_room:
            self.entry_room += self.entry_room // 2 + 64
            self.memory.resize(&self.entries, self.entry_room * sizeof(PatternEntry))
        self.entries[self.size] = PatternEntry(at, item, copies)
        self.last_entry[at] = self.size
        self.size += 1
        return 0

    cdef int64_t hand_out(self, Py_ssize_t item, int64_t copies) except -1 nogil:
        """As many as bring the bins that can take any up to a common time, or just below. Returns how many."""
        cdef double weight = self.loads.columns[item * self.loads.m], level = INFINITY, lower, load, speed, share
        cdef Py_ssize_t at, k
        cdef int64_t given = 0, some
        while weight:
            load = copies * weight
            speed = 0
            for at in range(self.count):
                if self.time_of(at) < level and fits(self.loads, at, item):
                    load += self.time_of(at) / self.paces[at]
                    speed += 1 / self.paces[at]
            self.effort += 10 * self.count
            lower = load / speed if speed else 0
            if not 0 < lower < level:
                break
            level = lower
        for at in range(self.count):
            share = floor((level * (1 - 1e-12) - self.time_of(at)) / self.paces[at] / weight) if weight else copies
            some = self.loads.fitting(at, item, min(copies - given, <int64_t>max(0, min(share, <double>copies))))
            if some:
                self.give(at, item, some)
                given += some
        for k in range(self.heap_count):
            for at in range(self.heaps[k].size - 1, -1, -1):
                self.heaps[k].bins[at].time = self.time_of(self.heaps[k].bins[at].bin)
                self.sift_down(&self.heaps[k], at)
        return given

    cdef void set_aside(self, BinHeap* heap) noexcept nogil:
        """The top, until the next item; or for good, if it has turned too many away."""
        cdef Waiting top = heap.bins[0]
        heap.size -= 1
        heap.bins[0] = heap.bins[heap.size]
        self.sift_down(heap, 0)
        top.misses += 1
        if top.misses < self.most_misses:
            heap.bins[heap.size] = top
            heap.set_aside += 1
        else:
            heap.bins[heap.size] = heap.bins[heap.size + heap.set_aside]

    cdef void bring_back(self, BinHeap* heap) noexcept nogil:
        cdef Py_ssize_t at
        cdef Waiting one
        while heap.set_aside:
            at = heap.size
            one = heap.bins[at]
            while at and is_sooner(one, heap.bins[(at - 1) // 2]):
                heap.bins[at] = heap.bins[(at - 1) // 2]
                at = (at - 1) // 2
                self.effort += 5
            heap.bins[at] = one
            heap.size += 1
            heap.set_aside -= 1

    cdef void sift_down(self, BinHeap* heap, Py_ssize_t at) noexcept nogil:
        cdef Waiting one = heap.bins[at]
        cdef Py_ssize_t child
        while (child := 2 * at + 1) < heap.size:
            child += child + 1 < heap.size and is_sooner(heap.bins[child + 1], heap.bins[child])
            if not is_sooner(heap.bins[child], one):
                break
            heap.bins[at] = heap.bins[child]
            at = child
            self.effort += 7
        heap.bins[at] = one


cdef inline bint is_sooner(Waiting one, Waiting other) noexcept nogil:
    return (one.time < other.time) | ((one.time == other.time) & (one.bin < other.bin))
