"""First fit, one knapsack at a time: each takes, in order, every item that still fits. That gives the same packing as
one item at a time, and lets a filling be repeated for as long as its copies last."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport INT64_MAX, int64_t

cdef enum:
    LOOKS = 100000000  # at items that do not fit, in all; beyond that, a knapsack is closed after its share of them


def first_fit(const int64_t[:, ::1] columns, int64_t[::1] counts, const int64_t[:, ::1] capacities, bint are_bins):
    """A placement, how often each of its knapsacks is repeated, and the work. `counts` is used up.

    `columns` has a row of weights for each item. If they `are_bins`, there is any number of the one capacity, and each
    item must fit it.
    """
    cdef Py_ssize_t n = columns.shape[0], m = columns.shape[1], item, row, k, first, size = 0, knapsack = 0, misses
    cdef Py_ssize_t[::1] onward = np.arange(n + 1, dtype=np.intp)  # towards the next item that has copies left
    cdef int64_t[::1] room = np.zeros(m, np.int64)
    cdef int64_t[:, ::1] entries = np.empty((2 * n + 16, 4), np.int64)  # knapsack, item, copies, repeats
    cdef int64_t copies, repeats, looks = 0, most_misses = max(64, 3 * LOOKS // (n + 1))
    cdef bint is_sorted = True
    for item in range(n):
        onward[item] += counts[item] == 0
        is_sorted &= item == 0 or columns[item, 0] <= columns[item - 1, 0]
    while (item := next_left(&onward[0], 0)) < n and (are_bins or knapsack < capacities.shape[0]):
        room[:] = capacities[0 if are_bins else knapsack]
        first, repeats, misses = size, INT64_MAX if are_bins else 1, 0
        if size + n > entries.shape[0]:
            entries = np.concatenate([entries, np.empty_like(entries)])
        while item < n and misses < most_misses:
            if is_sorted and columns[item, 0] > room[0]:
                item, looks = next_left(&onward[0], first_within(columns, item, room[0])), looks + 20
                continue
            copies = counts[item]
            for row in range(m):
                if columns[item, row] > room[row]:
                    copies = 0
                elif copies > 1 and columns[item, row]:
                    copies = min(copies, room[row] // columns[item, row])
            if copies:
                for row in range(m):
                    room[row] -= copies * columns[item, row]
                entries[size, 0], entries[size, 1], entries[size, 2] = knapsack, item, copies
                size, repeats = size + 1, min(repeats, counts[item] // copies)
            item, misses, looks = next_left(&onward[0], item + 1), misses + (copies == 0), looks + 2
        for k in range(first, size):
            item, entries[k, 3] = entries[k, 1], repeats
            counts[item] -= repeats * entries[k, 2]
            if not counts[item]:
                onward[item] = item + 1
        knapsack += 1
        if knapsack % 1024 == 0:
            PyErr_CheckSignals()
    found, each = np.asarray(entries)[:size].T, np.ones(knapsack, np.int64)
    each[found[0]] = found[3]
    return np.ascontiguousarray(found[:3]), each, 2000 + n + looks // 4


cdef inline Py_ssize_t next_left(Py_ssize_t* onward, Py_ssize_t item) noexcept:
    while onward[item] != item:
        onward[item] = onward[onward[item]]
        item = onward[item]
    return item


cdef inline Py_ssize_t first_within(const int64_t[:, ::1] columns, Py_ssize_t item, int64_t room) noexcept:
    """After this item, which is too heavy."""
    cdef Py_ssize_t end = columns.shape[0], middle
    while item + 1 < end:
        middle = (item + end) // 2
        item, end = (middle, end) if columns[middle, 0] > room else (item, middle)
    return end
