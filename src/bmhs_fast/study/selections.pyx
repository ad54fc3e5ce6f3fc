"""The selections that a researcher's algorithm hands over: one or a batch, of bools or of any kind of number."""

import numpy as np

from bmhs_fast._input.sequences import array_or_none, as_sequence
from bmhs_fast._support.checks import brief

cimport cython

from bmhs_fast._input.column cimport FLOAT, WHOLE, column_of, new_column, plain_column, read_column

cdef int64_t MOST_COPIES = (<int64_t>1 << 62) - 1  # all ones, so that entries can be checked together


@cython.final
cdef class GivenSelections:
    """`count` of them, each of `width` whole numbers."""

    cdef const int64_t* at(self, Py_ssize_t index) noexcept:
        return self.entries.whole + index * self.width


cdef GivenSelections read_selections(object given, tuple shape, Py_ssize_t width, bint has_copies):
    """`shape` is that of one selection, and `width` the number of its entries."""
    cdef GivenSelections selections = GivenSelections.__new__(GivenSelections)
    cdef Column entries = flat_entries(given) if len(shape) == 1 else None
    selections.width = width
    selections.count = 1
    if entries is None or entries.n != width:
        array = checked_array(given, shape)
        selections.is_batch = array.ndim > len(shape)
        selections.count = len(array) if selections.is_batch else 1
        if array.dtype == bool or not array.size:
            selections.entries = column_of(array.astype(np.int64, order="C").reshape(-1))
            return selections
        entries = read_column(array.reshape(-1), "the selection")
    selections.entries = whole_entries(entries, MOST_COPIES if has_copies else 1)
    return selections


cdef Column flat_entries(object given):
    """None for all but the usual forms of one selection."""
    if type(given) is not list or not given or type(given[0]) is not bool:
        return plain_column(given, False)
    cdef list bools = given
    cdef Column column = new_column(WHOLE, len(bools))
    cdef Py_ssize_t k
    for k in range(column.n):
        entry = bools[k]
        if type(entry) is not bool:
            return None
        column.whole[k] = entry is True
    return column


cdef object checked_array(object given, tuple shape):
    array = given if type(given) is np.ndarray else array_or_none(as_sequence(given, "a selection"))
    if array is None or shape not in (array.shape, array.shape[1:]):
        found = "rows of different lengths" if array is None else f"the shape {array.shape}"
        batch = ", ".join(map(str, shape))
        raise ValueError(f"a selection must have the shape {shape}, or (k, {batch}) for k of them, not {found}")
    if array.dtype.kind not in "biuf":
        raise TypeError(f"a selection must hold bools, integers or floats, not {brief(given)}")
    return array


cdef Column whole_entries(Column given, int64_t most):
    cdef Py_ssize_t k
    cdef double number
    cdef int64_t all_bits = 0
    cdef Column column = given
    if given.kind == FLOAT:
        column = new_column(WHOLE, given.n)
        for k in range(given.n):
            number = given.floats[k]
            if not 0 <= number <= most or <double><int64_t>number != number:
                refuse(given, most)
            column.whole[k] = <int64_t>number
    elif given.kind == WHOLE:
        for k in range(given.n):
            all_bits |= given.whole[k]
    if given.kind not in (WHOLE, FLOAT) or not 0 <= all_bits <= most:
        refuse(given, most)
    return column


cdef int refuse(Column given, int64_t most) except -1:
    numbers = given.array
    first = numbers[np.argmax((numbers < 0) | (numbers > most) | (numbers % 1 != 0))]
    wanted = "0 and 1, or False and True" if most == 1 else "whole numbers of copies"
    raise ValueError(f"a selection must hold only {wanted}, not {first}")
