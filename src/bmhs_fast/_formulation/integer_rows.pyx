"""Rows in the caller's numbers as rows of integers, and those put together as a `Model`'s."""

import numpy as np

from bmhs_fast._formulation.rounding import rounded_rows, without_excess

from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t

from bmhs_fast._formulation.scaling cimport Scaled, exactly, rounded, size_of
from bmhs_fast._input.column cimport FLOAT, WHOLE, Column, new_column, rough
from bmhs_fast._input.rows cimport Rows, dense_row
from bmhs_fast._support.arrays cimport INDEX, INT32, INT64, data_of, new_array, zeros

cdef int64_t FINE = 10**11  # units


cdef Rows usable_part(Rows rows, Column most):
    """Without the entries that are 0, or whose items cannot be taken."""
    cdef bytes marks = PyBytes_FromStringAndSize(NULL, rows.items.n + 2)
    cdef uint8_t* keep = <uint8_t*>PyBytes_AsString(marks)
    cdef Py_ssize_t k
    cdef bint keeps_all = True
    for k in range(rows.items.n):
        keep[k] = most.whole[rows.items.whole[k]] > 0 and rough(rows.amounts, k) != 0
        keeps_all &= keep[k]
    return rows if keeps_all else rows.where(keep)


cdef Column copies_of_entries(Rows rows, Column most):
    cdef Column copies = new_column(WHOLE, rows.items.n)
    cdef Py_ssize_t k
    for k in range(copies.n):
        copies.whole[k] = most.whole[rows.items.whole[k]] if rows.counts_copies else 1
    return copies


cdef Scaled in_integers(Rows rows, Column copies, bint of_any_size, items):
    """Such that no row's sum passes 63 bits with so many copies of each entry. None for floats that need rounding."""
    cdef Scaled scaled = exactly(rows.amounts, of_any_size)
    cdef Py_ssize_t row, start, count
    if scaled is not None:
        for row in range(rows.m):
            start, count = rows.starts.whole[row], rows.starts.whole[row + 1] - rows.starts.whole[row]
            if size_of(scaled.integers.whole + start, copies.whole + start, count) >= <unsigned long long>INT64_MAX:
                if rows.amounts.kind == FLOAT:
                    return None
                raise overflow(rows, copies, start, start + count, scaled, items)
    return scaled


cdef Scaled finely_rounded(Column floats, Column copies, bint upwards):
    """None unless they are all positive, and so near in size that no sum is off by more than 1e-11 of itself."""
    cdef Py_ssize_t k
    for k in range(floats.n):
        if floats.floats[k] < 0:
            return None
    cdef Scaled scaled = rounded(floats, copies.whole, upwards)
    for k in range(floats.n):
        if scaled.integers.whole[k] < FINE:
            return None
    return scaled


cdef object overflow(Rows rows, Column copies, Py_ssize_t start, Py_ssize_t stop, Scaled scaled, items):
    cdef Py_ssize_t k, largest = start
    for k in range(start, stop):
        if fabs(rough(rows.amounts, k)) * copies.whole[k] > fabs(rough(rows.amounts, largest)) * copies.whole[largest]:
            largest = k
    many = f"{<object>copies.whole[largest]:,} copies of " if copies.whole[largest] > 1 else ""
    item = rows.items.whole[largest]
    problem = (
        f"{rows.name} could add up to more than 2**63 - 1{'' if scaled.unit == 1 else ' once scaled to integers'}, "
        f"which would overflow 63 bits; most of it is {many}{items.called(item)}: use smaller units, fewer digits or a "
        "smaller quantity"
    )
    return items.error(problem, "rules" if rows.name.startswith("the ") else rows.name, item)


def whole_column(name, Column numbers, Column most, int sign, bint of_any_size, bint may_round, items):
    """`sign` times a number for each item, with 0 for those that cannot be taken, and how they were scaled.

    None for floats that need rounding, unless it `may_round` them in favour of the selection and one unit will do.
    """
    cdef Rows row = usable_part(dense_row(name, numbers, (), ()), most)
    cdef Column copies = copies_of_entries(row, most)
    cdef Scaled scaled = in_integers(row, copies, of_any_size, items)
    if scaled is None and may_round:
        scaled = finely_rounded(row.amounts, copies, sign > 0)
    if scaled is None:
        return None
    whole = zeros(numbers.n, INT64)
    cdef int64_t* entries = <int64_t*>data_of(whole)
    cdef Py_ssize_t k
    for k in range(row.items.n):
        entries[row.items.whole[k]] = sign * scaled.integers.whole[k]
    return whole, scaled


