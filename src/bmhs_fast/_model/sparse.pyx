"""Rows that store only the entries that are not zero: `starts`, then a variable and an amount for each entry."""

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int32_t, int64_t


def compressed(const int64_t[:, :] dense):
    cdef Py_ssize_t m = dense.shape[0], n = dense.shape[1], row, item, at = 0
    for row in range(m):
        for item in range(n):
            at += dense[row, item] != 0
        PyErr_CheckSignals()
    arrays = np.zeros(m + 1, np.intp), np.empty(at + 1, np.int32), np.empty(at + 1, np.int64)
    cdef Py_ssize_t[::1] starts = arrays[0]
    cdef int32_t[::1] variables = arrays[1]
    cdef int64_t[::1] amounts = arrays[2]
    at = 0
    for row in range(m):
        for item in range(n):
            variables[at], amounts[at] = item, dense[row, item]
            at += dense[row, item] != 0
        starts[row + 1] = at
        PyErr_CheckSignals()
    return arrays[0], arrays[1][:at], arrays[2][:at]


def transposed(const Py_ssize_t[::1] starts, const int32_t[::1] variables, const int64_t[::1] amounts, Py_ssize_t n):
    cdef Py_ssize_t size = amounts.shape[0], row, k, at
    arrays = np.zeros(n + 2, np.intp), np.empty(size, np.int32), np.empty(size, np.int64)
    cdef Py_ssize_t[::1] next_free = arrays[0]  # counted two places on, filled one place on
    cdef int32_t[::1] rows = arrays[1]
    cdef int64_t[::1] moved = arrays[2]
    for k in range(size):
        next_free[variables[k] + 2] += 1
    for k in range(n):
        next_free[k + 2] += next_free[k + 1]
    for row in range(starts.shape[0] - 1):
        for k in range(starts[row], starts[row + 1]):
            at = next_free[variables[k] + 1]
            next_free[variables[k] + 1] = at + 1
            rows[at], moved[at] = row, amounts[k]
        PyErr_CheckSignals()
    return arrays[0][:n + 1], arrays[1], arrays[2]


def activities(
    const Py_ssize_t[::1] starts, const int32_t[::1] variables, const int64_t[::1] amounts, const int64_t[::1] x
):
    """Each row's sum."""
    result = np.zeros(starts.shape[0] - 1, np.int64)
    cdef int64_t[::1] sums = result
    cdef Py_ssize_t row, k
    with nogil:
        for row in range(sums.shape[0]):
            for k in range(starts[row], starts[row + 1]):
                sums[row] += amounts[k] * x[variables[k]]
    return result
