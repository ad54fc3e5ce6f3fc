"""The labels that put items into groups."""

import numpy as np

cimport cython

from bmhs_fast._input.column cimport WHOLE, Column, column_of, new_column
from bmhs_fast._input.numbers cimport is_sequence
from bmhs_fast._input.rows cimport rows_of

cdef object SEVERAL = (list, set, np.ndarray), generic = np.generic


@cython.final
cdef class Labels:
    """`of_items` has a label for each item, a list of several, or None for whatever stands for a missing one.
    `numbers` has each label's, in the order of their first items."""

    cdef readonly tuple of_items
    cdef readonly dict numbers
    cdef readonly bint has_lists
    cdef readonly Column groups, items  # each item's number, or -1; with lists, a number and an item for each entry

    def __init__(self, data):
        cdef list labels = as_list(data)
        cdef Py_ssize_t item
        self.numbers, self.groups = {}, new_column(WHOLE, len(labels))
        for item in range(len(labels)):
            label = labels[item]
            if type(label) is not str and type(label) is not int:
                if isinstance(label, SEVERAL):
                    self.read_lists(labels)
                    break
                label = labels[item] = plain(label)
            self.groups.whole[item] = self.number_of(label)
            if self.groups.whole[item] < 0:
                labels[item] = None
        self.of_items = tuple(labels)

    cdef int read_lists(self, list labels) except -1:
        cdef list groups = [], items = []
        for item, given in enumerate(labels):
            is_list = isinstance(given, SEVERAL)
            listed = sorted(given, key=repr) if isinstance(given, set) else given if is_list else [given]
            found = {self.number_of(plain(label)): plain(label) for label in listed}
            found.pop(-1, None)
            labels[item] = list(found.values()) if is_list else plain(given) if found else None
            groups += found
            items += [item] * len(found)
        self.groups, self.items = column_of(np.array(groups, np.int64)), column_of(np.array(items, np.int64))
        self.has_lists = True
        return 0

    cdef Py_ssize_t number_of(self, label) except -2:
        try:
            number = self.numbers.get(label)
        except TypeError as error:
            expected = "one label, such as a string or a number, or a list of them"
            raise TypeError(f"each item must have {expected} ({error})") from None
        if number is None:
            if is_missing(label):
                return -1
            number = self.numbers[label] = len(self.numbers)
        return number

    def rows(self, lows, highs):
        """A row for each label, which counts the copies of its items."""
        cdef Py_ssize_t k, group, count = len(self.numbers)
        cdef Column starts = new_column(WHOLE, count + 1), filled = new_column(WHOLE, count + 1)
        for group in range(count + 1):
            starts.whole[group] = 0
        for k in range(self.groups.n):
            starts.whole[self.groups.whole[k] + 1] += self.groups.whole[k] >= 0
        for group in range(count):
            starts.whole[group + 1] += starts.whole[group]
            filled.whole[group] = starts.whole[group]
        cdef Column items = new_column(WHOLE, starts.whole[count]), ones = new_column(WHOLE, items.n)
        for k in range(self.groups.n):
            group = self.groups.whole[k]
            if group >= 0:
                items.whole[filled.whole[group]] = self.items.whole[k] if self.has_lists else k
                ones.whole[filled.whole[group]] = 1
                filled.whole[group] += 1
        return rows_of("the counts", starts, items, ones, lows, highs, True)


cdef inline object plain(label):
    return label.item() if isinstance(label, generic) else label


cdef list as_list(data):
    if isinstance(data, (dict, set)) or not (type(data) is np.ndarray and data.ndim or is_sequence(data)):
        raise TypeError(f"labels must be a sequence with one for each item, not {type(data).__name__}")
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(data, method):
            return getattr(data, method)()
    return list(data)


cdef bint is_missing(label) except -1:
    if isinstance(label, str):
        return not label.strip()
    return type(label) is not int and (label is None or type(label).__name__ in ("NAType", "NaTType") or label != label)
