"""Filling bins one at a time, as the greedy methods do. A filling is repeated for as long as its copies last."""

import numpy as np

from bmhs_fast._model.patterns import Patterns
from bmhs_fast._model.placement import placement

cimport cython
from libc.string cimport memcpy

from bmhs_fast._bins.loads cimport add, allows
from bmhs_fast._support.arrays cimport data_of


@cython.final
cdef class PatternList:
    """Patterns that a kernel writes one after another."""

    def __init__(self):
        self.memory = Memory()

    cdef int append(self, Py_ssize_t item, int64_t copies) except -1 nogil:
        if self.size == self.entry_room:
            self.entry_room += self.entry_room // 2 + 64
            self.memory.resize(&self.entries, self.entry_room * sizeof(PatternEntry))
        self.entries[self.size] = PatternEntry(self.count, item, copies)
        self.size += 1
        return 0

    cdef int finish(self, Py_ssize_t kind, int64_t repeats) except -1 nogil:
        """The entries since the last pattern become the next."""
        if self.count == self.head_room:
            self.head_room += self.head_room // 2 + 64
            self.memory.resize(&self.heads, self.head_room * sizeof(PatternHead))
        self.heads[self.count] = PatternHead(repeats, kind)
        self.count += 1
        self.first = self.size
        return 0

    cdef object patterns(self):
        entries = np.empty((self.first, 3), np.int64)
        heads = np.empty((self.count, 2), np.int64)
        if self.count:
            memcpy(data_of(entries), self.entries, self.first * sizeof(PatternEntry))
            memcpy(data_of(heads), self.heads, self.count * sizeof(PatternHead))
        return Patterns(placement(*entries.T), *heads.T.copy())


@cython.final
cdef class OpenBin:
    """Bin 0 of `loads` is the open one. `counts` and `supply` are used up.

    The items of a family follow each other, up to its end. Those of any family come last, from `first_free` on.
    """

    def __init__(self, bins, counts, supply):
        self.loads = Loads(bins, 1, counts)
        self.filled = PatternList()
        self.counts = counts
        self.supply = supply
        self.n = len(counts)
        self.inside = np.zeros(self.n, np.int64)
        self.cheapest_first = np.argsort(bins.costs, kind="stable")
        self.onward = np.arange(self.n + 1, dtype=np.intp) + np.append(counts == 0, False)
        self.family_ends = np.full(self.n + 1, self.n, np.intp)
        self.first_free = self.n
        cdef const int64_t* families = self.loads.families
        cdef Py_ssize_t item
        if families:
            while self.first_free and families[self.first_free - 1] < 0:
                self.first_free -= 1
            for item in range(self.n - 2, -1, -1):
                if families[item] == families[item + 1]:
                    self.family_ends[item] = self.family_ends[item + 1]
                else:
                    self.family_ends[item] = item + 1

    cdef Py_ssize_t length(self) noexcept nogil:
        """How often the open bin has taken something."""
        return self.filled.size - self.filled.first

    cdef int take(self, Py_ssize_t item, int64_t copies) except -1 nogil:
        self.filled.append(item, copies)
        add(self.loads, 0, item, copies)
        self.counts[item] -= copies
        self.inside[item] += copies
        return 0

    cdef void keep_first(self, Py_ssize_t length) noexcept nogil:
        """Put back what the open bin has taken since it had that length."""
        cdef PatternEntry last
        while self.filled.size > self.filled.first + length:
            self.filled.size -= 1
            last = self.filled.entries[self.filled.size]
            add(self.loads, 0, last.item, -last.copies)
            self.counts[last.item] += last.copies
            self.inside[last.item] -= last.copies

    cdef Py_ssize_t cheapest_type(self) noexcept nogil:
        """That is in supply and could hold what the open bin does."""
        cdef Py_ssize_t at, k, kind, own = self.loads.states[0].kind
        for at in range(self.loads.types):
            kind = self.cheapest_first[at]
            if self.loads.costs[kind] >= self.loads.costs[own]:
                break
            if self.supply[kind] and self.loads.would_hold(0, kind):
                for k in range(self.filled.first, self.filled.size):
                    if not allows(self.loads, kind, self.filled.entries[k].item):
                        break
                else:
                    return kind
        return own

    cdef int close(self) except -1 nogil:
        """As a bin of the cheapest type, and as many more alike as there can be. The next is empty."""
        cdef Py_ssize_t k, item, kind = self.cheapest_type()
        cdef int64_t repeats = self.supply[kind]
        cdef const PatternEntry* entries = self.filled.entries
        for k in range(self.filled.first, self.filled.size):
            item = entries[k].item
            repeats = min(repeats, 1 + self.counts[item] // self.inside[item]) if self.counts[item] else 1
        for k in range(self.filled.first, self.filled.size):
            item = entries[k].item
            add(self.loads, 0, item, -entries[k].copies)
            self.inside[item] = 0
            self.counts[item] -= (repeats - 1) * entries[k].copies
            if not self.counts[item]:
                self.onward[item] = item + 1
        self.supply[kind] -= repeats
        return self.filled.finish(kind, repeats)
