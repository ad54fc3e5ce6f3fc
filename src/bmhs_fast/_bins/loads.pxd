cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._support.memory cimport Memory


cdef struct BinState:
    Py_ssize_t kind  # -1 while the bin has no type
    int64_t family, members  # the second is how many of its copies have a family


cdef struct RowSum:
    int64_t key  # 0 in an empty place
    int64_t total


cdef struct SparseColumns:
    const int64_t* starts
    const int64_t* rows
    const int64_t* amounts


@cython.final
cdef class Loads:
    cdef Memory memory
    cdef list arrays
    cdef Py_ssize_t m, types, rule_rows
    cdef const int64_t* columns
    cdef const int64_t* capacities
    cdef const int64_t* costs
    cdef const int64_t* families
    cdef const int64_t* classes
    cdef const uint8_t* allowed
    cdef const int64_t* limits
    cdef const int64_t* thresholds
    cdef const int64_t* parents
    cdef const int64_t* steps
    cdef SparseColumns entries, masks
    cdef bint has_rules  # of any kind, beyond the capacities
    cdef int64_t least, spare
    cdef int64_t effort  # in checking the rules, in nanoseconds

    cdef BinState* states
    cdef int64_t* rooms
    cdef RowSum* sums
    cdef Py_ssize_t last_place
    cdef int shift

    cdef const void* kept(self, array, dtype) except? NULL
    cdef SparseColumns kept_columns(self, entries) except *
    cdef void set_type(self, Py_ssize_t at, Py_ssize_t kind) noexcept nogil
    cdef bint would_hold(self, Py_ssize_t at, Py_ssize_t kind) noexcept nogil
    cdef bint keeps_rules(self, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil
    cdef bint keeps_sparse_rows(self, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil
    cdef int64_t fitting(self, Py_ssize_t at, Py_ssize_t item, int64_t most) noexcept nogil
    cdef bint allows_exchange(self, Py_ssize_t one, Py_ssize_t other, const Py_ssize_t* items) noexcept nogil
    cdef void add_to_rules(self, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil
    cdef int64_t excess(self, Py_ssize_t at, int64_t more) noexcept nogil
    cdef RowSum* place_of(self, Py_ssize_t at, int64_t row) noexcept nogil
    cdef int64_t add_to_row(self, Py_ssize_t at, int64_t row, int64_t amount) noexcept nogil
    cdef void vacate(self, Py_ssize_t place) noexcept nogil


cdef inline bint allows(Loads loads, Py_ssize_t kind, Py_ssize_t item) noexcept nogil:
    return not loads.classes or loads.allowed[loads.classes[item] * loads.types + kind]


cdef inline bint has_room(Loads loads, Py_ssize_t at, Py_ssize_t item) noexcept nogil:
    """For one copy, in every capacity."""
    cdef const int64_t* room = loads.rooms + at * loads.m
    cdef const int64_t* weights = loads.columns + item * loads.m
    cdef int64_t signs = 0
    cdef Py_ssize_t row
    for row in range(loads.m):
        signs |= room[row] - weights[row]
    return signs >= 0


cdef inline bint fits(Loads loads, Py_ssize_t at, Py_ssize_t item) noexcept nogil:
    """Whether one copy may enter the bin."""
    return has_room(loads, at, item) and (not loads.has_rules or loads.keeps_rules(at, item, 1))


cdef inline void add(Loads loads, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil:
    """Or take them out, if they are negative."""
    cdef Py_ssize_t row
    if loads.has_rules:
        loads.add_to_rules(at, item, copies)
    for row in range(loads.m):
        loads.rooms[at * loads.m + row] -= copies * loads.columns[item * loads.m + row]
