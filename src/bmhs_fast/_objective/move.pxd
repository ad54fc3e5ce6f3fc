# A change to the selection that an engine is working on.

from libc.stdint cimport int32_t, int64_t, uint64_t

cdef enum:
    LONGEST_MOVE = 16
    ADDING = 160  # of 256: the chance that a move starts with more of something
    AGAIN = 64  # of 256: the chance that a second such step follows, or a third
    REFILLS = 3  # draws for what may still fit


cdef struct Step:
    int32_t variable, item
    int64_t by


cdef struct Move:
    Py_ssize_t length
    uint64_t hash  # of the selection that it leads to
    double cost  # the share of the limits that it takes up
    Step steps[LONGEST_MOVE]
