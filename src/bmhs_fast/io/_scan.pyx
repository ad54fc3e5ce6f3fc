"""One pass over a long, regular table. `numpy.loadtxt` takes three times as long once there are names."""

import numpy as np

from cpython.conversion cimport PyOS_string_to_double
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t

cdef double[16] POWERS = [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15]
cdef enum:
    LONGEST = 40
    QUOTE = 34
    NEWLINE = 10
    SPACE = 32


cdef bint read_number(const char* text, Py_ssize_t length, char mark, double* out) except -1:
    """Digits with an optional minus and decimal mark, below 2**53. A mark of 0 allows only whole numbers."""
    cdef char spelled[LONGEST + 1]
    cdef Py_ssize_t k, digits = 0, before_mark = -1
    cdef int64_t whole = 0
    if length > LONGEST:
        return False
    for k in range(length):
        spelled[k] = text[k]
        if c"0" <= text[k] <= c"9":
            digits += 1
            if digits <= 15:
                whole = 10 * whole + (text[k] - c"0")
        elif text[k] == mark and before_mark < 0:
            spelled[k], before_mark = c".", digits
        elif text[k] != c"-" or k:
            return False
    if digits == 0:
        return False
    if digits <= 15:  # both numbers are exact, so the quotient is correctly rounded
        out[0] = (-whole if text[0] == c"-" else whole) / POWERS[digits - before_mark if before_mark >= 0 else 0]
        return True
    spelled[length] = 0
    out[0] = PyOS_string_to_double(spelled, NULL, NULL)
    return -9007199254740992.0 < out[0] < 9007199254740992.0


cdef bint may_be_total(const char* text, Py_ssize_t length) noexcept:
    """Whether a cell has any stem of `total_rows` in it: tot, sum, som, ges, erg, or either form of U+8BA1."""
    cdef unsigned int recent = 0, lower
    cdef Py_ssize_t k
    if length < 200:
        for k in range(length):
            recent = (recent << 8 | <unsigned char>text[k]) & 0xFFFFFF
            lower = recent | 0x202020
            if lower in (0x746F74, 0x73756D, 0x736F6D, 0x676573, 0x657267) or recent in (0xE8AEA1, 0xE8A888):
                return True
    return False


def scan(bytes data, char delimiter, char mark, const Py_ssize_t[::1] targets, Py_ssize_t name, is_total):
    """The numbers and the names of UTF-8 rows that end in newlines; None at anything irregular.

    `targets` gives for each column its row among the numbers, or -1. `name` is a column, or -1.
    """
    cdef const char* text = data
    cdef Py_ssize_t size = len(data), at = 0, start, stop, column, row = 0, width = targets.shape[0]
    table = np.empty((np.max(targets) + 1, min(data.count(b"\n"), size // width)))
    cdef double[:, ::1] numbers = table
    cdef list names = []
    cdef bint escaped
    while at < size:
        if text[at] == NEWLINE:
            at += 1
            continue
        if row == numbers.shape[1]:
            return None
        for column in range(width):
            while text[at] == SPACE:
                at += 1
            start, escaped = at, False
            if text[at] == QUOTE:
                start = at = at + 1
                while at < size and (text[at] != QUOTE or text[at + 1] == QUOTE):
                    escaped |= text[at] == QUOTE
                    at += 1 + (text[at] == QUOTE)
                if at >= size:
                    return None
                stop, at = at, at + 1
            else:
                while text[at] != delimiter and text[at] != NEWLINE:
                    at += 1
                stop = at
            if text[at] != (NEWLINE if column == width - 1 else delimiter):
                return None
            at += 1
            while stop > start and text[stop - 1] == SPACE:
                stop -= 1
            if targets[column] >= 0:
                if not read_number(text + start, stop - start, mark, &numbers[targets[column], row]):
                    return None
                continue
            if may_be_total(text + start, stop - start):
                if is_total(PyUnicode_DecodeUTF8(text + start, stop - start, NULL)):
                    return None
            if column == name:
                label = PyUnicode_DecodeUTF8(text + start, stop - start, NULL)
                if escaped or <signed char>text[start] <= SPACE or <signed char>text[max(start, stop - 1)] <= SPACE:
                    label = (label.replace('""', '"') if escaped else label).strip()
                names.append(label)
        row += 1
    return table[:, :row], tuple(names)