cpdef list whole_rows(Rows rows, Column most, items):
    """Pairs of rows and their amounts as integers, which together stand for these rows."""
    rows = usable_part(rows, most)
    cdef Column copies = copies_of_entries(rows, most)
    if rows.amounts.kind == FLOAT and rows.m == 1 and helps_to_keep(rows):
        rows = without_excess(rows, copies.array)
    cdef Scaled scaled = in_integers(rows, copies, True, items)
    if scaled is None and rows.m == 1 and not len(rows.lows):
        scaled = finely_rounded(rows.amounts, copies, False)
    if scaled is not None:
        return [(rows, scaled)]
    parts = rounded_rows(rows, copies.array) if rows.m == 1 else rows.singly()
    return [pair for part in parts for pair in whole_rows(part, most, items)]


cdef bint helps_to_keep(Rows row) except -1:
    """Whether some amount works towards keeping a limit."""
    cdef Py_ssize_t k
    cdef double least = 0, most = 0
    for k in range(row.amounts.n):
        least = min(least, row.amounts.floats[k])
        most = max(most, row.amounts.floats[k])
    return (least < 0 and len(row.highs) > 0) or (most > 0 and len(row.lows) > 0)


def first_copies(list all_rows, Column most):
    """The items of several copies of which some row asks whether they are taken at all."""
    cdef Rows rows
    cdef Py_ssize_t k
    cdef set asked = set()
    for rows in all_rows:
        if not rows.counts_copies:
            for k in range(rows.items.n):
                if most.whole[rows.items.whole[k]] > 1:
                    asked.add(rows.items.whole[k])
    return np.array(sorted(asked), INDEX)


def assembled(list parts, Column second):
    """A model's `starts`, `variables`, `amounts`, `low` and `high`, from what `whole_rows` gave.

    `second` is None, or has for each item the variable of its other copies, or -1. Rows that count copies get both.
    """
    cdef Rows rows
    cdef Scaled scaled
    cdef Py_ssize_t row, k, item, m = 0, at = 0, lows, highs
    for rows, _ in parts:
        m = m + rows.m
        at = at + rows.items.n * (1 if second is None else 2)
    arrays = new_array(m + 1, INDEX), new_array(at, INT32), new_array(at, INT64)
    arrays += new_array(m, INT64), new_array(m, INT64)
    cdef Py_ssize_t* starts = <Py_ssize_t*>data_of(arrays[0])
    cdef int32_t* variables = <int32_t*>data_of(arrays[1])
    cdef int64_t* amounts = <int64_t*>data_of(arrays[2])
    cdef int64_t* low = <int64_t*>data_of(arrays[3])
    cdef int64_t* high = <int64_t*>data_of(arrays[4])
    cdef int64_t least, most
    starts[0] = m = at = 0
    for rows, scaled in parts:
        least = -INT64_MAX
        most = INT64_MAX
        lows = len(rows.lows)
        highs = len(rows.highs)
        for row in range(rows.m):
            if row < lows:
                least = scaled.limit(rows.lows[row], -1)
            if row < highs:
                most = scaled.limit(rows.highs[row], 1)
            for k in range(rows.starts.whole[row], rows.starts.whole[row + 1]):
                item = rows.items.whole[k]
                variables[at], amounts[at] = item, scaled.integers.whole[k]
                at += 1
                if second is not None and rows.counts_copies and second.whole[item] >= 0:
                    variables[at], amounts[at] = second.whole[item], scaled.integers.whole[k]
                    at += 1
            low[m] = least
            high[m] = most
            starts[m + 1] = at
            m += 1
    return arrays[0], arrays[1][:at], arrays[2][:at], arrays[3], arrays[4]
