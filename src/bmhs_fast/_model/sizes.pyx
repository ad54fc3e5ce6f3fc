"""Items that are alike as copies of one size, and packings of sizes as packings of items."""

import numpy as np

cimport cython
from libc.stdint cimport int64_t
from libc.stdlib cimport qsort

cdef Py_ssize_t MANY = 10000  # items
cdef Py_ssize_t FEW = 24  # in a knapsack, up to which insertion sorts them sooner than `qsort`


cdef struct Spread:
    int64_t knapsack, item, copies, repeats, origin


cdef int by_item(const void* one, const void* other) noexcept nogil:
    return ((<const Spread*>one).item > (<const Spread*>other).item) * 2 - 1


cdef void sort_by_item(Spread* entries, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k, at
    cdef Spread entry
    if count > FEW:
        qsort(entries, count, sizeof(Spread), by_item)
        return
    for k in range(1, count):
        entry = entries[k]
        at = k
        while at and entries[at - 1].item > entry.item:
            entries[at] = entries[at - 1]
            at -= 1
        entries[at] = entry


cdef list sort_keys(rows):
    """As few as there can be, since each costs a sort: neighbouring rows share one while their bits fit in it."""
    cdef list keys = []
    cdef int bits, room = 0
    for row in rows:
        bits = int(row.max(initial=1)).bit_length()
        if bits > room:
            keys.append(row)
            room = 63
        else:
            keys[len(keys) - 1] = keys[len(keys) - 1] << bits | row
        room -= bits
    return keys


@cython.final
cdef class Sizes:
    """`rows` have an entry for each item. Sizes fall in the first row, and have its `first` item and its `counts`."""

    cdef readonly object first, counts
    cdef object order, starts, copies

    def __init__(self, rows, counts):
        items = np.flatnonzero(counts)
        rows = rows if len(items) == len(counts) else rows[:, items]
        n = len(items)
        if len(rows) == 1 and n and 0 <= rows.min() and int(rows.max()) < 2**62 >> n.bit_length():
            keys = (-rows[0] << n.bit_length()) + np.arange(n)  # sorting numbers is several times quicker than argsort
            keys.sort()
            order = keys & ((1 << n.bit_length()) - 1)
            rows = keys[None] >> n.bit_length()
        elif len(rows) == 1 and n > MANY:  # a stable sort takes three times as long, and is only needed among equals
            order = np.argsort(-rows[0])
            rows = rows[:, order]
            tied = np.flatnonzero(rows[0, 1:] == rows[0, :n - 1])
            tied = np.union1d(tied, tied + 1)
            order[tied] = order[tied][np.lexsort([order[tied], -rows[0, tied]])]
        else:
            order = np.lexsort([-key for key in reversed(sort_keys(rows))])
            rows = rows[:, order]
        self.order = items[order]
        self.starts = np.flatnonzero(np.append(n > 0, (rows[:, 1:] != rows[:, :max(0, n - 1)]).any(axis=0)))
        self.copies, self.first = counts[self.order], self.order[self.starts]
        self.counts = np.add.reduceat(self.copies, self.starts)

    def spread(self, const int64_t[:, ::1] placed, const int64_t[::1] repeats):
        """From a placement of sizes and its repeats, those of items, and the knapsack that each of theirs comes from.

        Each size hands out its items in order, so a pattern is split wherever one of them runs out.
        """
        cdef const Py_ssize_t[::1] order = self.order
        cdef Py_ssize_t[::1] next_of = self.starts.copy()
        cdef int64_t[::1] left = self.copies.copy()
        cdef int64_t[:, ::1] entries = np.empty((len(self.order) + placed.shape[1] + 16, 5), np.int64)
        cdef Py_ssize_t first = 0, last, k, at, size = 0, begun, count = 0
        cdef int64_t to_go, run, wanted, copies
        while first < placed.shape[1]:
            last, to_go = first, repeats[placed[0, first]]
            while last < placed.shape[1] and placed[0, last] == placed[0, first]:
                last += 1
            while to_go:
                run, begun = to_go, size
                for k in range(first, last if to_go > 1 else first):
                    run = max(1, min(run, left[next_of[placed[1, k]]] // placed[2, k]))
                for k in range(first, last):
                    wanted = placed[2, k]
                    while wanted:
                        if size == entries.shape[0]:
                            entries = np.concatenate([entries, np.empty_like(entries)])
                        at = next_of[placed[1, k]]
                        copies = min(wanted, left[at])
                        entries[size, 0], entries[size, 1] = count, order[at]
                        entries[size, 2], entries[size, 3] = copies, run
                        entries[size, 4] = placed[0, first]
                        size = size + 1
                        wanted = wanted - copies
                        left[at] = left[at] - run * copies
                        next_of[placed[1, k]] += left[at] == 0
                sort_by_item(<Spread*>&entries[begun, 0], size - begun)
                to_go = to_go - run
                count = count + 1
            first = last
        found = np.asarray(entries)[:size].T
        firsts = np.flatnonzero(np.diff(found[0], prepend=-1))
        return np.ascontiguousarray(found[:3]), found[3][firsts], found[4][firsts]
