"""Which rows say that 0-1 variables exclude or require each other, whatever rule or weights they came from."""

import numpy as np

from libc.stdint cimport int32_t, uint8_t

from bmhs_fast._model.domain cimport is_limit
from bmhs_fast._model.model cimport Model
from bmhs_fast._support.arrays cimport data_of

IS_GENERAL, IS_CLIQUE, IS_REQUIREMENT = GENERAL, CLIQUE, REQUIREMENT


def row_kinds(Model model):
    """For a presolved model. A clique allows at most one of its variables, and may demand one; a conflict is a clique
    of two. In a requirement, the variable with the positive amount is taken only with the other, a 0-1 variable."""
    result = np.zeros(model.m, np.uint8)
    cdef uint8_t* kinds = <uint8_t*>data_of(result)
    cdef Py_ssize_t row
    for row in range(model.m):
        if model.high_at[row] == 1 and has_only_ones(model, row):
            kinds[row] = CLIQUE
        elif model.high_at[row] == 0 and is_requirement(model, row):
            kinds[row] = REQUIREMENT
    return result


def requirement_graph(Model model, const uint8_t[::1] kinds):
    """For each variable, where its list starts; and the lists of those that each requires directly."""
    cdef const Py_ssize_t[::1] column_starts = model.columns[0]
    cdef const int32_t[::1] column_rows = model.columns[1]
    arrays = np.zeros(model.n + 1, np.intp), np.empty(model.m + 1, np.int32)
    cdef Py_ssize_t[::1] starts = arrays[0]
    cdef int32_t[::1] required = arrays[1]
    cdef Py_ssize_t j, k, first, count = 0
    for j in range(model.n):
        for k in range(column_starts[j], column_starts[j + 1]):
            if kinds[column_rows[k]] == REQUIREMENT:
                first = model.start_at[column_rows[k]]
                required[count] = model.variable_at[first + (model.amount_at[first] > 0)]
                count += required[count] != j
        starts[j + 1] = count
    return arrays


cdef inline bint has_only_ones(Model model, Py_ssize_t row) noexcept:
    cdef Py_ssize_t k
    for k in range(model.start_at[row], model.start_at[row + 1]):
        if model.amount_at[k] != 1 or model.upper_at[model.variable_at[k]] != 1:
            return False
    return True


cdef inline bint is_requirement(Model model, Py_ssize_t row) noexcept:
    cdef Py_ssize_t first = model.start_at[row], second = first + 1
    if model.start_at[row + 1] != first + 2 or is_limit(model.low_at[row]):
        return False
    if model.amount_at[first] < 0:
        first, second = second, first
    if model.amount_at[first] != 1 or model.upper_at[model.variable_at[second]] != 1:
        return False
    return model.amount_at[second] == -model.upper_at[model.variable_at[first]]
