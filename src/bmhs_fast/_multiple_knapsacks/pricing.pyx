"""One knapsack, once the items have dual values. Assignment, several knapsacks and bins all get their bounds from this.

With a dual value for being placed, an item's profit in a knapsack is its value less that, and the knapsacks no longer
depend on each other. Their best profits and all dual values add up to a bound, whatever the dual values are.
"""

cimport cython
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport calloc, free, qsort
from libc.string cimport memcpy, memset

from bmhs_fast._lp.ratio_order cimport Item
from bmhs_fast._one_constraint.programme cimport FIRST_WORK, Programme
from bmhs_fast._run.watch cimport RUNNING
from bmhs_fast._support.rounding_error cimport allowance

cdef double UNITS = 2.0**46  # in the sum of all profits: fine, and yet with room for the programme's padded knapsacks
cdef enum:
    MOST_BYTES = 1 << 26
    MOST_DEPTH = 2000  # offers in the tree: with more, it would not end within the work that it gets


cdef int by_ratio(const void* one, const void* other) noexcept nogil:
    cdef const Offer* a = <const Offer*>one
    cdef const Offer* b = <const Offer*>other
    cdef double left = a.profit / a.size, right = b.profit / b.size
    if left != right:
        return -1 if left > right else 1
    return (a.index > b.index) - (a.index < b.index) or (a.copies < b.copies) - (a.copies > b.copies)


