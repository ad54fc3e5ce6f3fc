"""A dual simplex method on a dense tableau, with bound flipping.

It only proposes dual values. A bound, or the verdict that nothing fits, is the Lagrangian one at those dual values,
recomputed from the data with an allowance for rounding. So numerical trouble can cost time but not truth,
and so can stopping early or leaving out rows.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from bmhs_fast._model.domain cimport RowRange, has_high, has_low, is_limit
from bmhs_fast._support.heap cimport Rank, push, rescore_worst
from bmhs_fast._support.rounding_error cimport allowance

cdef double TOLERANCE = 1e-9
cdef enum:
    SCANS = 12


@cython.final
cdef class Simplex:
    """The relaxation of these `rows` of the domain's model, within its bounds. The domain counts the work."""

    def __init__(self, Domain domain, const Py_ssize_t[::1] rows, Py_ssize_t most_bytes, Watch watch):
        self.domain, self.rows, self.n, self.bytes_left, self.watch = domain, rows, domain.n, most_bytes, watch
        self.row_scale, self.slack_low, self.slack_high, self.duals = np.zeros((4, domain.m + 1))
        self.reduced, self.ratios = np.zeros((2, self.n + len(rows) + 1))
        self.heap, self.kept_lines = np.zeros((self.n + 1, 2), np.int64), np.zeros(len(rows) + 1, np.intp)
        cdef Py_ssize_t r, k
        cdef double heaviest
        cdef const RowRange* row
        self.value_scale = 1
        for k in range(self.n):
            self.value_scale = max(self.value_scale, fabs(<double>domain.values[k]))
        for r in rows:
            row, heaviest = &domain.rows[r], 1
            for k in range(domain.starts[r], domain.starts[r + 1]):
                heaviest = max(heaviest, fabs(<double>domain.amounts[k]))
            self.row_scale[r] = 1 / heaviest
            self.slack_low[r] = -row.high / heaviest if is_limit(row.high) else -INFINITY
            self.slack_high[r] = -row.low / heaviest if is_limit(row.low) else INFINITY
        domain.work += 300

    def solve(self, int64_t work):
        """The dual value of a unit in each row, the best unless about `work` is not enough; None if nothing fits."""
        cdef Tableau tableau
        cdef Outcome outcome = PAUSED
        memset(&tableau, 0, sizeof(Tableau))
        with nogil:
            if self.start(&tableau):
                outcome = self.optimise(&tableau, work)
                self.true_bound(&tableau)
            free(tableau.entries)
        return None if outcome == INFEASIBLE else np.array(self.duals[:self.domain.m])

    cdef bint reserve(self, Tableau* tableau, Py_ssize_t height, Py_ssize_t width) noexcept nogil:
        """False if memory has run out. The owner frees `entries`."""
        cdef Py_ssize_t size = 8 * ((height + 4) * width + 3 * height + 1)
        if size > tableau.room:
            free(tableau.entries)
            self.bytes_left -= size - tableau.room
            tableau.entries = <double*>malloc(size) if self.bytes_left >= 0 else NULL
            tableau.room = size
            self.domain.work += size // 60  # fresh pages are slow to touch
            if not tableau.entries:
                return False
        tableau.height, tableau.width, tableau.pivots = height, width, 0
        tableau.level = tableau.entries + (height + 1) * width
        tableau.norm = tableau.level + height
        tableau.heading = tableau.norm + height
        tableau.at = tableau.heading + width
        tableau.basic = <Py_ssize_t*>(tableau.at + width)
        tableau.column = <Py_ssize_t*>(tableau.at + width + height)
        return True

    cdef double lower(self, Py_ssize_t variable) noexcept nogil:
        return self.domain.low[variable] if variable < self.n else self.slack_low[variable - self.n]

    cdef double upper(self, Py_ssize_t variable) noexcept nogil:
        return self.domain.high[variable] if variable < self.n else self.slack_high[variable - self.n]

    cdef bint start(self, Tableau* tableau) noexcept nogil:
        """Take all that has a value, which is optimal for dual values of zero."""
        cdef Py_ssize_t n = self.n, height = self.rows.shape[0], line, r, k, j
        if not self.reserve(tableau, height, n):
            return False
        memset(tableau.entries, 0, 8 * height * n)
        for j in range(n):
            tableau.column[j], tableau.heading[j] = j, -1 if self.domain.values[j] > 0 else 1
            tableau.at[j] = self.upper(j) if tableau.heading[j] < 0 else self.lower(j)
            tableau.heading[j] *= self.domain.low[j] < self.domain.high[j]
            tableau.entries[height * n + j] = self.domain.values[j] / self.value_scale
        for line in range(height):
            r = self.rows[line]
            tableau.basic[line], tableau.norm[line], tableau.level[line] = n + r, 1, 0
            for k in range(self.domain.starts[r], self.domain.starts[r + 1]):
                j = self.domain.variables[k]
                tableau.entries[line * n + j] = self.domain.amounts[k] * self.row_scale[r]
                tableau.level[line] -= tableau.entries[line * n + j] * tableau.at[j]
        self.domain.work += n * height // 50 + self.domain.model.size // 10
        return True

    cdef bint copy(self, const Tableau* parent, Tableau* child) noexcept nogil:
        """Copy all but the variables that have become fixed, and the rows that can no longer be broken."""
        cdef Py_ssize_t k, line, width = 0, height = 0
        cdef Py_ssize_t* kept = <Py_ssize_t*>&self.heap[0, 0]
        cdef const RowRange* row
        cdef const double* source
        cdef double* target
        for k in range(parent.width):
            kept[width] = k
            width += (parent.heading[k] != 0) | (parent.column[k] >= self.n)  # a slack still holds its row's dual value
        for line in range(parent.height):
            self.kept_lines[height] = line
            row = &self.domain.rows[max(0, parent.basic[line] - self.n)]
            height += parent.basic[line] < self.n or has_low(row) or has_high(row)
        self.kept_lines[height] = parent.height
        if not self.reserve(child, height, width):
            return False
        for k in range(width):
            child.column[k], child.heading[k] = parent.column[kept[k]], parent.heading[kept[k]]
            child.at[k] = parent.at[kept[k]]
        for line in range(height + 1):
            source, target = parent.entries + self.kept_lines[line] * parent.width, child.entries + line * width
            for k in range(width):
                target[k] = source[kept[k]]
        for line in range(height):
            k = self.kept_lines[line]
            child.basic[line], child.level[line], child.norm[line] = parent.basic[k], parent.level[k], parent.norm[k]
        self.domain.work += (height + 5) * width // 26 + parent.height // 4
        return True

    cdef void follow(self, Tableau* tableau) noexcept nogil:
        """Move the columns along with the domain's bounds, after those were narrowed."""
        cdef Py_ssize_t k, j
        cdef double to
        for k in range(tableau.width):
            j = tableau.column[k]
            if j < self.n and tableau.heading[k] != 0:
                to = self.domain.low[j] if tableau.heading[k] > 0 else self.domain.high[j]
                if to != tableau.at[k]:
                    self.shift(tableau, k, to - tableau.at[k])
                tableau.heading[k] *= self.domain.low[j] < self.domain.high[j]
        tableau.pivots = 0
        self.domain.work += tableau.width // 10

    cdef Outcome optimise(self, Tableau* tableau, int64_t most_work) noexcept nogil:
        """Pivot to the optimum, but give up rather than cycle. It pauses for the watch, or after `most_work`."""
        cdef Py_ssize_t leaving, k
        cdef int64_t began = self.domain.work
        cdef double breach = 0
        while tableau.pivots < 50 + 20 * tableau.height:
            leaving = self.worst_line(tableau, &breach)
            if leaving < 0:
                break
            k = self.ratio_test(tableau, leaving, &breach)
            if k < 0:
                return INFEASIBLE if self.refutes(tableau, leaving, breach) else SOLVED
            self.pivot(tableau, leaving, k, breach)
            tableau.pivots += 1
            if self.halted() or self.domain.work - began > most_work:
                return PAUSED
        return SOLVED

    cdef bint halted(self) noexcept nogil:
        return self.watch.halted_at(self.domain.work, &self.polled_at)

    cdef void shift(self, Tableau* tableau, Py_ssize_t k, double by) noexcept nogil:
        cdef Py_ssize_t line
        tableau.at[k] += by
        for line in range(tableau.height):
            tableau.level[line] -= by * tableau.entries[line * tableau.width + k]
        self.domain.work += tableau.height // 10

    cdef Py_ssize_t worst_line(self, const Tableau* tableau, double* breach) noexcept nogil:
        """The line whose variable is furthest out of bounds for its length, or -1."""
        cdef Py_ssize_t line, chosen = -1
        cdef double worst = 0, over, under, out, level
        for line in range(tableau.height):
            level = tableau.level[line]
            under, over = self.lower(tableau.basic[line]) - level, level - self.upper(tableau.basic[line])
            out = max(under, over)
            if out > TOLERANCE + 1e-14 * fabs(level) and out * out > worst * tableau.norm[line]:
                chosen, worst, breach[0] = line, out * out / tableau.norm[line], over if over > under else -under
        return chosen

    cdef Py_ssize_t ratio_test(self, Tableau* tableau, Py_ssize_t line, double* breach) noexcept nogil:
        """The entering column. Those that can cross to their other bound without ending the breach do so."""
        cdef const double* entries = tableau.entries + line * tableau.width
        cdef const double* costs = tableau.entries + tableau.height * tableau.width
        cdef double* ratios = &self.ratios[0]
        cdef double sign = 1 if breach[0] > 0 else -1, pull, span
        cdef Py_ssize_t k, entering, variable, flips = 0
        for k in range(tableau.width):
            pull = entries[k] * tableau.heading[k] * sign
            ratios[k] = (fabs(costs[k]) + 1e-13) / pull if pull > TOLERANCE else INFINITY
        while True:
            entering = self.least_ratio(tableau.width, flips)
            if entering < 0:
                return entering
            variable = tableau.column[entering]
            span = tableau.heading[entering] * (self.upper(variable) - self.lower(variable))
            if sign * (breach[0] - span * entries[entering]) <= TOLERANCE:
                return entering
            self.shift(tableau, entering, span)
            breach[0] -= span * entries[entering]
            tableau.heading[entering], ratios[entering] = -tableau.heading[entering], INFINITY
            flips += 1
            if self.halted():
                return -1

    cdef Py_ssize_t least_ratio(self, Py_ssize_t width, Py_ssize_t taken) noexcept nogil:
        """The column of least finite ratio, or -1, after `taken` others were struck out.

        A few are found by scanning. Near the root there are thousands, for which a heap is built.
        """
        cdef const double* ratios = &self.ratios[0]
        cdef Rank* heap = <Rank*>&self.heap[0, 0]
        cdef Py_ssize_t k, column = -1
        cdef int64_t bits
        cdef double least = INFINITY
        if taken < SCANS:
            self.domain.work += width // 20
            for k in range(width):
                if ratios[k] < least:
                    column, least = k, ratios[k]
            return column
        if taken == SCANS:
            for k in range(width):
                memcpy(&bits, &ratios[k], 8)  # positive doubles order as their bits do
                push(heap, k, bits)
        else:
            rescore_worst(heap, width, INT64_MAX)
        self.domain.work += 5 + (width // 2 if taken == SCANS else 0)
        return heap[0].member if ratios[heap[0].member] < INFINITY else -1

    cdef void pivot(self, Tableau* tableau, Py_ssize_t leaving, Py_ssize_t k, double breach) noexcept nogil:
        cdef Py_ssize_t width = tableau.width, line, j, changed = 0
        cdef Py_ssize_t entering = tableau.column[k], variable = tableau.basic[leaving]
        cdef double* source = tableau.entries + leaving * width
        cdef double* target
        cdef double inverse = 1 / source[k], factor, norm = tableau.norm[leaving] * inverse * inverse
        self.shift(tableau, k, breach * inverse)
        tableau.level[leaving], tableau.norm[leaving] = tableau.at[k], max(1, min(norm, 1e30))
        tableau.basic[leaving], tableau.column[k] = entering, variable
        tableau.at[k] = self.upper(variable) if breach > 0 else self.lower(variable)
        tableau.heading[k] = (-1 if breach > 0 else 1) if self.lower(variable) < self.upper(variable) else 0
        source[k] = 1
        for j in range(width):
            source[j] *= inverse
        for line in range(tableau.height + 1):
            target = tableau.entries + line * width
            factor = target[k]
            if line != leaving and fabs(factor) > 1e-14:  # what cancellation leaves would soon fill a sparse tableau
                target[k] = 0
                for j in range(width):
                    target[j] -= factor * source[j]
                if line < tableau.height:
                    tableau.norm[line] = max(tableau.norm[line], min(factor * factor * norm, 1e30))
                changed += 1
        self.domain.work += 4 + tableau.height // 3 + (changed + 6) * width // 45

    cdef void set_dual(self, Py_ssize_t variable, double dual) noexcept nogil:
        """A row's dual value may be positive only against an upper limit, and negative only against a lower one."""
        cdef const RowRange* row = &self.domain.rows[variable - self.n]
        cdef bint usable = 1e-100 < fabs(dual) < 1e100 and (has_high(row) if dual > 0 else has_low(row))
        self.duals[variable - self.n] = dual * self.row_scale[variable - self.n] if usable else 0

    cdef double true_bound(self, const Tableau* tableau) noexcept nogil:
        """The bound at the tableau's dual values, with enough to spare for the error of any one of `reduced`."""
        cdef Py_ssize_t k
        for k in range(self.rows.shape[0]):
            self.duals[self.rows[k]] = 0
        cdef const double* costs = tableau.entries + tableau.height * tableau.width
        for k in range(tableau.width):
            if tableau.column[k] >= self.n:
                self.set_dual(tableau.column[k], -costs[k] * self.value_scale)
        return self.lagrangian(tableau, 1)

    cdef bint refutes(self, const Tableau* tableau, Py_ssize_t line, double breach) noexcept nogil:
        """Whether the rows, combined as in this line, prove that nothing fits."""
        cdef Py_ssize_t k
        cdef double sign = -1 if breach > 0 else 1
        for k in range(self.rows.shape[0]):
            self.duals[self.rows[k]] = 0
        for k in range(tableau.width):
            if tableau.column[k] >= self.n:
                self.set_dual(tableau.column[k], sign * tableau.entries[line * tableau.width + k])
        if tableau.basic[line] >= self.n:
            self.set_dual(tableau.basic[line], sign)
        return self.lagrangian(tableau, 0) < 0

    cdef double lagrangian(self, const Tableau* tableau, double with_values) noexcept nogil:
        """The most that values, if they count, and the rows' slack at `duals` can add up to within the domain."""
        cdef const double* duals = &self.duals[0]
        cdef const int64_t* amounts = self.domain.column_amounts
        cdef const RowRange* row
        cdef double bound = with_values * self.domain.low_value, magnitude = fabs(bound), term, cost, size, span
        cdef Py_ssize_t k, at, j, r, entries = 0
        for k in range(self.rows.shape[0]):
            r = self.rows[k]
            if duals[r] != 0:
                row = &self.domain.rows[r]
                term = duals[r] * <double>((row.high if duals[r] > 0 else row.low) - row.base)
                bound, magnitude = bound + term, magnitude + fabs(term)
        for k in range(tableau.width + tableau.height):
            j = tableau.column[k] if k < tableau.width else tableau.basic[k - tableau.width]
            if j < self.n and self.domain.low[j] < self.domain.high[j]:
                cost = size = 0
                for at in range(self.domain.column_starts[j], self.domain.column_starts[j + 1]):
                    term = duals[self.domain.column_rows[at]] * amounts[at]
                    cost, size = cost + term, size + fabs(term)
                entries += 4 + self.domain.column_starts[j + 1] - self.domain.column_starts[j]
                span, term = self.domain.high[j] - self.domain.low[j], with_values * self.domain.values[j]
                self.reduced[k] = term - cost
                bound += span * max(0, term - cost)
                magnitude += span * (fabs(term) + size)
        self.domain.work += 10 + (entries + 4 * self.rows.shape[0]) // 20
        # The allowance is once for the bound, and once for any one reduced cost.
        return bound + 2 * allowance(magnitude, tableau.width + 3 * self.rows.shape[0] + 16)
