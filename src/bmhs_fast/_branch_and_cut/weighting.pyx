"""A local search that weights violated rows, after Gao and others (2015) and Luteberget and Sartor (2023).

It alternates two kinds of move. While the value is below the goal, it makes the gain that does the least weighted harm
to the rows. Otherwise it mends a violated row, by the move that does the most weighted good for the value that it
gives up. Rows that stay violated grow heavier, which drives it out of every local optimum. It needs no relaxation.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport llabs

from bmhs_fast._model.model cimport Model
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, below, seed_rng

cdef double LEAST_COST = 0.05  # of the usual value, for a move that costs none
cdef enum:
    MENDING_SAMPLE = 100  # entries of a violated row that are weighed for one move
    GAINING_SAMPLE = 60  # variables, likewise; weighing all makes the search go in circles
    MOST_BUMPED = 64  # rows that grow heavier after one move
    STEPS_PER_WORK = 7


cdef struct WeightedRow:
    int64_t total, low, high
    double weight  # of each unit of violation
    double bump  # by which that grows: the inverse of its usual amount
    int32_t place  # among the violated rows, or -1


cdef struct WeighedMove:
    Py_ssize_t variable
    int64_t step
    double merit


cdef inline double violation(const WeightedRow* row, int64_t total) noexcept nogil:
    return <double>(max(total, row.high) - row.high) + <double>(row.low - min(total, row.low))


@cython.final
cdef class Weighting:
    """Values here count from the model's floor."""

    cdef Model model
    cdef Watch watch
    cdef Rng rng
    cdef WeightedRow[::1] rows
    cdef const Py_ssize_t[::1] column_starts
    cdef const int32_t[::1] column_rows
    cdef const int64_t[::1] column_amounts
    cdef int64_t[::1] x, best, moved_at
    cdef int32_t[::1] violated, gainers, gainer_place, changed, is_changed
    cdef Py_ssize_t violated_count, gainer_count, changed_count
    cdef int64_t value, goal, steps
    cdef int64_t lookup_steps, entry_steps  # more in a large model, which does not fit the cache
    cdef double usual_value
    cdef WeighedMove last
    cdef readonly int64_t moves, best_value
    cdef readonly bint found

    def __init__(self, Model model, Watch watch, uint64_t seed):
        self.model = model
        self.watch = watch
        seed_rng(&self.rng, &seed)
        self.column_starts, self.column_rows, self.column_amounts = model.columns
        fields = [("total", "i8"), ("low", "i8"), ("high", "i8"), ("weight", "f8"), ("bump", "f8"), ("place", "i4")]
        self.rows = np.zeros(model.m + 1, np.dtype(fields, align=True))
        self.x, self.best, self.moved_at = np.zeros((3, model.n + 1), np.int64)
        self.gainers, self.gainer_place, self.changed, self.is_changed = np.zeros((4, model.n + 1), np.int32)
        self.violated = np.zeros(model.m + 1, np.int32)
        self.usual_value = max(1, model.most / max(1, model.upper[model.values != 0].sum(dtype=float)))
        self.value = -model.floor
        self.last.variable = -1
        self.lookup_steps = 8 + min(60, model.size // 15000)
        self.entry_steps = 1 + (model.m > 10000)
        cdef Py_ssize_t r, k
        cdef int64_t least, most
        cdef double sizes
        for r in range(model.m):
            least = 0
            most = 0
            sizes = 1e-9
            for k in range(model.start_at[r], model.start_at[r + 1]):
                least += min(0, model.amount_at[k]) * model.upper_at[model.variable_at[k]]
                most += max(0, model.amount_at[k]) * model.upper_at[model.variable_at[k]]
                sizes += fabs(<double>model.amount_at[k])
            sizes = (model.start_at[r + 1] - model.start_at[r]) / sizes
            self.rows[r] = WeightedRow(0, max(least, model.low_at[r]), min(most, model.high_at[r]), sizes, sizes, -1)
            self.list_row(r)
        for k in range(model.n):
            self.gainer_place[k] = -1
            self.list_variable(k)
        self.steps = 3 * model.size + 10 * (model.n + model.m)

    @property
    def work(self):
        return self.steps // STEPS_PER_WORK

    @property
    def counts(self):
        return np.array(self.best[:self.model.n])

    def go_to(self, const int64_t[::1] x):
        """Any numbers within the variables' bounds. The weights stay."""
        cdef Py_ssize_t j
        for j in range(self.model.n):
            if x[j] != self.x[j]:
                self.move(j, x[j] - self.x[j])
        self.steps += self.model.n

    def run(self, int64_t goal, int64_t work):
        """Afterwards, `found` says whether `best_value` and `counts` are new."""
        cdef int64_t until = self.steps + STEPS_PER_WORK * work, polled_at = self.steps // STEPS_PER_WORK
        self.goal = max(self.goal, goal)
        self.found = False
        with nogil:
            while self.steps < until and not self.watch.halted_at(self.steps // STEPS_PER_WORK, &polled_at):
                self.steps += 20
                if self.value < self.goal:
                    if not self.gainer_count:
                        break
                    self.make(self.best_gain())
                elif self.violated_count:
                    self.make(self.best_mending(self.violated[below(&self.rng, self.violated_count)]))
                    self.weigh_the_violated()
                elif not self.keep():
                    break

    cdef bint keep(self) noexcept nogil:
        """False if no value can be higher."""
        cdef Py_ssize_t j
        while self.changed_count:
            self.changed_count -= 1
            j = self.changed[self.changed_count]
            self.best[j] = self.x[j]
            self.is_changed[j] = False
        self.best_value = self.value
        self.found = True
        self.goal = self.value + min(self.model.margin, INT64_MAX - self.value)
        return self.goal > self.value

    cdef WeighedMove best_gain(self) noexcept nogil:
        cdef WeighedMove best = WeighedMove(-1, 0, -INFINITY)
        cdef Py_ssize_t k, j
        cdef int64_t value, step
        cdef double merit
        for k in range(min(self.gainer_count, <Py_ssize_t>GAINING_SAMPLE)):
            j = self.gainers[k if self.gainer_count <= GAINING_SAMPLE else below(&self.rng, self.gainer_count)]
            value = self.model.value_at[j]
            step = 1
            if self.model.upper_at[j] > 1:
                step = (self.goal - self.value - 1) // llabs(value) + 1
            step = self.within_bounds(j, step if value > 0 else -step)
            merit = (self.relief(j, step) - 1e-6) / (<double>value * step)
            self.compare(&best, j, step, merit)
        return best

    cdef WeighedMove best_mending(self, Py_ssize_t r) noexcept nogil:
        cdef WeighedMove best = WeighedMove(-1, 0, -INFINITY)
        cdef const WeightedRow* row = &self.rows[r]
        cdef Py_ssize_t first = self.model.start_at[r], length = self.model.start_at[r + 1] - first
        cdef Py_ssize_t at = below(&self.rng, length), weighed = 0, j, _k
        cdef int64_t lack = row.low - row.total if row.total < row.low else row.high - row.total, amount, step
        cdef double relief, cost
        for _k in range(length):
            at = at + 1 if at + 1 < length else 0
            j = self.model.variable_at[first + at]
            amount = self.model.amount_at[first + at]
            step = 1 if self.model.upper_at[j] == 1 else (llabs(lack) - 1) // llabs(amount) + 1
            step = self.within_bounds(j, step if (lack > 0) == (amount > 0) else -step)
            self.steps += 2
            if step == 0:
                continue
            relief = self.relief(j, step)
            cost = max(0, -<double>self.model.value_at[j] * step) + LEAST_COST * self.usual_value
            self.compare(&best, j, step, relief / cost if relief > 0 else relief * cost)
            weighed += 1
            if weighed == MENDING_SAMPLE:
                break
        return best

    cdef inline int64_t within_bounds(self, Py_ssize_t variable, int64_t step) noexcept nogil:
        return max(-self.x[variable], min(step, self.model.upper_at[variable] - self.x[variable]))

    cdef inline void compare(self, WeighedMove* best, Py_ssize_t variable, int64_t step, double merit) noexcept nogil:
        """Undoing the last move is the last resort. Among equals, the variable that has rested longest wins."""
        if variable == self.last.variable and (step > 0) != (self.last.step > 0):
            merit = -1e300
        if merit > best.merit or (merit == best.merit and self.moved_at[variable] < self.moved_at[best.variable]):
            best[0] = WeighedMove(variable, step, merit)

    cdef inline double relief(self, Py_ssize_t variable, int64_t step) noexcept nogil:
        """By how much the move would lower the weighted violation."""
        cdef const WeightedRow* row
        cdef Py_ssize_t k, first = self.column_starts[variable], last = self.column_starts[variable + 1]
        cdef double relief = 0
        cdef int64_t total
        for k in range(first, last):
            row = &self.rows[self.column_rows[k]]
            total = row.total + step * self.column_amounts[k]
            relief += row.weight * (violation(row, row.total) - violation(row, total))
        self.steps += self.lookup_steps + (last - first) * self.entry_steps
        return relief

    cdef void make(self, WeighedMove move) noexcept nogil:
        self.moves += 1
        if move.variable >= 0:
            self.move(move.variable, move.step)
            self.moved_at[move.variable] = self.moves
        self.last = move

    cdef void move(self, Py_ssize_t variable, int64_t step) noexcept nogil:
        cdef Py_ssize_t k, first = self.column_starts[variable], last = self.column_starts[variable + 1]
        self.x[variable] += step
        self.value += step * self.model.value_at[variable]
        self.changed[self.changed_count] = variable
        self.changed_count += not self.is_changed[variable]
        self.is_changed[variable] = True
        self.list_variable(variable)
        for k in range(first, last):
            self.rows[self.column_rows[k]].total += step * self.column_amounts[k]
            self.list_row(self.column_rows[k])
        self.steps += 2 * self.lookup_steps + 3 * self.entry_steps * (last - first)

    cdef inline void list_row(self, Py_ssize_t r) noexcept nogil:
        cdef WeightedRow* row = &self.rows[r]
        if row.low <= row.total <= row.high:
            if row.place >= 0:
                self.violated_count -= 1
                self.violated[row.place] = self.violated[self.violated_count]
                self.rows[self.violated[row.place]].place = row.place
                row.place = -1
        elif row.place < 0:
            row.place = self.violated_count
            self.violated[self.violated_count] = r
            self.violated_count += 1

    cdef inline void list_variable(self, Py_ssize_t j) noexcept nogil:
        """The gainers are those that can move in the direction of their value."""
        cdef Py_ssize_t place = self.gainer_place[j]
        cdef int64_t value = self.model.value_at[j]
        if (value > 0 and self.x[j] < self.model.upper_at[j]) or (value < 0 and self.x[j] > 0):
            if place < 0:
                self.gainer_place[j] = self.gainer_count
                self.gainers[self.gainer_count] = j
                self.gainer_count += 1
        elif place >= 0:
            self.gainer_count -= 1
            self.gainers[place] = self.gainers[self.gainer_count]
            self.gainer_place[self.gainers[place]] = place
            self.gainer_place[j] = -1

    cdef void weigh_the_violated(self) noexcept nogil:
        cdef Py_ssize_t k, place, count = min(self.violated_count, <Py_ssize_t>MOST_BUMPED)
        cdef WeightedRow* row
        for k in range(count):
            place = k if count == self.violated_count else below(&self.rng, self.violated_count)
            row = &self.rows[self.violated[place]]
            row.weight += row.bump
        self.steps += count
