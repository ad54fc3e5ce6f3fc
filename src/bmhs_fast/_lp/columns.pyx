"""Passes over all the weights, which NumPy would make slowly or without heeding Ctrl-C."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

cdef enum:
    BLOCK = 2048  # items whose sums stay in the first-level cache
    TILE = 32


def costs_at(const int64_t[:, ::1] weights, const double[::1] duals):
    """Each item's weights at these dual values. Not a matrix product, whose rounding varies with the BLAS."""
    result = np.zeros(weights.shape[1])
    cdef double[::1] costs = result
    cdef Py_ssize_t n = weights.shape[1], block, row, item
    cdef double dual
    for block in range((n + BLOCK - 1) // BLOCK):
        with nogil:
            for row in range(weights.shape[0]):
                dual = duals[row]
                if dual:
                    for item in range(block * BLOCK, min(n, (block + 1) * BLOCK)):
                        costs[item] += dual * weights[row, item]
        PyErr_CheckSignals()
    return result


def columns_of(const int64_t[:, ::1] weights, const Py_ssize_t[::1] items):
    """A row of weights for each of these items, which is ``weights.T[items]``."""
    result = np.empty((len(items), weights.shape[0]), np.int64)
    cdef int64_t[:, ::1] columns = result
    cdef Py_ssize_t m = weights.shape[0], first = 0, start, k, row
    while first < m:
        start = 0
        while start < items.shape[0]:
            with nogil:
                for k in range(start, min(items.shape[0], start + 64 * BLOCK)):
                    for row in range(first, min(m, first + TILE)):
                        columns[k, row] = weights[row, items[k]]
            start += 64 * BLOCK
            PyErr_CheckSignals()
        first += TILE
    return result


def loads_of(const int64_t[:, ::1] weights, x):
    """What the selection weighs in each constraint."""
    result = np.zeros(weights.shape[0], np.int64)
    cdef int64_t[::1] loads = result
    cdef const Py_ssize_t[::1] items = np.flatnonzero(x)
    cdef Py_ssize_t row, k
    cdef int64_t load
    for row in range(weights.shape[0]):
        load = 0
        for k in range(items.shape[0]):
            load += weights[row, items[k]]
        loads[row] = load
        PyErr_CheckSignals()
    return result
