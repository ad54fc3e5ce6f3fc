"""A first feasible selection, for any number of constraints."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t, uint8_t


def pack(const int64_t[:, ::1] columns, const int64_t[::1] capacity, const Py_ssize_t[::1] order):
    """Take each item, in the order given, if it still fits. `columns` has a row of weights for each item."""
    x = np.zeros(columns.shape[0], np.uint8)
    cdef uint8_t[::1] chosen = x
    cdef int64_t[::1] slack = np.array(capacity)
    cdef Py_ssize_t k, item, row, stride = 1 + (1 << 22) // (len(capacity) + 16)
    cdef int64_t signs
    with nogil:
        for k in range(order.shape[0]):
            item, signs = order[k], 0
            for row in range(slack.shape[0]):
                signs |= slack[row] - columns[item, row]
            if signs >= 0:
                chosen[item] = True
                for row in range(slack.shape[0]):
                    slack[row] -= columns[item, row]
            if k % stride == stride - 1:
                with gil:
                    PyErr_CheckSignals()
    return x.view(bool)
