"""The dynamic programme of Nemhauser and Ullmann (1969), which gives the best value for every capacity at once."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint64_t

from bmhs_fast._support.arrays cimport INT64, data_of, new_array


@cython.final
cdef class ParetoStates:
    """The subsets of the steps so far that no other beats in both weight and value, from the lightest.

    A step's weight and value may have any sign. Each row of `bits` says which steps a subset has.
    """

    cdef readonly object weights, values, bits
    cdef readonly Py_ssize_t steps

    def __cinit__(self):
        self.weights = np.zeros(1, INT64)
        self.values = np.zeros(1, INT64)
        self.bits = np.zeros((1, 1), INT64)

    def __len__(self):
        return len(self.weights)

    def add(self, int64_t weight, int64_t value, int64_t heaviest=INT64_MAX, double rate=0, double least=-INFINITY):
        """It drops the subsets over the `heaviest`, and those whose value - `rate` * weight is below `least`."""
        cdef Py_ssize_t count = len(self.weights), old_words = self.bits.shape[1], words = self.steps // 64 + 1
        arrays = new_array(2 * count, INT64), new_array(2 * count, INT64), new_array(2 * count * words, INT64)
        cdef const int64_t* weights = <int64_t*>data_of(self.weights)
        cdef const int64_t* values = <int64_t*>data_of(self.values)
        cdef const uint64_t* bits = <uint64_t*>data_of(self.bits)
        cdef int64_t* new_weights = <int64_t*>data_of(arrays[0])
        cdef int64_t* new_values = <int64_t*>data_of(arrays[1])
        cdef uint64_t* new_bits = <uint64_t*>data_of(arrays[2])
        cdef Py_ssize_t without = 0, with_step = 0, kept = 0, source, word
        cdef int64_t next_weight, next_value, best = INT64_MIN
        cdef bint takes_step
        while without < count or with_step < count:
            if without == count or with_step == count:
                takes_step = without == count
            elif weights[with_step] + weight == weights[without]:
                takes_step = values[with_step] + value > values[without]
            else:
                takes_step = weights[with_step] + weight < weights[without]
            source = with_step if takes_step else without
            with_step += takes_step
            without += not takes_step
            next_weight = weights[source] + takes_step * weight
            next_value = values[source] + takes_step * value
            if next_weight > heaviest:
                break
            if next_value <= best:
                continue
            best = next_value
            if next_value - rate * next_weight < least:
                continue
            new_weights[kept] = next_weight
            new_values[kept] = next_value
            new_bits[(kept + 1) * words - 1] = 0
            for word in range(old_words):
                new_bits[kept * words + word] = bits[source * old_words + word]
            new_bits[(kept + 1) * words - 1] |= <uint64_t>takes_step << (self.steps & 63)
            kept += 1
        self.weights = arrays[0][:kept]
        self.values = arrays[1][:kept]
        self.bits = arrays[2][:kept * words].reshape(kept, words)
        self.steps += 1


def steps_in(bits, Py_ssize_t steps):
    """From rows of `bits` to rows of a bool for each step."""
    return np.unpackbits(bits.view(np.uint8), axis=-1, count=steps, bitorder="little").view(bool)
