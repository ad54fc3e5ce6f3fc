"""Tabu search for values that come with several items together, as in a quadratic knapsack.

A step flips the item that gains most, counting the products that it completes or breaks, less the dual values of its
amounts. A row's dual value rises while the row is broken, and falls while all are kept. So the search oscillates about
the limits, which amounts to swaps of any number of items.
"""

import numpy as np

from bmhs_fast._model.model import NO_HIGH, NO_LOW

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, below, seed_rng, uniform

# These were tuned on generated quadratic knapsacks.
cdef double CHANGE = 0.005  # of a dual value in a step
# For a unit beyond a limit, as a share of the dual value. It keeps the search near it. Each start draws its own.
cdef double LEAST_PENALTY = 0.1, MOST_PENALTY = 0.7
cdef double WIDEST = 1e6, NARROWEST = 0.1  # times the usual dual value: the most, and the least that a rise takes

cdef enum:
    LONGEST_TENURE = 24  # steps, for which an item may not be flipped back
    STALL = 10  # steps for each item without a better selection, after which the search starts afresh
    ENTRIES_PER_WORK = 8


@cython.final
cdef class ProductTabu:
    cdef Py_ssize_t n, m, broken
    cdef const Py_ssize_t[::1] column_starts, member_starts, product_starts
    cdef const int32_t[::1] rows, members, products
    cdef const int64_t[::1] amounts, low, high, gains
    cdef int64_t[::1] sums, worth, tabu_until  # `worth` is what each item adds to the others that are taken
    cdef int32_t[::1] lacking  # of each product's items
    cdef double[::1] duals, usual_duals
    cdef uint8_t[::1] x, kept
    cdef int64_t value, best_value, episode_value, step, stalls_at, polled_at, entries
    cdef double penalty
    cdef Py_ssize_t tenure
    cdef Rng rng
    cdef Watch watch
    cdef readonly bint found  # whether the last call has a new `best`

    def __init__(self, products, gains, uint64_t seed, Watch watch):
        model = products.rest
        self.n = model.n
        self.m = model.m
        self.watch = watch
        seed_rng(&self.rng, &seed)
        self.column_starts, self.rows, self.amounts = model.columns
        self.low = model.low
        self.high = model.high
        self.gains = gains
        sizes = np.diff(products.starts)
        by_item = np.argsort(products.members, kind="stable")
        self.member_starts = products.starts
        self.members = products.members.astype(np.int32)
        self.product_starts = np.searchsorted(products.members[by_item], np.arange(self.n + 1))
        self.products = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[by_item]

        self.lacking = sizes.astype(np.int32)
        worth = model.values.copy()
        np.add.at(worth, products.members[products.starts[:len(sizes)][sizes == 1]], gains[sizes == 1])
        self.worth = worth
        self.sums = np.zeros(self.m + 1, np.int64)
        self.broken = np.count_nonzero((model.low > 0) | (model.high < 0))
        self.x, self.kept = np.zeros((2, self.n), np.uint8)
        self.tabu_until = np.zeros(self.n, np.int64)
        self.best_value = INT64_MIN
        self.start_afresh()

        mean_worth = (np.abs(model.values).sum(dtype=float) + np.abs(gains).sum(dtype=float)) / self.n
        mean_amounts = np.bincount(model.row_of_entry, np.abs(model.amounts), self.m) / np.diff(model.starts)
        self.usual_duals = usual = mean_worth / mean_amounts
        self.duals = usual * ((model.high < NO_HIGH) * 1.0 - (model.low > NO_LOW)) / max(1, self.m)

    @property
    def best(self):
        return np.array(self.kept, np.int64)

    @property
    def work(self):
        return self.entries // ENTRIES_PER_WORK

    def run(self, int64_t work):
        cdef int64_t until = self.entries + ENTRIES_PER_WORK * work
        self.found = False
        with nogil:
            while self.entries < until and not self.watch.halted_at(self.entries // ENTRIES_PER_WORK, &self.polled_at):
                self.step += 1
                self.take_a_step()
                self.adjust_duals()
                self.keep_if_best()
                if self.step >= self.stalls_at:
                    self.start_afresh()

    cdef void take_a_step(self) noexcept nogil:
        """A flip that gives the best selection so far is made even if it is tabu."""
        cdef Py_ssize_t item, k, row, broken, chosen = below(&self.rng, self.n)
        cdef int64_t way, total, record = self.episode_value
        cdef double score, before, after, best_score = -INFINITY
        for item in range(self.n):
            way = 1 - 2 * self.x[item]
            score = way * self.worth[item]
            broken = self.broken
            for k in range(self.column_starts[item], self.column_starts[item + 1]):
                row = self.rows[k]
                total = self.sums[row]
                before = self.excess(row, total)
                after = self.excess(row, total + way * self.amounts[k])
                score -= self.duals[row] * way * self.amounts[k]
                score -= self.penalty * fabs(self.duals[row]) * (after - before)
                broken += (after > 0) - (before > 0)
            if broken == 0 and self.value + way * self.worth[item] > record:
                record = self.value + way * self.worth[item]
                best_score = INFINITY
                chosen = item
            elif score > best_score and self.tabu_until[item] <= self.step:
                best_score = score
                chosen = item
        self.entries += self.n + 3 * self.column_starts[self.n] + self.m
        self.flip(chosen)
        self.tabu_until[chosen] = self.step + 2 + below(&self.rng, min(self.tenure, 1 + self.n // 4))

    cdef inline double excess(self, Py_ssize_t row, int64_t total) noexcept nogil:
        return max(0.0, <double>total - <double>self.high[row], <double>self.low[row] - <double>total)

    cdef inline bint is_broken(self, Py_ssize_t row) noexcept nogil:
        return not self.low[row] <= self.sums[row] <= self.high[row]

    cdef void flip(self, Py_ssize_t item) noexcept nogil:
        cdef int64_t way = 1 - 2 * self.x[item]
        cdef Py_ssize_t k, at, row, product, other
        cdef int32_t others_lacking
        self.value += way * self.worth[item]
        for k in range(self.column_starts[item], self.column_starts[item + 1]):
            row = self.rows[k]
            self.broken -= self.is_broken(row)
            self.sums[row] += way * self.amounts[k]
            self.broken += self.is_broken(row)
        for k in range(self.product_starts[item], self.product_starts[item + 1]):
            product = self.products[k]
            others_lacking = self.lacking[product] - (not self.x[item])
            self.lacking[product] -= <int32_t>way
            for at in range(self.member_starts[product], self.member_starts[product + 1]):
                other = self.members[at]
                if other != item and others_lacking == (not self.x[other]):  # all but these two are taken
                    self.worth[other] += way * self.gains[product]
        self.entries += 4 * (self.product_starts[item + 1] - self.product_starts[item])
        self.x[item] = not self.x[item]

    cdef void adjust_duals(self) noexcept nogil:
        """One is negative against a lower limit."""
        cdef Py_ssize_t row
        cdef double size
        for row in range(self.m):
            size = max(NARROWEST * self.usual_duals[row], min(fabs(self.duals[row]), WIDEST * self.usual_duals[row]))
            if self.sums[row] > self.high[row]:
                self.duals[row] += CHANGE * size
            elif self.sums[row] < self.low[row]:
                self.duals[row] -= CHANGE * size
            elif not self.broken and fabs(self.duals[row]) > self.usual_duals[row] / WIDEST:
                self.duals[row] *= 1 - CHANGE

    cdef void keep_if_best(self) noexcept nogil:
        cdef Py_ssize_t item
        if self.broken or self.value <= self.episode_value:
            return
        self.episode_value = self.value
        self.stalls_at = self.step + STALL * self.n
        if self.value > self.best_value:
            self.best_value = self.value
            self.found = True
            for item in range(self.n):
                self.kept[item] = self.x[item]

    cdef void start_afresh(self) noexcept nogil:
        """From as many items, drawn at random."""
        cdef Py_ssize_t item, taken = 0
        for item in range(self.n):
            taken += self.x[item]
        for item in range(self.n):
            if self.x[item] != (below(&self.rng, self.n) < taken):
                self.flip(item)
        self.penalty = LEAST_PENALTY + (MOST_PENALTY - LEAST_PENALTY) * uniform(&self.rng)
        self.tenure = 2 + below(&self.rng, LONGEST_TENURE)
        self.episode_value = INT64_MIN
        self.stalls_at = self.step + STALL * self.n
