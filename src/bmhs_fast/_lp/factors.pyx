"""The LU factors of a basis, with Forrest and Tomlin's updates (1972).

Rows and basic columns are numbered by position, which is their step in the elimination. An update gives the entering
column the next free position, and leaves the entries of the leaving one where they are. The inverse of its pivot
becomes zero, so whatever a solve sends there is lost. That makes an update easy to undo, as strong branching needs.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport uint64_t
from libc.string cimport memset

from bmhs_fast._lp.sparse cimport Extent, add_list, add_to, append, clear_lists, mark_listed, put, transpose
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport bit, highest_bit, lowest_bit

cdef double NEGLIGIBLE = 1e-13
cdef enum:
    FEWEST_UPDATES = 100  # that there is room for
    ROWS_PER_UPDATE = 25  # a large basis takes long to factorise, so it has room for more
    DENSE_FROM = 5  # a vector counts as dense if one place in so many is filled
    SPARE = 2  # entries in each row of U, for the updates


cdef inline Py_ssize_t substitute(
    const SparseLists* lists, const double* inverses, Vector* vector, Py_ssize_t position, bint is_marking
) noexcept nogil:
    """Settle one unknown, and take it out of the equations that are still to come. Returns the effort."""
    cdef double* values = vector.values
    cdef double value = values[position] * inverses[position]
    if fabs(value) <= NEGLIGIBLE:
        values[position] = 0
        return 0
    values[position] = value
    vector.indices[vector.count] = position
    vector.count += 1
    cdef Extent span = lists.spans[position]
    cdef const int32_t* indices = lists.indices + span.start
    cdef const double* entries = lists.values + span.start
    cdef uint64_t* marks = vector.marks
    cdef Py_ssize_t k
    for k in range(span.length):
        values[indices[k]] -= value * entries[k]
        if is_marking:
            marks[indices[k] >> 6] |= bit(indices[k])
    return 8 + span.length * (1 + is_marking)


cdef int64_t sweep(
    const SparseLists* lists, const double* inverses, Vector* vector, Py_ssize_t size, bint is_upwards
) noexcept nogil:
    """Solve with a triangular matrix. The vector goes from marked to listed. Returns the effort."""
    cdef Py_ssize_t words = size // 64 + 1, k, word, position
    cdef uint64_t* marks = vector.marks
    cdef int64_t effort = words
    vector.count = 0
    if vector.is_dense:
        memset(marks, 0, words * sizeof(uint64_t))
        for k in range(size):
            position = k if is_upwards else size - 1 - k
            if vector.values[position] != 0:
                effort += substitute(lists, inverses, vector, position, False)
        return effort + size
    for k in range(words):
        word = k if is_upwards else words - 1 - k
        while marks[word]:
            position = 64 * word + (lowest_bit(marks[word]) if is_upwards else highest_bit(marks[word]))
            marks[word] ^= bit(position)
            effort += substitute(lists, inverses, vector, position, True)
    return effort


@cython.final
cdef class Factors:
    """The columns to factorise go into `elimination.columns`. Solves take a marked vector, and leave it listed."""

    def __init__(self, Memory memory, Watch watch):
        self.memory = memory
        self.elimination = Elimination(memory, watch)

    cdef int factorise(self, Py_ssize_t m) except -1 nogil:
        cdef Py_ssize_t k
        cdef int64_t effort_before = self.elimination.effort
        self.elimination.eliminate(m)
        self.m = m
        self.size = m
        self.most_size = m + FEWEST_UPDATES + m // ROWS_PER_UPDATE
        self.update_entries = 0
        if self.most_size >= self.room:
            self.room = self.most_size + self.most_size // 4
            self.memory.resize(&self.inverses, self.room * sizeof(double))
            self.memory.resize(&self.ones, self.room * sizeof(double))
            self.memory.resize(&self.row_at, self.room * sizeof(int32_t))
            self.memory.resize(&self.replaced, self.room * sizeof(Replaced))
        for k in range(m):
            self.inverses[k] = 1 / self.elimination.pivots[k]
            self.ones[k] = 1
            self.row_at[self.elimination.step_of_row[k]] = k
        transpose(&self.elimination.lower, &self.lower_rows, m, 0)
        transpose(&self.elimination.upper, &self.upper_columns, m, 0)
        clear_lists(&self.etas, self.memory, 0)
        self.effort += self.elimination.effort - effort_before + 12 * m
        return 0

    cdef int solve(self, Vector* vector, bint is_entering) except -1 nogil:
        """From a column, by the positions of its rows, to its multiples of the basic columns."""
        cdef Py_ssize_t position, k
        cdef double* values = vector.values
        cdef double even, odd
        cdef Extent span
        self.effort += sweep(&self.elimination.lower, self.ones, vector, self.m, True)
        for position in range(self.m, self.size):
            span = self.etas.spans[position - self.m]
            even = 0  # two sums, since each addition must wait for the one before
            odd = 0
            k = span.start
            while k + 1 < span.start + span.length:
                even += self.etas.values[k] * values[self.etas.indices[k]]
                odd += self.etas.values[k + 1] * values[self.etas.indices[k + 1]]
                k += 2
            if span.length & 1:
                even += self.etas.values[k] * values[self.etas.indices[k]]
            if fabs(even + odd) > NEGLIGIBLE:
                values[position] = even + odd
                vector.indices[vector.count] = position
                vector.count += 1
            self.effort += 4 + span.length
        if is_entering:
            self.keep_copy(vector, &self.upper_columns, self.size)
        mark_listed(vector)
        self.effort += sweep(&self.upper_columns, self.inverses, vector, self.size, False)
        vector.is_dense = DENSE_FROM * vector.count > self.m
        return 0

    cdef int solve_transposed(self, Vector* vector, bint is_leaving) except -1 nogil:
        """From a number for each basic column to the multiples of the rows, by position, that add up to those."""
        cdef Py_ssize_t position, k
        cdef double value
        cdef Extent span
        self.effort += sweep(&self.elimination.upper, self.inverses, vector, self.size, True)
        if is_leaving:
            self.keep_copy(vector, &self.etas, self.size - self.m)
        mark_listed(vector)
        for position in range(self.size - 1, self.m - 1, -1):
            value = vector.values[position]
            vector.values[position] = 0
            vector.marks[position >> 6] &= ~bit(position)
            if fabs(value) > NEGLIGIBLE:
                span = self.etas.spans[position - self.m]
                for k in range(span.start, span.start + span.length):
                    add_to(vector, self.etas.indices[k], value * self.etas.values[k])
                self.effort += 4 + 2 * span.length
        self.effort += 2 * (self.size - self.m) + sweep(&self.lower_rows, self.ones, vector, self.m, False)
        vector.is_dense = DENSE_FROM * vector.count > self.m
        return 0

    cdef int keep_copy(self, const Vector* vector, SparseLists* lists, Py_ssize_t count) except -1 nogil:
        """As the list after the first `count`, in place of any that an abandoned pivot has left there."""
        cdef Py_ssize_t k, position
        if lists.count > count:
            lists.used = lists.spans[count].start
            lists.count = count
        add_list(lists, vector.count)
        for k in range(vector.count):
            position = vector.indices[k]
            if self.inverses[position] != 0:
                put(lists, count, position, vector.values[position])
        self.effort += 2 * vector.count
        return 0

    cdef int replace(self, Py_ssize_t position, double pivot) except -1 nogil:
        """The column at this position by the entering one, which gets position `size`. Both have been solved for."""
        cdef Extent span = self.upper_columns.spans[self.size]
        cdef Py_ssize_t k
        add_list(&self.elimination.upper, SPARE)
        for k in range(span.start, span.start + span.length):
            append(&self.elimination.upper, self.upper_columns.indices[k], self.size, self.upper_columns.values[k])
        self.replaced[self.size] = Replaced(position, self.inverses[position])
        self.inverses[position] = 0
        self.inverses[self.size] = 1 / pivot
        self.update_entries += 8 + span.length + self.etas.spans[self.size - self.m].length
        self.effort += 6 * span.length
        self.size += 1
        return 0

    cdef void undo_replacement(self) noexcept nogil:
        self.size -= 1
        cdef Extent span = self.upper_columns.spans[self.size]
        cdef SparseLists* upper_rows = &self.elimination.upper
        cdef Py_ssize_t k
        for k in range(span.start, span.start + span.length):
            upper_rows.spans[self.upper_columns.indices[k]].length -= 1
        upper_rows.count -= 1
        self.inverses[self.replaced[self.size].position] = self.replaced[self.size].inverse
        self.update_entries -= 8 + span.length + self.etas.spans[self.size - self.m].length
        self.effort += span.length
