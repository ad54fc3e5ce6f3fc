"""The expanding core, and what helps it when it drags on: an attempt to finish each time its work has doubled."""

cimport cython
from libc.math cimport INFINITY, fabs, floor
from libc.stdint cimport INT64_MAX, uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from bmhs_fast._one_constraint.cardinality cimport (
    AT_LEAST,
    AT_MOST,
    are_alike,
    best_dual,
    evaluate,
    fitted_line,
    is_offset,
    is_plainly_closed,
    open_items,
)
from bmhs_fast._one_constraint.frontier cimport bytes_left
from bmhs_fast._one_constraint.pairing cimport collect, look_ahead, pair_items
from bmhs_fast._support.compat cimport gcd
from bmhs_fast._support.heap cimport Rank, push, rescore_worst
from bmhs_fast._support.rounding_error cimport ROUNDING, allowance

cdef enum:
    FEW_STATES = 48  # with fewer, the core is doing well by itself
    MOST_LOOKAHEAD = 2000  # items


# A helper starts once the core has done so much work, in all and for each item, that it cannot cost much more.
cdef struct Start:
    double fixed, per_item

cdef Start EARLY_COUNT = Start(2000, 2), LATE_COUNT = Start(20000, 20), HEAVY_COUNT = Start(100000, 60)
cdef Start SURPLUS = Start(2000, 1), NEAR_LOOK = Start(2000, 0.25), LIGHT_LOOK = Start(40000, 4)
cdef double GROWTH = 0.75  # of the work between two attempts: less finds a proof sooner, but repeats more

cdef enum:
    OVERDUE_HELP = 8  # work for each item, after which helpers are tried however few the states
    FIRST_PAIRED = 200  # items that are paired with the states, and one more for each `PAIRING` units of work
    PAIRING = 32
    COUNTING = 16  # items that one unit of the core's work pays for looking at
    MANY_STATES = 150  # from which a case gets `CASE_SHARE` times the core's work, since the core is unlikely to end
    CASE_SHARE = 8


cdef inline bint is_due(int64_t work, Py_ssize_t items, Start start) noexcept nogil:
    return work > start.fixed + start.per_item * items


