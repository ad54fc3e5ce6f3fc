"""Sparse Gaussian elimination: singletons first, then Markowitz's rule with a threshold, after Suhl and Suhl (1990).

The columns may be too many, too few or dependent. Those that get no step are left out, and each row that gets none is
completed by a unit column.
"""

cimport cython
from libc.math cimport INFINITY, fabs

from bmhs_fast._lp.sparse cimport Extent, add_list, append, clear_lists, put, reserve, transpose

cdef double THRESHOLD = 0.1  # of the largest entry in its column, for a pivot: less keeps sparser but is less stable
cdef double SMALLEST_PIVOT = 1e-10
cdef double CANCELLED = 1e-14
cdef enum:
    CANDIDATES = 4  # rows and columns that are examined for a pivot; more seldom save any fill-in
    POLL_EFFORT = 1000000


cdef inline void enter(Buckets* buckets, Py_ssize_t which) noexcept nogil:
    cdef Py_ssize_t following = buckets.first[buckets.counts[which]]
    buckets.first[buckets.counts[which]] = which
    buckets.following[which] = following
    buckets.previous[which] = -1
    if following >= 0:
        buckets.previous[following] = which


cdef inline void leave(Buckets* buckets, Py_ssize_t which) noexcept nogil:
    cdef Py_ssize_t previous = buckets.previous[which]
    cdef Py_ssize_t following = buckets.following[which]
    if previous >= 0:
        buckets.following[previous] = following
    else:
        buckets.first[buckets.counts[which]] = following
    if following >= 0:
        buckets.previous[following] = previous


cdef int resize_buckets(Buckets* buckets, Memory memory, Py_ssize_t size) except -1 nogil:
    memory.resize(&buckets.first, size * sizeof(int32_t))
    memory.resize(&buckets.following, size * sizeof(int32_t))
    memory.resize(&buckets.previous, size * sizeof(int32_t))
    memory.resize(&buckets.counts, size * sizeof(int32_t))
    return 0


