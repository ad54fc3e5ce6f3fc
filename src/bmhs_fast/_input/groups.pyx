"""The labels that put items into groups."""

import numpy as np

from bmhs_fast._input.column cimport WHOLE, Column, new_column
from bmhs_fast._input.numbers cimport is_sequence


def numbered_labels(data):
    """A label for each item, with None for whatever stands for a missing one; each label's number, in the order of
    their first items; and each item's number, or -1."""
    cdef list labels = as_list(data)
    cdef Column of_items = new_column(WHOLE, len(labels))
    cdef dict numbers = {}
    cdef Py_ssize_t item
    for item in range(of_items.n):
        label = labels[item]
        if type(label) is not str and type(label) is not int and isinstance(label, np.generic):
            label = labels[item] = label.item()
        try:
            number = numbers.get(label)
        except TypeError as error:
            raise TypeError(f"each item must have one label, such as a string or a number ({error})") from None
        if number is None and is_missing(label):
            labels[item], number = None, -1
        elif number is None:
            number = numbers[label] = len(numbers)
        of_items.whole[item] = number
    return tuple(labels), numbers, of_items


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
