"""Conflicts, requirements and groups, merged into maximal cliques.

Literal 2j + 1 says that the 0-1 variable j is taken, and 2j that it is not. A clique is a row that allows at most one
of its literals, so "a requires b" is a clique of "a" and "not b".
"""

import numpy as np

from bmhs_fast._model.model import NO_LOW

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from bmhs_fast._lp.sparse cimport SparseLists, Extent, add_list, clear_lists, put, transpose
from bmhs_fast._model.model cimport Model
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.memory cimport Memory

cdef enum:
    POLL = 256  # rows or variables between two looks at the watch
    STEPS_PER_WORK = 12


def with_maximal_cliques(Model model, int64_t work, Watch watch):
    """A model with the same selections, as far as about so much work allows; and the work. For a presolved model."""
    cdef Merger merger = Merger(model)
    cdef const Py_ssize_t[::1] order = np.argsort(-np.diff(model.starts), kind="stable")
    cdef Py_ssize_t k
    with nogil:
        for k in range(model.m):
            if merger.steps > STEPS_PER_WORK * work or (k % POLL == 0 and watch.halted()):
                break
            merger.merge_into(order[k])
    return merger.result(), 2000 + model.m + merger.steps // STEPS_PER_WORK


@cython.final
cdef class Merger:
    cdef Model model
    cdef Memory memory
    cdef SparseLists literals_of, cliques_of  # for each row, and for each literal
    cdef SparseLists new_cliques
    cdef int64_t[::1] degrees  # of each literal: the entries of its cliques
    cdef int64_t[::1] literal_stamps, row_stamps
    cdef int32_t[::1] members, candidates, hits
    cdef uint8_t[::1] is_dropped
    cdef int64_t stamp, steps

    def __init__(self, Model model):
        self.model = model
        self.memory = Memory()
        self.degrees, self.literal_stamps = np.zeros((2, 2 * model.n + 1), np.int64)
        self.members, self.candidates = np.zeros((2, 2 * model.n + 1), np.int32)
        self.row_stamps = np.zeros(model.m + 1, np.int64)
        self.hits = np.zeros(model.m + 1, np.int32)
        self.is_dropped = np.zeros(model.m + 1, np.uint8)
        cdef Py_ssize_t row, k, length, literal
        clear_lists(&self.literals_of, self.memory, 0)
        clear_lists(&self.new_cliques, self.memory, 0)
        for row in range(model.m):
            length = model.start_at[row + 1] - model.start_at[row] if is_clique(model, row) else 0
            add_list(&self.literals_of, length)
            for k in range(model.start_at[row], model.start_at[row] + length):
                literal = 2 * model.variable_at[k] + (model.amount_at[k] > 0)
                put(&self.literals_of, row, literal, 0)
                self.degrees[literal] += length
        transpose(&self.literals_of, &self.cliques_of, 2 * model.n, 0)
        self.steps = model.size + 5 * self.literals_of.used + 4 * model.n

    cdef int merge_into(self, Py_ssize_t row) except -1 nogil:
        """Extend it greedily, and drop the rows that it then contains. An equation stays, beside its extension."""
        cdef Extent span = self.literals_of.spans[row]
        cdef Py_ssize_t size = span.length, k, first = 0
        if size == 0 or self.is_dropped[row]:
            return 0
        for k in range(size):
            self.members[k] = self.literals_of.indices[span.start + k]
            if self.degrees[self.members[k]] < self.degrees[self.members[first]]:
                first = k
        cdef Py_ssize_t count = self.list_neighbours(self.members[first], size)
        for k in range(size):
            if k != first and count:
                count = self.keep_neighbours(self.members[k], count)
        while count:
            self.members[size] = self.candidates[0]
            count = self.keep_neighbours(self.members[size], count)
            size += 1
        if size > 2:
            self.drop_subsets(size, row if size == span.length else -1)
        if size > span.length:
            add_list(&self.new_cliques, size)
            for k in range(size):
                put(&self.new_cliques, self.new_cliques.count - 1, self.members[k], 0)
        return 0

    cdef Py_ssize_t list_neighbours(self, Py_ssize_t literal, Py_ssize_t size) noexcept nogil:
        """As `candidates`, but for the variables of so many members. Those by a row that still stands come first."""
        cdef Extent cliques = self.cliques_of.spans[literal], span
        cdef Py_ssize_t count = 0, at, k, other
        cdef int is_dropped
        self.stamp += 1
        for k in range(size):
            self.literal_stamps[self.members[k]] = self.stamp
            self.literal_stamps[self.members[k] ^ 1] = self.stamp
        for is_dropped in range(2):
            for at in range(cliques.start, cliques.start + cliques.length):
                if self.is_dropped[self.cliques_of.indices[at]] == is_dropped:
                    span = self.literals_of.spans[self.cliques_of.indices[at]]
                    for k in range(span.start, span.start + span.length):
                        other = self.literals_of.indices[k]
                        self.candidates[count] = other
                        count += self.literal_stamps[other] != self.stamp
                        self.literal_stamps[other] = self.stamp
        self.steps += 20 + 2 * size + 3 * self.degrees[literal]
        return count

    cdef Py_ssize_t keep_neighbours(self, Py_ssize_t literal, Py_ssize_t count) noexcept nogil:
        """Those of the candidates that share a clique with it: by marking its neighbours, or else its cliques."""
        cdef Extent cliques = self.cliques_of.spans[literal], span
        cdef Py_ssize_t at, k, other, kept = 0
        cdef bint by_cliques = count * self.cliques_of.spans[self.candidates[0]].length < self.degrees[literal]
        self.stamp += 1
        for at in range(cliques.start, cliques.start + cliques.length):
            self.row_stamps[self.cliques_of.indices[at]] = self.stamp
            span = self.literals_of.spans[self.cliques_of.indices[at]]
            for k in range(span.start, span.start + (0 if by_cliques else span.length)):
                self.literal_stamps[self.literals_of.indices[k]] = self.stamp
        self.steps += 10 + 2 * count + (cliques.length if by_cliques else 2 * self.degrees[literal])
        for at in range(count):
            other = self.candidates[at]
            if by_cliques:
                span = self.cliques_of.spans[other]
                for k in range(span.start, span.start + span.length):
                    if self.row_stamps[self.cliques_of.indices[k]] == self.stamp:
                        self.literal_stamps[other] = self.stamp
                self.steps += 3 + span.length
            self.candidates[kept] = other
            kept += self.literal_stamps[other] == self.stamp and other >> 1 != literal >> 1
        return kept

    cdef void drop_subsets(self, Py_ssize_t size, Py_ssize_t but_for) noexcept nogil:
        cdef Py_ssize_t at, k, row
        cdef Extent span
        self.stamp += 1
        for at in range(size):
            span = self.cliques_of.spans[self.members[at]]
            for k in range(span.start, span.start + span.length):
                row = self.cliques_of.indices[k]
                self.hits[row] = self.hits[row] + 1 if self.row_stamps[row] == self.stamp else 1
                self.row_stamps[row] = self.stamp
                if self.hits[row] == self.literals_of.spans[row].length and row != but_for:
                    self.is_dropped[row] = self.model.low_at[row] < self.model.high_at[row] - 1
            self.steps += 5 + 4 * span.length

    cdef Model result(self):
        cdef Model model = self.model
        is_dropped = np.asarray(self.is_dropped[:model.m])
        if is_dropped.any():
            model = model.only_rows(np.flatnonzero(is_dropped == 0))
        if not self.new_cliques.count:
            return model
        cdef Py_ssize_t k
        lengths = np.array([self.new_cliques.spans[k].length for k in range(self.new_cliques.count)])
        literals = np.array(<int32_t[:self.new_cliques.used]>self.new_cliques.indices)
        negated = np.add.reduceat(1 - (literals & 1), np.cumsum(lengths) - lengths, dtype=np.int64)
        return model.with_rows(lengths, literals >> 1, 2 * (literals & 1) - 1, NO_LOW, 1 - negated)


cdef bint is_clique(Model model, Py_ssize_t row) noexcept:
    cdef Py_ssize_t k
    cdef int64_t least = 0
    for k in range(model.start_at[row], model.start_at[row + 1]):
        if not (-1 <= model.amount_at[k] <= 1 and model.amount_at[k] and model.upper_at[model.variable_at[k]] == 1):
            return False
        least += min(0, model.amount_at[k])
    return model.high_at[row] == least + 1
