"""The labels that put items into groups."""

import numpy as np

from bmhs_fast._input.frames import is_frame
from bmhs_fast._input.sequences import as_list, check_count
from bmhs_fast._support.checks import brief

cimport cython

from bmhs_fast._input.column cimport WHOLE, Column, column_of, new_column
from bmhs_fast._input.numbers cimport is_sequence
from bmhs_fast._input.rows cimport rows_of

cdef enum:
    DEEPEST = 32  # tuples within a label. Python hashes them by recursion, without any limit

cdef object SEVERAL = (list, set, np.ndarray), generic = np.generic, ndarray = np.ndarray


@cython.final
cdef class Labels:
    """`of_items` has a label for each item, a list of several, or None for whatever stands for a missing one.
    `numbers` has each label's, in the order of their first items."""

    cdef readonly tuple of_items
    cdef readonly dict numbers
    cdef readonly list unusual  # the labels that are neither whole numbers nor text without any of , ; | /
    cdef readonly bint has_lists
    cdef readonly Py_ssize_t width  # of the lists, if every item has one and all are as long; else 0
    cdef readonly Column groups, items  # each item's number, or -1; with lists, a number and an item for each entry

    def __init__(self, data):
        cdef list labels = label_list(data)
        cdef Py_ssize_t item
        self.numbers = {}
        self.unusual = []
        self.groups = new_column(WHOLE, len(labels))
        for item in range(len(labels)):
            label = labels[item]
            if type(label) is not str and type(label) is not int:
                label = labels[item] = plain(label)
                if isinstance(label, SEVERAL):
                    self.read_lists(labels)
                    break
            self.groups.whole[item] = self.number_of(label)
            if self.groups.whole[item] < 0:
                labels[item] = None
        self.of_items = tuple(labels)

    cdef int read_lists(self, list labels) except -1:
        cdef list groups = [], items = []
        for item, given in enumerate(labels):
            given = plain(given)
            is_list = isinstance(given, SEVERAL)
            if is_list and type(given) is not list:
                check_count(given, "an entry of labels")
            listed = sorted(given, key=repr) if isinstance(given, set) else given if is_list else [given]
            length = len(listed) if is_list else 0
            self.width = length if item == 0 or length == self.width else 0
            found = {self.number_of(plain(label)): plain(label) for label in listed}
            found.pop(-1, None)
            labels[item] = list(found.values()) if is_list else given if found else None
            groups += found
            items += [item] * len(found)
        self.groups = column_of(np.array(groups, np.int64))
        self.items = column_of(np.array(items, np.int64))
        self.has_lists = True
        return 0

    cdef Py_ssize_t number_of(self, label) except -2:
        if isinstance(label, tuple) and is_too_deep(label, DEEPEST):
            raise ValueError(f"the label {brief(label)} is nested too deeply")
        try:
            number = self.numbers.get(label)
        except TypeError as error:
            expected = "one label, such as a string or a number, or a list of them"
            raise TypeError(f"each item must have {expected} ({error})") from None
        if number is None:
            if is_missing(label):
                return -1
            number = self.numbers[label] = len(self.numbers)
            if type(label) is not int and (type(label) is not str or has_separator(label)):
                self.unusual.append(label)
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
    """NumPy's numbers and text as Python's. A masked one becomes None."""
    if type(label) is str or type(label) is int:
        return label
    if isinstance(label, generic):
        return label.item()
    if isinstance(label, ndarray) and label.ndim == 0:
        label = label.tolist()
        if isinstance(label, ndarray):
            raise TypeError("each item must have one label, or a list of them, not an array within an array")
    return label


cdef inline bint has_separator(str text) except -1:
    return "," in text or ";" in text or "|" in text or "/" in text


cdef bint is_too_deep(label, int levels) except -1:
    if not levels:
        return True
    for part in label:
        if isinstance(part, tuple) and is_too_deep(part, levels - 1):
            return True
    return False


cdef list label_list(data):
    """One of our own, which a label's methods cannot change while it is read."""
    if type(data) is list or type(data) is tuple:
        return list(data)
    if type(data) is not ndarray and is_frame(data):
        raise TypeError(
            "labels must be one column, not a data frame; from a column for each label, as get_dummies makes, "
            "give the column that they were made from"
        )
    if isinstance(data, (dict, set)) or not (type(data) is np.ndarray and data.ndim or is_sequence(data)):
        raise TypeError(f"labels must be a sequence with one for each item, not {type(data).__name__}")
    check_count(data, "labels")
    for method in ("to_pylist", "tolist", "to_list"):
        if hasattr(data, method):
            return list(getattr(data, method)())
    return as_list(data, "labels")


cdef bint is_missing(label) except -1:
    if isinstance(label, str):
        return not label.strip()
    return type(label) is not int and (label is None or type(label).__name__ in ("NAType", "NaTType") or label != label)
