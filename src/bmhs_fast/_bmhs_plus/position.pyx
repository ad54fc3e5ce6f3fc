"""A selection of a model that may break rows, at a penalty, and the chains of steps that move it."""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdlib cimport calloc, free, llabs

from bmhs_fast._support.rng cimport below


@cython.final
cdef class Position:
    """Starts with nothing taken. Entries are numbered column by column. Effort is in 20ths of a unit of work."""

    def __init__(self, penalised):
        model = penalised.model
        self.n = model.n
        self.m = model.m
        self.values = model.values
        self.upper = model.upper
        self.row_starts = model.starts
        self.starts, self.entry_rows, self.amounts = model.columns
        self.entry_variables, self.first_penalties = penalised.entry_variables, penalised.penalties
        self.reduced = penalised.relaxation.reduced
        self.duals = penalised.relaxation.duals
        self.severity = 1
        self.x = np.zeros(self.n, np.int64)
        self.sums = np.zeros(self.m + 1, np.int64)
        self.conflicting, self.blockers = penalised.conflicting, np.zeros(self.n + 1, np.int64)
        self.slots, self.slot_of = np.zeros((2, model.size), np.int32)
        self.lowering, self.violated, self.place_of = np.zeros((3, self.m + 1), np.int32)
        self.rows = <RowState*>calloc(self.m + 1, sizeof(RowState))
        if not self.rows:
            raise MemoryError(f"not enough memory for {self.m} rows")
        cdef const int64_t[::1] low = model.low, high = model.high
        cdef Py_ssize_t row, entry, j
        with nogil:
            for entry in range(self.amounts.shape[0]):
                row = self.entry_rows[entry]
                self.slot_of[entry] = self.row_starts[row] + self.place_of[row]
                self.slots[self.slot_of[entry]] = entry
                self.place_of[row] += 1
            for row in range(self.m):
                self.rows[row] = RowState(0, low[row], high[row], fabs(self.duals[row]), self.first_penalties[row])
                self.place_of[row] = -1
                self.note(row)
            for j in range(self.n):
                self.sort_entries(j)
        self.value, self.effort = -model.floor, 25 * (model.size + self.n + self.m)

    def __dealloc__(self):
        free(self.rows)

    cdef void step(self, Py_ssize_t variable, int64_t by) noexcept nogil:
        """Add a step to the move under way."""
        cdef const int32_t* entry_rows = &self.entry_rows[0] if self.m else NULL
        cdef Py_ssize_t entry, first = self.starts[variable], last = self.starts[variable + 1]
        cdef RowState* row
        cdef int64_t before, after
        cdef double gain = <double>self.values[variable] * by
        self.chain[self.length] = Shift(variable, by)
        self.length += 1
        self.x[variable] += by
        self.value += self.values[variable] * by
        self.effort += 25 + 9 * (last - first)
        for entry in range(first, last):
            row = &self.rows[entry_rows[entry]]
            before = llabs(excess_of(row))
            row.sum += self.amounts[entry] * by
            after = llabs(excess_of(row))
            gain -= (after - before) * (row.dual + self.severity * row.penalty)
            self.broken[self.broken_count] = entry_rows[entry]
            self.broken_count += (after > before) & (self.broken_count < MOST_BROKEN - 1)
        self.gain += gain

    cdef void retract(self, Py_ssize_t length) noexcept nogil:
        """Take back the steps after the first so many."""
        cdef Py_ssize_t entry
        cdef Shift step
        while self.length > length:
            self.length -= 1
            step = self.chain[self.length]
            self.x[step.variable] -= step.by
            self.value -= self.values[step.variable] * step.by
            for entry in range(self.starts[step.variable], self.starts[step.variable + 1]):
                self.rows[self.entry_rows[entry]].sum -= self.amounts[entry] * step.by

    cdef void commit(self) noexcept nogil:
        """Make the move's steps final."""
        cdef Py_ssize_t k, entry, j
        for k in range(self.length):
            j = self.chain[k].variable
            self.sort_entries(j)
            self.effort += 20 + 14 * (self.starts[j + 1] - self.starts[j])
            for entry in range(self.starts[j], self.starts[j + 1]):
                self.note(self.entry_rows[entry])
                self.blockers[self.conflicting[entry]] += self.chain[k].by * (self.conflicting[entry] < self.n)
        self.length = self.broken_count = 0
        self.gain = 0

    cdef void set(self, Py_ssize_t variable, int64_t to) noexcept nogil:
        if to != self.x[variable]:
            self.step(variable, to - self.x[variable])
            self.commit()

    cdef void sort_entries(self, Py_ssize_t variable) noexcept nogil:
        cdef Py_ssize_t entry, row, border, slot
        cdef bint lowers
        for entry in range(self.starts[variable], self.starts[variable + 1]):
            row, slot = self.entry_rows[entry], self.slot_of[entry]
            lowers = self.x[variable] > 0 if self.amounts[entry] > 0 else self.x[variable] < self.upper[variable]
            border = self.row_starts[row] + self.lowering[row]
            if lowers != (slot < border):
                border -= not lowers
                self.lowering[row] += 1 if lowers else -1
                self.slots[slot], self.slot_of[self.slots[border]] = self.slots[border], slot
                self.slots[border], self.slot_of[entry] = entry, border

    cdef void note(self, Py_ssize_t row) noexcept nogil:
        cdef Py_ssize_t place = self.place_of[row], last
        self.sums[row] = self.rows[row].sum
        if (excess_of(&self.rows[row]) != 0) == (place >= 0):
            return
        if place < 0:
            self.violated[self.violations], self.place_of[row] = row, self.violations
            self.violations += 1
        else:
            self.violations -= 1
            last = self.violated[self.violations]
            self.violated[place], self.place_of[last] = last, place
            self.place_of[row] = -1

    cdef Shift repair_step(self, Py_ssize_t row, int64_t change, int rivals, Rng* rng) noexcept nogil:
        """The best of a few random steps that move the row's sum towards `change` more; variable -1 if none does."""
        cdef Py_ssize_t first = self.row_starts[row], count = self.row_starts[row + 1] - first, entry, j, k
        cdef RowState after = self.rows[row]
        cdef Shift chosen = Shift(-1, 0)
        cdef int64_t amount, room, by, wanted = llabs(change)
        cdef double score, best = -INFINITY
        cdef int _rival, _draw
        if change < 0:
            count = self.lowering[row]
        elif self.lowering[row] < count and (self.upper[self.entry_variables[self.slots[first]]] == 1 or below(rng, 2)):
            first = first + self.lowering[row]
            count = count - self.lowering[row]
        for _rival in range(min(rivals, count)):
            entry = self.slots[first + (below(rng, count) if count > rivals else _rival)]
            if count > rivals:
                for _draw in range(REDRAWS):
                    if not is_blocked(self, self.entry_variables[entry], 1):
                        break
                    entry = self.slots[first + below(rng, count)]
                    self.effort = self.effort + 10
            j, amount = self.entry_variables[entry], self.amounts[entry]
            room = self.x[j] if (change < 0) == (amount > 0) else self.upper[j] - self.x[j]
            for k in range(self.length):
                room *= self.chain[k].variable != j
            self.effort += 25
            if room:
                by = 1 if room == 1 else max(1, min(room, (wanted - 1) // llabs(amount) + below(rng, 2)))
                by = -by if (change < 0) == (amount > 0) else by
                after.sum = self.rows[row].sum + amount * by
                score = (self.reduced[j] + self.duals[row] * amount) * by
                score -= llabs(excess_of(&after)) * (after.dual + self.severity * after.penalty)
                if score > best:
                    chosen, best = Shift(j, by), score
        return chosen
