"""One knapsack, once the items have dual values. Assignment, several knapsacks and bins all get their bounds from this.

With a dual value for being placed, an item's profit in a knapsack is its value less that, and the knapsacks no longer
depend on each other. Their best profits and all dual values add up to a bound, whatever the dual values are.
"""

cimport cython
from libc.stdint cimport INT64_MAX
from libc.string cimport memset

from bmhs_fast._lp.ratio_order cimport Item
from bmhs_fast._one_constraint.programme cimport FIRST_WORK, Programme
from bmhs_fast._run.watch cimport RUNNING
from bmhs_fast._support.rounding_error cimport allowance

cdef double UNITS = 2.0**46  # in the sum of all profits: fine, and yet with room for the programme's padded knapsacks
cdef enum:
    MOST_BYTES = 1 << 26


@cython.final
cdef class Pricer:
    """For up to `most` offers. After `solve`, `taken` is a selection worth `value`, `relaxed` is the linear
    relaxation's bound, and `ratio` its dual value on weight."""

    def __init__(self, Py_ssize_t most, Watch watch):
        self.memory = Memory()
        self.core = ExpandingCore.__new__(ExpandingCore)
        self.watch = watch
        self.core.allocate(most, watch)
        self.memory.resize(&self.offers, (most + 1) * sizeof(Offer))
        self.memory.resize(&self.taken, most + 1)
        self.memory.resize(&self.in_core, most + 1)

    cdef void begin(self, int64_t room) noexcept nogil:
        self.room = room
        self.count = 0

    cdef void offer(self, Py_ssize_t index, double profit, int64_t weight, int64_t copies) noexcept nogil:
        """So many copies, all or none, each with this profit. They are passed over if they cannot be of use."""
        self.offers[self.count] = Offer(profit * copies, weight * copies, copies, index)
        self.count += profit > 0 and weight * copies <= self.room

    cdef double solve(self, double tolerance, int64_t work) noexcept nogil:
        """A true bound on the profit. It is within the tolerance of `value`, unless about `work` is not enough."""
        self.work += 8 + self.count
        cdef double bound = self.by_programme(tolerance, work)
        return bound + allowance(bound, 5 * (self.count + 4))

    cdef double by_programme(self, double tolerance, int64_t work) noexcept nogil:
        """Profits are rounded up to whole units."""
        cdef Py_ssize_t k, count = 0
        cdef int64_t weight, total_weight = 0, margin, bound
        cdef double total = 0, free_profit = 0, scale
        for k in range(self.count):
            total += self.offers[k].profit
            total_weight += self.offers[k].weight
        memset(self.taken, True, self.count)
        self.value = total
        self.relaxed = total
        self.ratio = 0
        if total_weight <= self.room:
            return total
        self.core.forget()
        scale = UNITS / total
        for k in range(self.count):
            if weight := self.offers[k].weight:
                self.core.items[count] = Item(1 + <int64_t>(scale * self.offers[k].profit), weight, count)
                count += 1
            else:
                free_profit += self.offers[k].profit
        margin = 1 + <int64_t>min(UNITS, scale * tolerance)
        if not self.core.begin(count, self.room, margin, MOST_BYTES) or self.watch.stop != RUNNING:
            memset(self.taken, False, self.count)
            self.value = 0
            return total
        self.ratio = self.core.tests.break_item.value / scale / self.core.tests.break_item.weight
        self.relaxed = free_profit + self.core.tests.break_value / scale
        self.relaxed += self.ratio * (self.core.tests.break_slack + self.room - self.core.capacity)
        self.core.search(min(work, 4 * FIRST_WORK), INT64_MAX)
        if not self.core.finished() and self.core.work < work:
            self.help_the_core(margin, work)
        self.work += self.core.work + self.core.side_work
        self.core.write_selection(self.in_core)
        self.value = 0
        count = 0
        for k in range(self.count):
            if self.offers[k].weight:
                self.taken[k] = self.in_core[count]
                count += 1
            self.value += self.taken[k] * self.offers[k].profit
        bound = max(self.core.best_bound(), self.core.known + margin - 1)
        return free_profit + bound / scale

    cdef void help_the_core(self, int64_t margin, int64_t work) noexcept with gil:
        """Dual values tend to follow the weights, which is where the core needs its helpers."""
        cdef Programme programme
        try:
            programme = Programme.__new__(Programme)
            programme.begin(self.core, margin, FIRST_WORK)
            with nogil:
                programme.search(work, INT64_MAX)
        except BaseException as error:
            self.watch.fail(error)
