"""The bounds on a model's variables, what its rows make of them, and the smaller model that they leave.

All of it is integer arithmetic, so a contradiction found here is a proof.
"""

import numpy as np

cimport cython
from libc.stdlib cimport calloc, free, realloc

from bmhs_fast._support.arrays cimport INDEX, INT32, INT64, data_of, new_array, zeros
from bmhs_fast._support.compat cimport floor_divided, gcd


@cython.final
cdef class Domain:
    def __init__(self, Model model, low=None, high=None):
        self.model = model
        self.n = model.n
        self.m = model.m
        self.values = model.value_at
        self.starts = model.start_at
        self.variables = model.variable_at
        self.amounts = model.amount_at
        columns = model.columns
        self.column_starts = <Py_ssize_t*>data_of(columns[0])
        self.column_rows = <int32_t*>data_of(columns[1])
        self.column_amounts = <int64_t*>data_of(columns[2])
        self.lows = zeros(self.n, INT64) if low is None else np.array(low, INT64)
        self.highs = np.array(model.upper if high is None else high, INT64)
        self.low = <int64_t*>data_of(self.lows)
        self.high = <int64_t*>data_of(self.highs)
        self.waiting_count, self.work = self.m, 300 + (self.n + self.m + model.size) // 5
        self.rows = <RowRange*>calloc(self.m + 1, sizeof(RowRange))
        self.waiting = <int32_t*>calloc(self.m + 1, sizeof(int32_t))
        self.is_waiting = <uint8_t*>calloc(self.m + 1, 1)
        if not (self.rows and self.waiting and self.is_waiting):
            raise MemoryError(f"not enough memory for {self.m} rows")
        cdef Py_ssize_t r, k, j
        cdef int64_t swing
        cdef RowRange* row
        with nogil:
            for j in range(self.n):
                self.low_value += self.values[j] * self.low[j]
                self.broken |= self.low[j] > self.high[j]
            for r in range(self.m):
                row = &self.rows[r]
                for k in range(self.starts[r], self.starts[r + 1]):
                    j = self.variables[k]
                    swing = self.amounts[k] * (self.high[j] - self.low[j])
                    row.base += self.amounts[k] * self.low[j]
                    row.least += min(0, swing)
                    row.most += max(0, swing)
                    row.widest = max(row.widest, swing, -swing)
                row.low = model.low_at[r]
                row.high = model.high_at[r]
                self.waiting[r] = r
                self.is_waiting[r] = True
                row.least = row.base + row.least
                row.most = row.base + row.most
                self.broken |= max(row.least, row.low) > min(row.most, row.high)

    def __dealloc__(self):
        free(self.rows)
        free(self.trail)
        free(self.waiting)
        free(self.is_waiting)

    cdef void move(self, Py_ssize_t variable, int64_t low, int64_t high, bint narrowing) noexcept nogil:
        cdef int64_t raised = low - self.low[variable], lowered = high - self.high[variable]
        cdef int64_t amount, least_change, most_change
        cdef Py_ssize_t k, r, first = self.column_starts[variable], last = self.column_starts[variable + 1]
        cdef RowRange* row
        self.low[variable], self.high[variable] = low, high
        self.low_value += raised * self.values[variable]
        self.work += 1 + (last - first) // 8
        for k in range(first, last):
            r, amount = self.column_rows[k], self.column_amounts[k]
            row = &self.rows[r]
            row.base += amount * raised
            least_change = amount * (raised if amount > 0 else lowered)
            most_change = amount * (lowered if amount > 0 else raised)
            row.least += least_change
            row.most += most_change
            if narrowing and (
                (least_change and has_high(row) and row.high - row.least < row.widest)
                or (most_change and has_low(row) and row.most - row.low < row.widest)
            ):
                self.broken |= row.least > row.high or row.most < row.low
                self.waiting[self.waiting_count] = r
                self.waiting_count += not self.is_waiting[r]
                self.is_waiting[r] = True

    cdef void tighten(self, Py_ssize_t variable, int64_t low, int64_t high) noexcept nogil:
        """Narrow a variable's bounds until `undo`."""
        cdef void* grown
        if self.trail_size == self.trail_room:
            grown = realloc(self.trail, (2 * self.trail_room + 64) * sizeof(Change))
            if not grown:
                self.out_of_memory = True
                return
            self.trail, self.trail_room = <Change*>grown, 2 * self.trail_room + 64
        self.trail[self.trail_size] = Change(variable, self.low[variable], self.high[variable])
        self.trail_size += 1
        self.move(variable, low, high, True)

    cdef void undo(self, Py_ssize_t mark) noexcept nogil:
        """Go back to when the trail had this size, and the domain was not broken."""
        cdef Change* change
        while self.trail_size > mark:
            self.trail_size -= 1
            change = &self.trail[self.trail_size]
            self.move(change.variable, change.low, change.high, False)
        self.broken = False

    cdef bint propagate(self) noexcept nogil:
        """Narrow what the rows force; False at a contradiction. Two rows can whittle at a large range
        for ever, one unit at a time, so this gives up after a few passes' worth."""
        cdef int64_t until = self.work + 1000 + 2 * self.model.size
        cdef Py_ssize_t r
        while self.waiting_count:
            self.waiting_count -= 1
            r = self.waiting[self.waiting_count]
            self.is_waiting[r] = False
            if not self.broken and self.work < until:
                self.examine(r)
        return not self.broken

    cdef void examine(self, Py_ssize_t r) noexcept nogil:
        cdef const RowRange* row = &self.rows[r]
        cdef int64_t above = row.high - row.least if has_high(row) else INT64_MAX
        cdef int64_t below = row.most - row.low if has_low(row) else INT64_MAX
        cdef int64_t size, span, up, down
        cdef Py_ssize_t k, j
        if min(above, below) >= row.widest:
            return
        self.work += 1 + (self.starts[r + 1] - self.starts[r]) // 12
        for k in range(self.starts[r], self.starts[r + 1]):
            j, size = self.variables[k], max(self.amounts[k], -self.amounts[k])
            span = self.high[j] - self.low[j]
            if size * span > min(above, below):
                up, down = (above, below) if self.amounts[k] > 0 else (below, above)
                up = min(span, up // size)
                down = min(span, down // size)
                if up < span - down:
                    self.broken = True
                    return
                self.tighten(j, self.high[j] - down, self.low[j] + up)
                if self.broken:
                    return

    cdef bint fix_unopposed(self) noexcept nogil:
        """Send each variable to the bound that its value favours, if no row stands in the way. True if any went."""
        cdef Py_ssize_t j, k, before = self.trail_size
        cdef bint may_rise, may_fall
        cdef const RowRange* row
        self.work += (self.n + self.model.size) // 8
        for j in range(self.n):
            if self.low[j] < self.high[j]:
                may_rise, may_fall = self.values[j] >= 0, self.values[j] <= 0
                for k in range(self.column_starts[j], self.column_starts[j + 1]):
                    row = &self.rows[self.column_rows[k]]
                    may_rise &= not (has_high(row) if self.column_amounts[k] > 0 else has_low(row))
                    may_fall &= not (has_low(row) if self.column_amounts[k] > 0 else has_high(row))
                    if not (may_rise or may_fall):
                        break
                if may_fall:
                    self.tighten(j, self.low[j], self.low[j])
                elif may_rise:
                    self.tighten(j, self.high[j], self.high[j])
        return self.trail_size > before

    def settle(self, bint keep_all=False):
        """Narrow the bounds; False if no selection is within them. Unless `keep_all`, only a best one is kept."""
        cdef int _round
        with nogil:
            for _round in range(8):
                if not self.propagate() or keep_all or not self.fix_unopposed():
                    break
            self.propagate()
        if self.out_of_memory:
            raise MemoryError("not enough memory to simplify the problem")
        return not self.broken

    @property
    def bounds(self):
        return self.lows, self.highs

    def remainder(self):
        """The model of what is still open, counted from the lower bounds, with the variables and rows that it keeps.

        Each row has an upper limit, amounts without a common divisor, and none larger than it needs. If that
        leaves a row no whole sum within its limits, the domain is `broken`.
        """
        spans = self.highs - self.lows
        numbers = new_array(self.n, INT32)
        kept = spans.nonzero()[0]
        arrays = (
            zeros(self.m + 1, INDEX), new_array(self.model.size, INT32), new_array(self.model.size, INT64),
            new_array(self.m, INT64), new_array(self.m, INT64), new_array(self.m, INDEX),
        )
        cdef int32_t* number = <int32_t*>data_of(numbers)
        cdef Py_ssize_t* starts = <Py_ssize_t*>data_of(arrays[0])
        cdef int32_t* variables = <int32_t*>data_of(arrays[1])
        cdef int64_t* amounts = <int64_t*>data_of(arrays[2])
        cdef int64_t* low = <int64_t*>data_of(arrays[3])
        cdef int64_t* high = <int64_t*>data_of(arrays[4])
        cdef Py_ssize_t* origins = <Py_ssize_t*>data_of(arrays[5])
        cdef Py_ssize_t r, k, j, m = 0, at = 0, n = 0
        cdef int64_t sign, excess, most, divisor
        cdef const RowRange* row
        cdef bint ranged
        with nogil:
            for j in range(self.n):
                number[j] = n
                n += self.low[j] < self.high[j]
            for r in range(self.m):
                row = &self.rows[r]
                if not (has_low(row) or has_high(row)):
                    continue
                ranged = has_low(row) and has_high(row)
                sign = 1 if has_high(row) else -1
                # One step of a variable need not do more than undo all the excess that there can be.
                excess = INT64_MAX if ranged else row.most - row.high if sign > 0 else row.low - row.least
                most = divisor = 0
                for k in range(self.starts[r], self.starts[r + 1]):
                    j = self.variables[k]
                    if self.low[j] < self.high[j]:
                        variables[at], amounts[at] = number[j], max(-excess, min(excess, sign * self.amounts[k]))
                        most += max(0, amounts[at]) * (self.high[j] - self.low[j])
                        divisor = 1 if divisor == 1 else gcd(max(amounts[at], -amounts[at]), divisor)
                        at += 1
                if divisor > 1:
                    for k in range(starts[m], at):
                        amounts[k] //= divisor
                high[m] = floor_divided(row.high - row.base if ranged else most - excess, divisor)
                low[m] = -floor_divided(row.base - row.low, divisor) if ranged else -INT64_MAX
                self.broken |= low[m] > high[m]
                origins[m], starts[m + 1] = r, at
                m += 1
        self.work += 600 + (self.n + self.m + self.model.size) // 8
        model = Model(
            self.model.values[kept], spans[kept], arrays[0][:m + 1], arrays[1][:at], arrays[2][:at],
            arrays[3][:m], arrays[4][:m], self.model.margin,
        )
        return model, self.lows.copy(), kept, arrays[5][:m]
