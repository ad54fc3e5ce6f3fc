"""One option from each group under one limit: an expanding core of groups, after the ideas of Pisinger (1995).

The linear relaxation walks up each group's convex hull, the steepest rises first, until the knapsack is full.
Groups are then offered to a list of undominated states in the order of how near their next rise, or their last,
is to the one that broke, and a state is dropped when the slopes of the remaining groups cannot take it to the goal.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, qsort, realloc

from bmhs_fast._input.column cimport Column
from bmhs_fast._lp.ratio_order cimport Item, Queue, split_at_break
from bmhs_fast._run.watch cimport RUNNING, Watch
from bmhs_fast._one_constraint.candidates cimport NOTHING_TO_REMOVE
from bmhs_fast._one_constraint.frontier cimport Output, Pruning, State, emit
from bmhs_fast._support.compat cimport product_less, scale_down
from bmhs_fast._support.rounding_error cimport ROUNDING


# A state's path is its last Link in the high half and, while its group is being offered, its option + 1 in the low.
cdef struct Link:
    uint32_t before, option


cdef struct Group:
    Py_ssize_t start, chosen  # options
    double slopes[2]  # of its next rise, and of its last
    bint offered


cdef struct Slope:
    double key
    Py_ssize_t group


cdef struct Buffer:
    void* data
    Py_ssize_t bytes


cdef int lighter(const void* one, const void* other) noexcept nogil:
    cdef const Item* a = <const Item*>one
    cdef const Item* b = <const Item*>other
    if a.weight != b.weight:
        return -1 if a.weight < b.weight else 1
    if a.value != b.value:
        return -1 if a.value > b.value else 1
    return -1 if a.index < b.index else 1


cdef int by_key(const void* one, const void* other) noexcept nogil:
    cdef const Slope* a = <const Slope*>one
    cdef const Slope* b = <const Slope*>other
    return (a.key > b.key) - (a.key < b.key) or (a.group > b.group) - (a.group < b.group)


@cython.final
cdef class Choices:
    """Group g has the options starts[g] to starts[g + 1] - 1, of any sign. All sums fit in 63 bits."""

    cdef Watch watch
    cdef Py_ssize_t groups, bytes_left, size, link_count
    cdef Item* options  # undominated, lightest first
    cdef Py_ssize_t* group_of
    cdef Group* table
    cdef Slope* queues[2]  # the groups by their next rise, steepest first, and by their last, flattest first
    cdef Py_ssize_t[2] heads
    cdef Buffer lists[3]
    cdef Buffer links
    cdef int64_t goal, margin, ceiling, base_value, base_slack
    cdef uint32_t best_link
    cdef double ratio
    cdef readonly int64_t value, work, steps
    cdef readonly bint feasible, out_of_memory

    def __init__(
        self, Column values, Column weights, Column starts, Py_ssize_t groups, int64_t capacity, int64_t margin,
        Py_ssize_t most_bytes, Watch watch,
    ):
        cdef Py_ssize_t k, count = values.n
        self.watch = watch
        self.groups = groups
        self.margin = margin
        self.bytes_left = most_bytes
        self.options = <Item*>calloc(2 * count, sizeof(Item))  # the second half is for the hulls' rises
        self.group_of = <Py_ssize_t*>calloc(count, sizeof(Py_ssize_t))
        self.table = <Group*>calloc(groups + 1, sizeof(Group))
        self.queues[0] = <Slope*>calloc(2 * groups, sizeof(Slope))
        if not (self.options and self.group_of and self.table and self.queues[0]):
            raise MemoryError(f"not enough memory for {count} items")
        self.work = 5 * count
        self.ceiling = INT64_MAX
        self.goal = INT64_MIN
        self.queues[1] = self.queues[0] + groups
        with nogil:
            for k in range(count):
                self.options[k] = Item(values.whole[k], weights.whole[k], k)
            for k in range(groups + 1):
                self.table[k].start = starts.whole[k]
            self.relax(self.options + count, capacity)
            for k in range(groups):
                self.queues[0][k] = Slope(-self.table[k].slopes[0], k)
                self.queues[1][k] = Slope(self.table[k].slopes[1], k)
            for k in range(2):
                qsort(self.queues[k], groups, sizeof(Slope), by_key)
        if self.feasible and self.reserve(&self.lists[0], sizeof(State)):
            (<State*>self.lists[0].data)[0] = State(-self.base_slack, self.base_value, 0)
            self.size = self.link_count = 1

    def __dealloc__(self):
        for k in range(3):
            free(self.lists[k].data)
        free(self.links.data)
        free(self.options)
        free(self.group_of)
        free(self.table)
        free(self.queues[0])

    cdef bint reserve(self, Buffer* buffer, Py_ssize_t size) noexcept nogil:
        cdef void* grown = NULL
        if size > buffer.bytes:
            size += size // 2
            self.bytes_left -= size - buffer.bytes
            if self.bytes_left >= 0 and size >> 34 == 0:
                grown = realloc(buffer.data, size)
            self.out_of_memory |= not grown
            buffer[0] = Buffer(grown, size) if grown else buffer[0]
        return not self.out_of_memory

    cdef Py_ssize_t hull(self, Py_ssize_t group, Item* rises) noexcept nogil:
        """Write the rises of the group's hull, each with the option that it leads to, and return how many."""
        cdef Py_ssize_t k, count = 0
        cdef Item rise
        for k in range(self.table[group].start + 1, self.table[group + 1].start):
            rise = self.options[k]
            rise = Item(rise.value - self.options[k - 1].value, rise.weight - self.options[k - 1].weight, k)
            while count and not product_less(rise.value, rises[count - 1].weight, rises[count - 1].value, rise.weight):
                count -= 1
                rise = Item(rise.value + rises[count].value, rise.weight + rises[count].weight, k)
            rises[count] = rise
            count += 1
        return count

    cdef void relax(self, Item* rises, int64_t capacity) noexcept nogil:
        cdef Py_ssize_t group, k, first, kept = 0, count = 0, split
        cdef int64_t weight = 0
        cdef Queue inside, outside
        for group in range(self.groups):
            first = self.table[group].start
            self.table[group].start = kept
            self.table[group].chosen = kept
            qsort(&self.options[first], self.table[group + 1].start - first, sizeof(Item), lighter)
            for k in range(first, self.table[group + 1].start):
                if k == first or self.options[k].value > self.options[kept - 1].value:
                    self.options[kept], self.group_of[kept] = self.options[k], group
                    kept += 1
            if group % 4096 == 4095 and self.watch.halted():
                return
        self.table[self.groups].start = kept
        for group in range(self.groups):
            self.base_value += self.options[self.table[group].start].value
            weight += self.options[self.table[group].start].weight
            count += self.hull(group, rises + count)
        if weight > capacity:
            self.ceiling, self.goal = INT64_MIN, 0
            return
        capacity = capacity - weight
        weight = 0
        split = count
        for k in range(count):
            weight += rises[k].weight
        if weight > capacity:
            split = split_at_break(rises, count, weight, capacity, &inside, &outside, self.watch)
        for group in range(self.groups):
            self.table[group].slopes[1] = NOTHING_TO_REMOVE
        if split >= 0:
            for k in range(count):
                group, self.ratio = self.group_of[rises[k].index], <double>rises[k].value / <double>rises[k].weight
                if k < split:
                    self.table[group].chosen = max(self.table[group].chosen, rises[k].index)
                    self.base_value = self.base_value + rises[k].value
                    capacity = capacity - rises[k].weight
                    self.table[group].slopes[1] = min(self.table[group].slopes[1], self.ratio * (1 - ROUNDING))
                else:
                    self.table[group].slopes[0] = max(self.table[group].slopes[0], self.ratio * (1 + ROUNDING))
        self.feasible, self.base_slack = split >= 0, capacity
        self.value, self.goal = self.base_value, self.base_value + self.margin
        if self.feasible:
            self.ceiling = self.value
        if 0 <= split < count:
            self.ceiling += scale_down(capacity, rises[split].value, rises[split].weight)
            self.ratio = <double>rises[split].value / <double>rises[split].weight

    def run(self, int64_t goal, int64_t work, int64_t steps):
        """Look for `goal` or more, for about `work` more states and at most `steps` more groups."""
        cdef int64_t until = self.work + work, last = self.steps + min(steps, INT64_MAX - self.steps)
        cdef Py_ssize_t group
        self.goal = max(self.goal, goal)
        with nogil:
            while not self.finished() and self.work < until and self.steps < last:
                group = self.head(self.steps & 1)
                if group < 0:
                    self.ceiling = self.goal - 1
                else:
                    self.offer(group)

    cdef bint finished(self) noexcept nogil:
        return self.ceiling < self.goal or self.out_of_memory or self.watch.stop != RUNNING

    cdef Py_ssize_t head(self, int side) noexcept nogil:
        """The side's next group that has not been offered, or -1."""
        while self.heads[side] < self.groups and self.table[self.queues[side][self.heads[side]].group].offered:
            self.heads[side] += 1
        return self.queues[side][self.heads[side]].group if self.heads[side] < self.groups else -1

    cdef void offer(self, Py_ssize_t group) noexcept nogil:
        """Let every state swap the group's option for each other one that is not hopeless."""
        cdef Item held = self.options[self.table[group].chosen]
        cdef Py_ssize_t k, size = -1
        cdef int64_t value, weight
        cdef double offered, promise = -1
        cdef Pruning pruning
        self.table[group].offered = True
        self.steps += 1
        self.work += 2 + (self.table[group + 1].start - self.table[group].start) // 4
        pruning.goal = self.goal
        pruning.allowance = 0
        pruning.most_weight = INT64_MAX
        pruning.least_value = INT64_MIN
        pruning.slopes[0] = self.table[self.head(0)].slopes[0] if self.head(0) >= 0 else 0
        pruning.slopes[1] = self.table[self.head(1)].slopes[1] if self.head(1) >= 0 else NOTHING_TO_REMOVE
        for k in range(self.table[group].start, self.table[group + 1].start):
            value = self.options[k].value - held.value
            weight = self.options[k].weight - held.weight
            offered = <double>(self.base_slack - weight) * self.ratio
            if weight and offered + ROUNDING * fabs(offered) >= <double>(self.goal - self.base_value - value):
                size = self.merge(size, weight, value, k + 1, &pruning, &promise)
                if size < 0:
                    return
        if size >= 0:
            self.lists[0], self.lists[1], self.size = self.lists[1], self.lists[0], size
            self.link_up(promise)

    cdef Py_ssize_t merge(
        self, Py_ssize_t size, int64_t weight, int64_t value, uint64_t mark, const Pruning* pruning, double* promise
    ) noexcept nogil:
        """Merge the shifted states of list 0 into the `size` of list 1, or into list 0 itself if `size` is -1."""
        cdef const State* stay = <State*>self.lists[0 if size < 0 else 1].data
        cdef const State* stay_end = stay + (self.size if size < 0 else size)
        cdef const State* move = <State*>self.lists[0].data
        cdef const State* move_end = move + self.size
        cdef Py_ssize_t most = (stay_end - stay) + self.size
        if not self.reserve(&self.lists[2], (most + 1) * sizeof(State)) or (most > 30000 and self.watch.halted()):
            return -1
        cdef Output out = Output(<State*>self.lists[2].data, INT64_MIN, 0, -1)
        cdef State moved
        self.work += 5 + most // 2
        while move != move_end:
            moved = State(move.weight + weight, move.value + value, move.path | mark)
            if stay != stay_end and stay.weight < moved.weight + (stay.value >= moved.value):
                emit(&out, stay[0], 0, pruning)
                stay += 1
            else:
                emit(&out, moved, 1, pruning)
                move += 1
        while stay != stay_end:
            emit(&out, stay[0], 0, pruning)
            stay += 1
        promise[0], size = out.promise, out.next - <State*>self.lists[2].data
        self.lists[1], self.lists[2] = self.lists[2], self.lists[1]
        return size

    cdef void link_up(self, double promise) noexcept nogil:
        """Record the swaps that the surviving states made, and take their bound and their best selection."""
        cdef State* states = <State*>self.lists[0].data
        cdef Py_ssize_t k
        if not self.reserve(&self.links, (self.link_count + self.size) * sizeof(Link)):
            return
        if promise < 0 or self.size == 0:
            self.ceiling = self.goal - 1
        elif promise * (1 + ROUNDING) < <double>(self.ceiling - self.goal) * (1 - ROUNDING):
            self.ceiling = self.goal + <int64_t>(promise * (1 + ROUNDING))
        for k in range(self.size):
            if <uint32_t>states[k].path:
                (<Link*>self.links.data)[self.link_count] = Link(states[k].path >> 32, <uint32_t>states[k].path - 1)
                states[k].path = <uint64_t>self.link_count << 32
                self.link_count += 1
            if states[k].weight <= 0 and states[k].value > self.value:
                self.value, self.best_link = states[k].value, states[k].path >> 32
        self.goal = max(self.goal, self.value + self.margin)

    @property
    def bound(self):
        """No selection that reaches the goal is worth more."""
        return -INFINITY if self.ceiling < self.goal else self.ceiling

    @property
    def selection(self):
        """Each group's option."""
        cdef list chosen = [self.options[self.table[group].chosen].index for group in range(self.groups)]
        cdef uint32_t at = self.best_link
        cdef Link link
        while at:
            link = (<Link*>self.links.data)[at]
            chosen[self.group_of[link.option]], at = self.options[link.option].index, link.before
        return chosen
