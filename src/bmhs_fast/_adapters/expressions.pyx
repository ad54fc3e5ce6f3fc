"""From PuLP's objects to arrays and back. In Python, that would take ten times as long as solving a knapsack."""

import numpy as np

cimport cython
from cpython.dict cimport PyDict_Next
from cpython.object cimport PyObject
from libc.stdint cimport int64_t, uint64_t

cdef uint64_t SPREAD = 0x9E3779B97F4A7C15  # 2**64 over the golden ratio, as in Fibonacci hashing


@cython.final
cdef class Numbering:
    """Numbers objects as they come, by their identity: PuLP's variables compute their hashes in Python."""

    cdef list objects
    cdef uint64_t[::1] addresses  # a hash table, in which 0 is a free place
    cdef int64_t[::1] numbers

    def __init__(self, Py_ssize_t expected):
        self.objects = []
        self.make_room(expected)

    cdef int make_room(self, Py_ssize_t count) except -1:
        places = 2 << int(count).bit_length()
        self.addresses = np.zeros(places, np.uint64)
        self.numbers = np.empty(places, np.int64)
        known, self.objects = self.objects, []
        for one in known:
            self.number_of(one)
        return 0

    cdef int64_t number_of(self, one) except -1:
        cdef uint64_t address = <size_t><PyObject*>one, last = self.addresses.shape[0] - 1
        cdef uint64_t place = (address * SPREAD) >> 32 & last
        while self.addresses[place]:
            if self.addresses[place] == address:
                return self.numbers[place]
            place = (place + 1) & last
        cdef Py_ssize_t number = len(self.objects)
        self.addresses[place] = address
        self.numbers[place] = number
        self.objects.append(one)
        if 2 * number > <Py_ssize_t>last:
            self.make_room(2 * number)
        return number


def terms_of(list expressions, further):
    """The variables, then for each term of each expression its variable's number, and then its amount.

    An expression is a dict from variables to amounts. `further` variables need be in none.
    """
    cdef Py_ssize_t count = sum(map(dict.__len__, expressions)), at = 0, position
    cdef Numbering numbering = Numbering(max(len(expressions[0]), len(further)))
    arrays = np.zeros(count, np.int64), np.zeros(count)
    cdef int64_t[::1] numbers = arrays[0]
    cdef double[::1] amounts = arrays[1]
    cdef PyObject* variable
    cdef PyObject* amount
    for expression in expressions:
        position = 0
        while at < count and PyDict_Next(expression, &position, &variable, &amount):
            numbers[at] = numbering.number_of(<object>variable)
            amounts[at] = <object>amount
            at += 1
    for one in further:
        numbering.number_of(one)
    return numbering.objects, *arrays


def numbers_of(list objects, str attribute, double missing):
    array = np.empty(len(objects))
    cdef double[::1] numbers = array
    cdef Py_ssize_t at
    for at in range(numbers.shape[0]):
        number = getattr(objects[at], attribute)
        numbers[at] = missing if number is None else number
    return array


def have(list objects, str attribute, wanted):
    array = np.empty(len(objects), np.uint8)
    cdef unsigned char[::1] answers = array
    cdef Py_ssize_t at
    for at in range(answers.shape[0]):
        found = getattr(objects[at], attribute)
        answers[at] = found is wanted or found == wanted
    return array


def assign(list objects, str attribute, list values):
    cdef Py_ssize_t at
    for at in range(len(objects)):
        setattr(objects[at], attribute, values[at])