@cython.final
cdef class Pricer:
    """For up to `most` offers under m constraints. After `solve`, `taken` is a selection worth `value`. With one
    constraint, `relaxed` is the linear relaxation's bound, and `ratio` its dual value on weight."""

    def __init__(self, Py_ssize_t most, Py_ssize_t m, Watch watch):
        self.core = ExpandingCore.__new__(ExpandingCore)
        self.m = m
        self.watch = watch
        self.core.allocate(most, watch)
        self.offers = <Offer*>calloc(most + 1, sizeof(Offer))
        self.taken = <uint8_t*>calloc(2 * most + 2, 1)
        self.room = <int64_t*>calloc(m + 1, 8)
        self.scales = <double*>calloc(m + 1, 8)
        self.levels = <Level*>calloc(min(most, MOST_DEPTH) + 1, sizeof(Level))
        if not (self.offers and self.levels and self.taken and self.room and self.scales):
            raise MemoryError(f"not enough memory for {most} items")
        self.trial = self.taken + most + 1

    def __dealloc__(self):
        free(self.offers)
        free(self.levels)
        free(self.taken)
        free(self.room)
        free(self.scales)

    cdef void begin(self, const int64_t* room) noexcept nogil:
        memcpy(self.room, room, 8 * self.m)
        self.count = 0

    cdef void offer(self, Py_ssize_t index, double profit, const int64_t* weights, int64_t copies) noexcept nogil:
        """So many copies, all or none, each with this profit. They are passed over if they cannot be of use."""
        self.offers[self.count] = Offer(profit * copies, 0, weights, copies, index)
        self.count += profit > 0 and self.fits(&self.offers[self.count])

    cdef inline bint fits(self, const Offer* offer) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.m):
            if offer.copies * offer.weights[row] > self.room[row]:
                return False
        return True

    cdef double solve(self, double tolerance, int64_t work) noexcept nogil:
        """A true bound on the profit. It is within the tolerance of `value`, unless about `work` is not enough."""
        self.tolerance, self.work = tolerance, self.work + 8 + self.count
        cdef double bound = self.by_programme(work) if self.m == 1 else self.by_tree(work)
        return bound + allowance(bound, 5 * (self.count + 4))

    cdef double by_programme(self, int64_t work) noexcept nogil:
        """Profits are rounded up to whole units."""
        cdef Py_ssize_t k, count = 0
        cdef int64_t weight, total_weight = 0, margin, bound
        cdef double total = 0, free_profit = 0, scale
        for k in range(self.count):
            total += self.offers[k].profit
            total_weight += self.offers[k].copies * self.offers[k].weights[0]
        memset(self.taken, True, self.count)
        self.value = total
        self.relaxed = total
        self.ratio = 0
        if total_weight <= self.room[0]:
            return total
        self.core.forget()
        scale = UNITS / total
        for k in range(self.count):
            if weight := self.offers[k].copies * self.offers[k].weights[0]:
                self.core.items[count] = Item(1 + <int64_t>(scale * self.offers[k].profit), weight, count)
                count += 1
            else:
                free_profit += self.offers[k].profit
        margin = 1 + <int64_t>min(UNITS, scale * self.tolerance)
        if not self.core.begin(count, self.room[0], margin, MOST_BYTES) or self.watch.stop != RUNNING:
            memset(self.taken, False, self.count)
            self.value = 0
            return total
        self.ratio = self.core.tests.break_item.value / scale / self.core.tests.break_item.weight
        self.relaxed = free_profit + self.core.tests.break_value / scale
        self.relaxed += self.ratio * (self.core.tests.break_slack + self.room[0] - self.core.capacity)
        self.core.search(min(work, 4 * FIRST_WORK), INT64_MAX)
        if not self.core.finished() and self.core.work < work:
            self.help_the_core(margin, work)
        self.work += self.core.work + self.core.side_work
        self.core.write_selection(self.trial)
        self.value, count = 0, 0
        for k in range(self.count):
            if self.offers[k].weights[0]:
                self.taken[k], count = self.trial[count], count + 1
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

    cdef double by_tree(self, int64_t work) noexcept nogil:
        """Depth first, bounded by one surrogate constraint, in which a row counts by how far it is overbooked."""
        cdef Py_ssize_t k, row
        cdef double room = 0, demand, total = 0
        for row in range(self.m):
            demand = 0
            for k in range(self.count):
                demand += <double>self.offers[k].copies * self.offers[k].weights[row]
            self.scales[row] = (1e-9 + max(0, demand / (self.room[row] + 1.0) - 1)) / (self.room[row] + 1.0)
            room += self.scales[row] * self.room[row]
        for k in range(self.count):
            self.offers[k].size, total = 1e-300, total + self.offers[k].profit
            for row in range(self.m):
                self.offers[k].size += self.scales[row] * self.offers[k].copies * self.offers[k].weights[row]
        qsort(self.offers, self.count, sizeof(Offer), by_ratio)
        memset(self.taken, False, self.count)
        memset(self.trial, False, self.count)
        room = room * (1 + 1e-9)
        self.value = 0
        self.until = self.work + work
        self.work += self.count * (4 + self.m)
        if self.count <= MOST_DEPTH:
            self.search_tree(room)
            if self.work < self.until:
                return self.value + self.tolerance + allowance(total, 5 * self.count)
        return self.linear_bound(0, room)

    cdef double linear_bound(self, Py_ssize_t first, double room) noexcept nogil:
        cdef double bound = 0
        cdef Py_ssize_t k
        for k in range(first, self.count):
            if self.fits(&self.offers[k]):
                if self.offers[k].size > room:
                    self.work += (k - first) // 6
                    return bound + self.offers[k].profit * room / self.offers[k].size
                bound = bound + self.offers[k].profit
                room = room - self.offers[k].size
        self.work += (self.count - first) // 6
        return bound

    cdef void search_tree(self, double room) noexcept nogil:
        """Without recursion, since a thread's stack may be as small as 128 kB."""
        cdef Level* level = self.levels
        cdef const Offer* offer
        level[0] = Level(0, 0, room)
        self.enter(level)
        while True:
            if self.find_branch(level):
                offer = &self.offers[level.offer]
                self.set_taken(level.offer, True)
                level[1] = Level(level.offer + 1, level.value + offer.profit, level.room - offer.size)
                level += 1
                self.enter(level)
            elif level == self.levels:
                return
            else:
                level -= 1
                self.set_taken(level.offer, False)
                level.offer += 1

    cdef inline void enter(self, const Level* level) noexcept nogil:
        if level.value > self.value:
            self.value = level.value
            memcpy(self.taken, self.trial, self.count)
        self.work += 1 + (self.count - level.offer) // 8

    cdef inline bint find_branch(self, Level* level) noexcept nogil:
        """Move on to the next offer that fits. False if none does, or if the bound rules out all from there on."""
        cdef Py_ssize_t k = level.offer
        while k < self.count and not self.fits(&self.offers[k]):
            k += 1
        level.offer = k
        if k == self.count or self.work >= self.until:
            return False
        return level.value + self.linear_bound(k, level.room) > self.value + self.tolerance

    cdef inline void set_taken(self, Py_ssize_t k, bint is_taken) noexcept nogil:
        cdef const Offer* offer = &self.offers[k]
        cdef int64_t copies = offer.copies if is_taken else -offer.copies
        cdef Py_ssize_t row
        for row in range(self.m):
            self.room[row] -= copies * offer.weights[row]
        self.trial[k] = is_taken
