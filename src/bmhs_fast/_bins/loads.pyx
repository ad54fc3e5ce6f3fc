"""What some bins hold, as sums, and whether an item may enter one. No other kernel knows the rules within a bin."""

import numpy as np

cimport cython
from libc.stdint cimport uint64_t

from bmhs_fast._support.arrays cimport BOOL, INT64, contiguous, data_of
from bmhs_fast._support.compat cimport MIXER


@cython.final
cdef class Loads:
    """For `count` bins, which hold at most so many copies of each item. Each needs a type before it takes any.

    Where every bin must hold some least load, the bins together may hold only `spare` beyond that. This says the same
    once all items are placed, and it can be checked for each item as it enters.
    """

    def __init__(self, bins, Py_ssize_t count, counts, int64_t spare=0):
        cdef Py_ssize_t at
        self.memory = Memory()
        self.arrays = []
        self.types, self.m = bins.capacities.shape
        self.columns = <const int64_t*>self.kept(bins.columns, INT64)
        self.capacities = <const int64_t*>self.kept(bins.capacities, INT64)
        self.costs = <const int64_t*>self.kept(bins.costs, INT64)
        self.families = <const int64_t*>self.kept(bins.families, INT64)
        self.classes = <const int64_t*>self.kept(bins.classes, INT64)
        self.allowed = <const uint8_t*>self.kept(bins.allowed, BOOL)
        self.has_rules = not bins.has_only_capacities
        self.least = bins.least
        self.spare = spare
        self.memory.resize(&self.states, (count + 1) * sizeof(BinState))
        self.memory.resize(&self.rooms, (count + 1) * self.m * sizeof(int64_t))
        for at in range(count):
            self.states[at].kind = -1
        rules = bins.rules
        if rules is None:
            return
        self.rule_rows = len(rules.limits)
        self.entries = self.kept_columns(rules.entries)
        self.masks = self.kept_columns(rules.masks)
        self.limits = <const int64_t*>self.kept(rules.limits, INT64)
        self.thresholds = <const int64_t*>self.kept(rules.thresholds, INT64)
        self.parents = <const int64_t*>self.kept(rules.parents, INT64)
        self.steps = <const int64_t*>self.kept(rules.steps, INT64)
        entries = int(np.diff(rules.entries.starts) @ np.minimum(counts, count))
        most_sums = min(count * self.rule_rows, entries * (2 if rules.parents.max() >= 0 else 1))
        bits = (2 * most_sums + 1).bit_length()  # so that the hash table is at most half full
        self.shift = 64 - bits
        self.last_place = (1 << bits) - 1
        self.memory.resize(&self.sums, (self.last_place + 1) * sizeof(RowSum))

    cdef const void* kept(self, array, dtype) except? NULL:
        if array is None:
            return NULL
        array = contiguous(array, dtype)
        self.arrays.append(array)
        return data_of(array)

    cdef SparseColumns kept_columns(self, entries) except *:
        cdef SparseColumns columns
        columns.starts = <const int64_t*>self.kept(entries.starts, INT64)
        columns.rows = <const int64_t*>self.kept(entries.rows, INT64)
        columns.amounts = <const int64_t*>self.kept(entries.amounts, INT64)
        return columns

    cdef void set_type(self, Py_ssize_t at, Py_ssize_t kind) noexcept nogil:
        """The bin keeps what it holds. An empty one may get the type -1."""
        cdef Py_ssize_t row, before = self.states[at].kind
        for row in range(self.m):
            if before >= 0:
                self.rooms[at * self.m + row] -= self.capacities[before * self.m + row]
            if kind >= 0:
                self.rooms[at * self.m + row] += self.capacities[kind * self.m + row]
        self.states[at].kind = kind

    cdef bint would_hold(self, Py_ssize_t at, Py_ssize_t kind) noexcept nogil:
        """Whether the capacities of that type are enough for the bin's loads."""
        cdef const int64_t* own = self.capacities + self.states[at].kind * self.m
        cdef Py_ssize_t row
        for row in range(self.m):
            if own[row] - self.rooms[at * self.m + row] > self.capacities[kind * self.m + row]:
                return False
        return True

    cdef bint keeps_rules(self, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil:
        """Whether so many more copies do, if there is room for them."""
        cdef const BinState* state = &self.states[at]
        self.effort += 3
        if not allows(self, state.kind, item):
            return False
        if state.members and self.families[item] >= 0 and self.families[item] != state.family:
            return False
        if self.least:
            if self.excess(at, copies * self.columns[(item + 1) * self.m - 1]) - self.excess(at, 0) > self.spare:
                return False
        return not self.rule_rows or self.keeps_sparse_rows(at, item, copies)

    cdef bint keeps_sparse_rows(self, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil:
        """The rows of one parent follow each other, so that `rise` can add up what the item adds to that."""
        cdef int64_t k, row, before, after, parent = -1, rise = 0
        for k in range(self.masks.starts[item], self.masks.starts[item + 1]):
            self.effort += 3
            if self.place_of(at, self.masks.rows[k]).total & self.masks.amounts[k]:
                return False
        for k in range(self.entries.starts[item], self.entries.starts[item + 1]):
            self.effort += 5
            row = self.entries.rows[k]
            before = self.place_of(at, row).total
            after = before + copies * self.entries.amounts[k]
            if after > self.limits[row]:
                return False
            if self.parents[row] >= 0 and before < self.thresholds[row] <= after:
                if self.parents[row] != parent:
                    parent = self.parents[row]
                    rise = 0
                rise += self.steps[row]
                if self.place_of(at, parent).total + rise > self.limits[parent]:
                    return False
        return True

    cdef int64_t fitting(self, Py_ssize_t at, Py_ssize_t item, int64_t most) noexcept nogil:
        """How many copies may enter the bin, up to `most`."""
        cdef const int64_t* weights = self.columns + item * self.m
        cdef Py_ssize_t row
        cdef int64_t enough = 1, middle
        if most < 1 or not fits(self, at, item):
            return 0
        for row in range(self.m):
            if most > 1 and weights[row]:
                most = min(most, self.rooms[at * self.m + row] // weights[row])
        if most == 1 or not self.has_rules or self.keeps_rules(at, item, most):
            return most
        while enough + 1 < most:
            middle = enough + (most - enough) // 2
            if self.keeps_rules(at, item, middle):
                enough = middle
            else:
                most = middle
        return enough

    cdef bint allows_exchange(self, Py_ssize_t one, Py_ssize_t other, const Py_ssize_t* items) noexcept nogil:
        """Whether the first two items may go from the other bin to the one, and the last two the other way.

        An item may be -1 for none, and the other bin -1 for the outside. The exchange is tried out, and undone.
        """
        cdef Py_ssize_t[4] sources = [other, other, one, one]
        cdef Py_ssize_t[4] targets = [one, one, other, other]
        cdef Py_ssize_t k, entered = 0
        for k in range(4):
            add_if_any(self, sources[k], items[k], -1)
        for k in range(4):
            if items[k] >= 0 and targets[k] >= 0 and not fits(self, targets[k], items[k]):
                break
            add_if_any(self, targets[k], items[k], 1)
            entered += 1
        for k in range(entered):
            add_if_any(self, targets[k], items[k], -1)
        for k in range(4):
            add_if_any(self, sources[k], items[k], 1)
        self.effort += 40
        return entered == 4

    cdef void add_to_rules(self, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil:
        """Before the bin's room changes."""
        cdef int64_t k, row, amount, before
        self.effort += 3
        if self.families and self.families[item] >= 0:
            self.states[at].family = self.families[item]
            self.states[at].members += copies
        if self.least:
            self.spare -= self.excess(at, copies * self.columns[(item + 1) * self.m - 1]) - self.excess(at, 0)
        if not self.rule_rows:
            return
        for k in range(self.entries.starts[item], self.entries.starts[item + 1]):
            self.effort += 15
            row = self.entries.rows[k]
            amount = copies * self.entries.amounts[k]
            before = self.add_to_row(at, row, amount)
            if self.parents[row] >= 0 and (before < self.thresholds[row]) != (before + amount < self.thresholds[row]):
                self.add_to_row(at, self.parents[row], self.steps[row] if copies > 0 else -self.steps[row])

    cdef int64_t excess(self, Py_ssize_t at, int64_t more) noexcept nogil:
        """Over the least load, with so much more."""
        cdef int64_t load = self.capacities[(self.states[at].kind + 1) * self.m - 1] - self.rooms[(at + 1) * self.m - 1]
        return max(0, load + more - self.least)

    # The sums of the sparse rows, in a hash table with linear probing. Those that are zero have no place.

    cdef inline RowSum* place_of(self, Py_ssize_t at, int64_t row) noexcept nogil:
        """Or the empty one where it would be."""
        cdef int64_t key = 1 + row + <int64_t>at * self.rule_rows
        cdef Py_ssize_t place = <uint64_t>key * MIXER >> self.shift
        while self.sums[place].key != key and self.sums[place].key:
            place = (place + 1) & self.last_place
        return &self.sums[place]

    cdef int64_t add_to_row(self, Py_ssize_t at, int64_t row, int64_t amount) noexcept nogil:
        """Returns the sum as it was."""
        cdef RowSum* found = self.place_of(at, row)
        cdef int64_t before = found.total
        found[0] = RowSum(1 + row + <int64_t>at * self.rule_rows, before + amount)
        if not found.total:
            self.vacate(found - self.sums)
        return before

    cdef void vacate(self, Py_ssize_t place) noexcept nogil:
        """Later sums move up, if the gap would hide them."""
        cdef Py_ssize_t home, later = (place + 1) & self.last_place
        while self.sums[later].key:
            home = <uint64_t>self.sums[later].key * MIXER >> self.shift
            if (later - home) & self.last_place >= (later - place) & self.last_place:
                self.sums[place] = self.sums[later]
                place = later
            later = (later + 1) & self.last_place
        self.sums[place] = RowSum(0, 0)


cdef inline void add_if_any(Loads loads, Py_ssize_t at, Py_ssize_t item, int64_t copies) noexcept nogil:
    if at >= 0 and item >= 0:
        add(loads, at, item, copies)