@cython.final
@cython.no_gc
cdef class Programme:
    """Helps a core that has been started. The core counts the helpers' work too."""

    def __init__(self, ExpandingCore core, int64_t margin, int64_t first_work=FIRST_WORK):
        self.begin(core, margin, first_work)

    def __dealloc__(self):
        free(self.flips)
        free(self.left.items)
        free(self.left.keys)

    cdef void begin(self, ExpandingCore core, int64_t margin, int64_t first_work) noexcept:
        self.core = core
        self.margin = margin
        self.next_attempt = first_work + core.n // 32
        self.may_count = True

    def run(self, int64_t work, int64_t steps):
        """Search until proof or a stop, or for about `work` more states and at most `steps` more steps."""
        work = min(work, INT64_MAX - self.core.work)
        steps = min(steps, INT64_MAX - self.core.steps)
        with nogil:
            self.search(self.core.work + work, self.core.steps + steps)

    cdef int search(self, int64_t most_work, int64_t most_steps) except -1 nogil:
        while not self.core.finished() and self.core.work < most_work and self.core.steps < most_steps:
            if self.core.work < self.next_attempt:
                self.core.search(min(most_work, self.next_attempt), most_steps)
                continue
            if self.core.frontier.size >= FEW_STATES or self.core.work > OVERDUE_HELP * (self.core.n + FIRST_WORK):
                self.attempt()
            self.next_attempt = self.core.work + max(1, <int64_t>(self.core.work * GROWTH))
        return 0

    cdef int attempt(self) except -1 nogil:
        cdef int64_t work = self.core.work, n = self.core.n
        cdef int case
        if not self.flips:
            self.flips = <Item*>malloc((n + 1) * sizeof(Item))
        if not self.flips:
            return 0
        self.pair(FIRST_PAIRED + work // PAIRING)
        cdef bint may_count = self.may_count and work > n // COUNTING
        if may_count and not (self.has_counted or self.left.threshold or self.core.finished()):
            self.count()
        elif self.has_counted and not self.left.threshold and not (self.may_close(0) or self.may_close(1)):
            if is_due(work, n, HEAVY_COUNT) and not self.core.finished():
                self.count_the_heavy()
        cdef bint has_many_states = self.core.frontier.size > MANY_STATES
        if self.has_counted:
            for case in range(2):
                if not self.core.finished() and self.duals[case].bound >= <double>self.core.tests.goal:
                    with gil:
                        self.search_case(case, CASE_SHARE * work if has_many_states else work // 2)
        if is_due(work, n, SURPLUS) and self.may_count and not self.has_divided and not self.core.finished():
            with gil:
                self.bound_by_surplus()
        if is_due(work, n, NEAR_LOOK):
            self.look(False)
        if is_due(work, n, LIGHT_LOOK):
            self.look(True)
        return 0

    cdef void pair(self, Py_ssize_t most) noexcept nogil:
        pair_items(self.core, self.flips, collect(self.core, self.flips, most, False))

    cdef void look(self, bint lightest) noexcept nogil:
        """Look ahead through the items nearest to the break in ratio, or through the lightest."""
        if self.core.finished():
            return
        cdef Py_ssize_t most = 50 + self.core.work // 64 if not lightest else self.core.n
        cdef Py_ssize_t count = collect(self.core, self.flips, most, False), k, size = min(count, MOST_LOOKAHEAD)
        cdef double ratio = <double>self.core.tests.break_item.value / <double>self.core.tests.break_item.weight
        cdef Rank* heap = <Rank*>malloc((count + 1) * sizeof(Rank))
        cdef Item* nearest = <Item*>malloc((size + 1) * sizeof(Item))
        cdef double key
        cdef int64_t bits
        if heap and nearest:
            size = min(size, 16 + self.core.work // 64)
            for k in range(count):
                key = <double>self.flips[k].weight
                key = fabs(key if lightest else self.flips[k].value / key - ratio)
                memcpy(&bits, &key, 8)  # positive doubles order as their bits do
                push(heap, k, bits)
            for k in range(size):
                nearest[k] = self.flips[heap[0].member]
                rescore_worst(heap, count, INT64_MAX)
            self.core.work += count + 4 * size
            look_ahead(self.core, nearest, size, self.core.work // 8, size == count and most >= self.core.n)
        free(heap)
        free(nearest)

    cdef bint open(self) noexcept nogil:
        if not self.left.items:
            self.left.items = <Item*>malloc((self.core.n + 1) * sizeof(Item))
            self.left.keys = <double*>malloc((self.core.n + 1) * sizeof(double))
        if not (self.left.items and self.left.keys):
            return False
        self.left.count = collect(self.core, self.left.items, self.core.n, True)
        open_items(&self.left, self.core.tests.break_value, self.core.tests.break_slack)
        return self.left.weight_sum > self.left.capacity

    cdef void count(self) noexcept nogil:
        """Bound the two cases: early if the items' line or their weights suggest that it pays, else after a while."""
        cdef Py_ssize_t n = self.core.n, listed = self.core.count
        cdef bint alike = are_alike(self.core.items, listed), overdue = is_due(self.core.work, n, LATE_COUNT)
        cdef bint hopeful = not self.has_guessed and (alike or is_offset(fitted_line(self.core.items, listed)))
        cdef bint is_first = not self.has_guessed and is_due(self.core.work, n, EARLY_COUNT)
        if not (overdue or hopeful or is_first) or not self.open():
            return
        cdef Dual line = fitted_line(self.left.items, self.left.count)
        cdef double start, ratio = <double>self.core.tests.break_item.value / self.core.tests.break_item.weight
        cdef bint[2] closed
        cdef int case
        self.has_guessed = True
        if not (overdue or hopeful or is_offset(line)):
            return
        for case in range(2):
            closed[case] = self.left.taken + case == 0
            closed[case] |= is_plainly_closed(&self.left, case, self.core.tests.break_slack)
            self.duals[case] = Dual(0, 0, 0, -INFINITY)
        case = AT_MOST if line.per_item > 0 else AT_LEAST
        if line.bound < 1e-3 and closed[1 - case] and not closed[case] and not overdue:  # the line is the best dual
            self.duals[case] = line
            evaluate(&self.left, &self.duals[case], self.left.taken + case)
            self.use_duals()
            self.pair(n)
            return
        for case in range(2):
            if not closed[case]:
                start = ratio if not alike else 30 * ratio if case == AT_LEAST else 0
                self.duals[case] = self.dual_of(case, start)
        self.has_counted = True
        self.use_duals()
        self.pair(self.core.work // 8)

    cdef Dual dual_of(self, int case, double start) noexcept nogil:
        cdef double ratio = <double>self.core.tests.break_item.value / self.core.tests.break_item.weight
        return best_dual(&self.left, self.flips, case, start, ratio, self.core.tests.goal, self.core.watch)

    cdef void count_the_heavy(self) noexcept nogil:
        """Count only the items that are heavy enough to make room for the break item, if that gives a better bound."""
        cdef double ratio = <double>self.core.tests.break_item.value / self.core.tests.break_item.weight
        cdef Dual[2] duals
        cdef int case
        with gil:
            self.drop_cases()
        self.left.threshold = self.core.tests.break_item.weight - self.core.tests.break_slack
        if self.open():
            for case in range(2):
                duals[case] = self.dual_of(case, ratio)
            self.has_counted = max(duals[0].bound, duals[1].bound) < max(self.duals[0].bound, self.duals[1].bound)
        else:
            self.has_counted = False
        if self.has_counted:
            self.duals[0], self.duals[1] = duals[0], duals[1]
            self.use_duals()

    cdef bint may_close(self, int case) noexcept nogil:
        """Whether a search of exactly its number of items is under way, and would settle the case."""
        cdef bint searching = self.more is not None if case else self.fewer is not None
        cdef double others = self.duals[case].bound - fabs(self.duals[case].per_item)
        return searching and not self.has_closed[case] and others < <double>self.core.tests.goal

    cdef void drop_cases(self) noexcept:
        cdef Programme exact
        for exact in (self.fewer, self.more):
            if exact is not None:
                self.core.frontier.most_bytes += exact.core.frontier.most_bytes
        self.fewer = self.more = None
        self.has_closed[0] = self.has_closed[1] = False

    cdef void use_duals(self) noexcept nogil:
        cdef double bound = max(self.duals[0].bound, self.duals[1].bound)
        if bound < 9e18:
            self.core.ceiling = min(self.core.ceiling, <int64_t>floor(max(0, bound)))
        self.core.tests.duals[0], self.core.tests.duals[1] = self.duals[0], self.duals[1]
        self.core.tests.dual_count = 2
        self.core.side_work, self.left.work = self.core.side_work + self.left.work, 0

    cdef int search_case(self, int case, int64_t work) except -1:
        """Search the selections with exactly the case's number of items, if few other numbers can reach the goal."""
        cdef Programme exact = self.more if case else self.fewer
        cdef Dual* dual = &self.duals[case]
        cdef double others = dual.bound - fabs(dual.per_item) * (1 - ROUNDING)
        cdef Py_ssize_t k, flipped = 0
        if exact is None and others - 8 * fabs(dual.per_item) < <double>self.core.tests.goal:
            exact = self.exactly(case)
        if exact is None or self.has_closed[case]:
            return 0
        cdef ExpandingCore inner = exact.core
        cdef int64_t bonus = self.bonuses[case], before = inner.work
        inner.raise_goal(self.core.known + bonus - (self.core.known + bonus) % inner.value_grain)
        with nogil:
            exact.search(before + work, INT64_MAX)
        self.core.work += (inner.work - before) // 4  # the rest is charged, but must not hasten the next attempt
        self.core.side_work += (inner.work - before) * 3 // 4
        if inner.value - bonus >= self.core.tests.goal:
            inner.write_selection(<uint8_t*>self.left.keys)
            for k in range(self.left.count):
                self.flips[flipped] = self.left.items[k]
                flipped += (<uint8_t*>self.left.keys)[k] != (k >= self.left.count - self.left.taken)
            self.core.adopt_flips(self.flips, flipped, inner.value - bonus)
        if inner.ceiling < inner.tests.goal:
            dual.bound = others + allowance(fabs(dual.bound), 2)
            self.has_closed[case] = True
            self.use_duals()
        return 0

    cdef Programme exactly(self, int case):
        """A large sum added to every weight and every value makes a knapsack that holds just so many items.

        The two sums are in the ratio that sorts the items by their reduced cost at the case's dual.
        """
        cdef Dual dual = self.duals[case]
        cdef Py_ssize_t k, count = self.left.counted + case, n = self.left.count, heavy = 0
        cdef double padding = (self.left.value_sum + dual.per_item) / max(1e-9, dual.per_weight)
        padding = floor(1.01 * max(self.left.capacity, padding) + 2)
        cdef double extra = max(self.left.value_sum + 1, floor(dual.per_weight * padding - dual.per_item + 0.5))
        cdef double largest = max(padding, extra)
        if largest > 1e14 or largest * (n + 1) + self.left.offset + self.left.weight_sum > 2e18:
            return None
        cdef ExpandingCore inner = ExpandingCore.__new__(ExpandingCore)
        inner.allocate(n, self.core.watch)
        for k in range(n):
            inner.items[k] = Item(self.left.items[k].value, self.left.items[k].weight, k)
            if inner.items[k].weight >= self.left.threshold:
                inner.items[k].value += <int64_t>extra
                inner.items[k].weight += <int64_t>padding
                heavy += 1
        if not 0 < count <= heavy:
            return None
        inner.start(n, self.left.capacity + count * <int64_t>padding, self.margin, bytes_left(&self.core.frontier) // 4)
        self.core.frontier.most_bytes -= inner.frontier.most_bytes
        self.core.side_work += 2 * n
        cdef Programme exact = Programme.__new__(Programme)
        exact.begin(inner, self.margin, FIRST_WORK)
        exact.may_count, self.bonuses[case] = False, count * <int64_t>extra - self.left.offset
        if case:
            self.more = exact
        else:
            self.fewer = exact
        return exact

    cdef int bound_by_surplus(self) except -1:
        """A selection's value is its weight plus its surplus of value over weight.

        Where surpluses have a common divisor, the most surplus that fits is quick to find, and with a
        full knapsack it is a bound that the linear one misses by up to that divisor.
        """
        cdef Py_ssize_t k, count = 0
        cdef int64_t divisor = 0, weight = 0
        self.has_divided = True
        if not (self.left.count or self.open()):
            return 0
        cdef const Item* items = self.left.items
        for k in range(self.left.count):
            if items[k].value > items[k].weight and items[k].weight <= self.left.capacity:
                self.flips[count] = Item(items[k].value - items[k].weight, items[k].weight, count)
                divisor = gcd(self.flips[count].value, divisor)
                weight = weight + items[k].weight
                count = count + 1
                if divisor == 1:
                    return 0
        if weight <= self.left.capacity:
            return 0
        cdef ExpandingCore inner = ExpandingCore.__new__(ExpandingCore)
        inner.allocate(count, self.core.watch)
        for k in range(count):
            inner.items[k] = self.flips[k]
        inner.start(count, self.left.capacity, 1, bytes_left(&self.core.frontier) // 8)
        with nogil:
            inner.search(self.core.work, INT64_MAX)
        self.core.side_work += inner.work + 2 * count
        self.core.ceiling = min(self.core.ceiling, self.left.offset + self.left.capacity + inner.bound)
        return 0