@cython.final
cdef class Elimination:
    """Afterwards `lower` has the columns of L and `upper` the rows of U, without their diagonals, numbered by step."""

    def __init__(self, Memory memory, Watch watch):
        self.memory = memory
        self.watch = watch

    cdef int eliminate(self, Py_ssize_t m) except -1 nogil:
        """If the run is halted, it leaves the rest to unit columns."""
        cdef Py_ssize_t k
        cdef Pivot pivot
        cdef int64_t polled_at = self.effort
        self.m = m
        self.rank = 0
        self.make_room(max(m, self.columns.count) + 2)
        transpose(&self.columns, &self.rows, m, 0)
        clear_lists(&self.lower, self.memory, 0)
        clear_lists(&self.upper, self.memory, 0)
        for k in range(m):
            self.step_of_row[k] = -1
            self.by_row.counts[k] = self.rows.spans[k].length
        for k in range(self.columns.count):
            self.step_of_column[k] = -1
            self.by_column.counts[k] = self.columns.spans[k].length
        self.effort += 30 * m + 8 * self.columns.used
        self.take_column_singletons()
        self.take_row_singletons()
        if self.rank < m:
            self.keep_the_nucleus()
        while self.rank < m:
            pivot = self.choose_pivot()
            if pivot.row < 0:
                break
            self.pivot_on(pivot.row, pivot.column)
            if self.effort > polled_at + POLL_EFFORT:
                polled_at = self.effort
                if self.watch.halted():
                    break
        return self.number_by_steps()

    cdef int make_room(self, Py_ssize_t size) except -1 nogil:
        if size <= self.room:
            return 0
        self.room = size + size // 4
        resize_buckets(&self.by_row, self.memory, self.room)
        resize_buckets(&self.by_column, self.memory, self.room)
        self.memory.resize(&self.pivots, self.room * sizeof(double))
        self.memory.resize(&self.multipliers, self.room * sizeof(double))
        self.memory.resize(&self.step_of_row, self.room * sizeof(int32_t))
        self.memory.resize(&self.step_of_column, self.room * sizeof(int32_t))
        self.memory.resize(&self.waiting, self.room * sizeof(int32_t))
        return 0

    cdef inline int record_step(self, Py_ssize_t row, Py_ssize_t column, double pivot) except -1 nogil:
        add_list(&self.lower, self.by_column.counts[column] - 1)
        add_list(&self.upper, self.by_row.counts[row] - 1)
        self.step_of_row[row] = self.rank
        self.step_of_column[column] = self.rank
        self.pivots[self.rank] = pivot
        self.rank += 1
        return 0

    cdef int take_column_singletons(self) except -1 nogil:
        """A column with one entry needs no elimination. Taking its row away may leave further such columns."""
        cdef Py_ssize_t count = 0, done = 0, column, row, other, k
        cdef Extent span
        for column in range(self.columns.count):
            self.waiting[count] = column
            count += self.by_column.counts[column] == 1
        while done < count:
            column = self.waiting[done]
            done += 1
            if self.by_column.counts[column] != 1:
                continue
            k = self.columns.spans[column].start
            while self.step_of_row[self.columns.indices[k]] >= 0:
                k += 1
            if fabs(self.columns.values[k]) < SMALLEST_PIVOT:
                continue
            row = self.columns.indices[k]
            self.record_step(row, column, self.columns.values[k])
            span = self.rows.spans[row]
            for k in range(span.start, span.start + span.length):
                other = self.rows.indices[k]
                if other != column:
                    put(&self.upper, self.rank - 1, other, self.rows.values[k])
                    self.by_column.counts[other] -= 1
                    self.waiting[count] = other
                    count += self.by_column.counts[other] == 1
        return 0

    cdef int take_row_singletons(self) except -1 nogil:
        """Eliminating with a row of one entry changes no other column."""
        cdef Py_ssize_t count = 0, done = 0, column, row, other, k
        cdef double pivot
        cdef Extent span
        for row in range(self.m):
            self.waiting[count] = row
            count += self.step_of_row[row] < 0 and self.by_row.counts[row] == 1
        while done < count:
            row = self.waiting[done]
            done += 1
            if self.by_row.counts[row] != 1:
                continue
            k = self.rows.spans[row].start
            while self.step_of_column[self.rows.indices[k]] >= 0:
                k += 1
            pivot = self.rows.values[k]
            if fabs(pivot) < SMALLEST_PIVOT:
                continue
            column = self.rows.indices[k]
            self.record_step(row, column, pivot)
            span = self.columns.spans[column]
            for k in range(span.start, span.start + span.length):
                other = self.columns.indices[k]
                if self.step_of_row[other] < 0:
                    put(&self.lower, self.rank - 1, other, self.columns.values[k] / pivot)
                    self.by_row.counts[other] -= 1
                    self.waiting[count] = other
                    count += self.by_row.counts[other] == 1
        return 0

    cdef void keep_the_nucleus(self) noexcept nogil:
        """Clear the columns of the rows that are done. Rows keep the columns that are done, to be skipped."""
        cdef Py_ssize_t which, k, end
        cdef Extent* span
        for k in range(max(self.m, self.columns.count) + 1):
            self.by_row.first[k] = -1
            self.by_column.first[k] = -1
        for which in range(self.m):
            if self.step_of_row[which] < 0:
                enter(&self.by_row, which)
        for which in range(self.columns.count):
            if self.step_of_column[which] >= 0:
                continue
            enter(&self.by_column, which)
            span = &self.columns.spans[which]
            end = span.start + span.length
            span.length = 0
            for k in range(span.start, end):
                if self.step_of_row[self.columns.indices[k]] < 0:
                    put(&self.columns, which, self.columns.indices[k], self.columns.values[k])

    cdef Pivot choose_pivot(self) noexcept nogil:
        """Among the shortest columns and rows, the entry that can cause the least fill-in. Its row is -1 if none."""
        cdef Pivot best = Pivot(-1, -1, INFINITY)
        cdef Py_ssize_t count, which, k, examined = 0
        cdef Extent span
        for count in range(1, max(self.m, self.columns.count) - self.rank + 1):
            which = self.by_column.first[count]
            while which >= 0:
                self.consider(which, -1, &best)
                examined += 1
                if best.row >= 0 and (examined >= CANDIDATES or best.cost <= (count - 1) * (count - 1)):
                    return best
                which = self.by_column.following[which]
            which = self.by_row.first[count]
            while which >= 0:
                span = self.rows.spans[which]
                for k in range(span.start, span.start + span.length):
                    if self.step_of_column[self.rows.indices[k]] < 0:
                        if (count - 1) * (self.by_column.counts[self.rows.indices[k]] - 1) < best.cost:
                            self.consider(self.rows.indices[k], which, &best)
                self.effort += span.length
                examined += 1
                if best.row >= 0 and (examined >= CANDIDATES or best.cost <= (count - 1) * count):
                    return best
                which = self.by_row.following[which]
        return best

    cdef void consider(self, Py_ssize_t column, Py_ssize_t only_row, Pivot* best) noexcept nogil:
        """The entries of a column that are large enough: all of them, or that in `only_row`."""
        cdef Extent span = self.columns.spans[column]
        cdef Py_ssize_t k, row
        cdef double largest = 0, cost
        for k in range(span.start, span.start + span.length):
            largest = max(largest, fabs(self.columns.values[k]))
        cdef double least = max(SMALLEST_PIVOT, THRESHOLD * largest)
        for k in range(span.start, span.start + span.length):
            row = self.columns.indices[k]
            if (only_row < 0 or row == only_row) and fabs(self.columns.values[k]) >= least:
                cost = (span.length - 1) * <double>(self.by_row.counts[row] - 1)
                if cost < best.cost:
                    best[0] = Pivot(row, column, cost)
        self.effort += 10 + 2 * span.length

    cdef int pivot_on(self, Py_ssize_t row, Py_ssize_t column) except -1 nogil:
        cdef Extent span = self.columns.spans[column]
        cdef Py_ssize_t k = span.start, other, step = self.rank
        while self.columns.indices[k] != row:
            k += 1
        cdef double pivot = self.columns.values[k]
        leave(&self.by_row, row)
        leave(&self.by_column, column)
        self.record_step(row, column, pivot)
        for k in range(span.start, span.start + span.length):
            other = self.columns.indices[k]
            if other == row:
                continue
            leave(&self.by_row, other)
            self.by_row.counts[other] -= 1
            if fabs(self.columns.values[k]) > CANCELLED:
                self.multipliers[other] = self.columns.values[k] / pivot
                put(&self.lower, step, other, self.multipliers[other])
                self.waiting[other] = -1
        for k in range(self.rows.spans[row].length):
            other = self.rows.indices[self.rows.spans[row].start + k]
            if self.step_of_column[other] < 0:
                self.update_column(other, row)
        span = self.columns.spans[column]
        for k in range(span.start, span.start + span.length):
            other = self.columns.indices[k]
            if other != row:
                self.multipliers[other] = 0
                enter(&self.by_row, other)
        self.effort += 60 + 10 * span.length
        return 0

    cdef int update_column(self, Py_ssize_t column, Py_ssize_t pivot_row) except -1 nogil:
        """Move its entry in the pivot row to U, and subtract that multiple of the pivot column.

        `waiting` notes for each row the last column that was seen to have an entry there.
        """
        cdef Py_ssize_t step = self.rank - 1, k, row
        cdef Extent pivot_column = self.lower.spans[step]
        cdef Extent* span = &self.columns.spans[column]
        if span.length + pivot_column.length > span.room:
            reserve(&self.columns, column, 2 * span.length + pivot_column.length)
        cdef int32_t* rows = self.columns.indices + span.start
        cdef double* values = self.columns.values + span.start
        cdef const double* multipliers = self.multipliers
        cdef int32_t* seen_in = self.waiting
        k = 0
        while rows[k] != pivot_row:
            k += 1
        cdef double entry = values[k]
        cdef Py_ssize_t length = span.length - 1
        rows[k] = rows[length]
        values[k] = values[length]
        if fabs(entry) > CANCELLED:
            put(&self.upper, step, column, entry)
            for k in range(length):
                values[k] -= entry * multipliers[rows[k]]
                seen_in[rows[k]] = column
            for k in range(pivot_column.start, pivot_column.start + pivot_column.length):
                row = self.lower.indices[k]
                if seen_in[row] != column:
                    rows[length] = row
                    values[length] = -entry * self.lower.values[k]
                    length += 1
                    append(&self.rows, row, column, 0)
                    self.by_row.counts[row] += 1
        self.effort += 25 + 2 * length + pivot_column.length + 8 * max(0, length - span.length)
        span.length = length
        leave(&self.by_column, column)
        self.by_column.counts[column] = length
        enter(&self.by_column, column)
        return 0

    cdef int number_by_steps(self) except -1 nogil:
        """The rows without a step get the last ones, from `rank` on."""
        cdef Py_ssize_t step = self.rank, row, k, end
        cdef Extent* span
        for row in range(self.m):
            if self.step_of_row[row] < 0:
                add_list(&self.lower, 0)
                add_list(&self.upper, 0)
                self.step_of_row[row] = step
                self.pivots[step] = 1
                step += 1
        for step in range(self.rank):
            span = &self.lower.spans[step]
            for k in range(span.start, span.start + span.length):
                self.lower.indices[k] = self.step_of_row[self.lower.indices[k]]
            span = &self.upper.spans[step]
            end = span.start + span.length
            span.length = 0
            for k in range(span.start, end):
                if self.step_of_column[self.upper.indices[k]] >= 0:
                    put(&self.upper, step, self.step_of_column[self.upper.indices[k]], self.upper.values[k])
        self.effort += 6 * (self.lower.used + self.upper.used)
        return 0
