"""An expanding-core dynamic programme for one constraint.

It starts from the break solution: the items of best ratio, as far as they fit. Items on either side
of the break are then offered in turn, for adding or removing, to a list of undominated states, and a
state is dropped when its linear bound cannot reach the goal, the next value worth finding. The ideas
are those of Pisinger's minknap and of Martello, Pisinger and Toth's COMBO.

A state's weight is its excess over the capacity. Bounds are computed in floating point, with slopes
rounded outwards by more than all rounding errors, so they can only err on the side of keeping a state.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport calloc, free, malloc
from libc.string cimport memcpy

from bmhs_fast._support.compat cimport gcd, scale_down
from bmhs_fast._single.frontier cimport (
    NO_MEMORY,
    ROUNDING,
    Pruning,
    close_frontier,
    extend,
    heaviest_within,
    open_frontier,
    polled,
    steps_taken,
)
from bmhs_fast._lp.ratio_order cimport Queue, item_at, split_at_break
from bmhs_fast._single.candidates cimport ADD, REMOVE, dequeue, head, note_useless, peek, slope
from bmhs_fast._run.watch cimport RUNNING


@cython.final
@cython.no_gc
cdef class ExpandingCore:
    """Items must have positive values and weights, each fit alone, and not fit all together.

    A selection counts as better only if it gains at least `margin`.
    """

    def __init__(
        self, const int64_t[::1] values, const int64_t[::1] weights, int64_t capacity, int64_t margin,
        Py_ssize_t most_bytes, Watch watch,
    ):
        cdef Py_ssize_t k
        self.allocate(len(values), watch)
        with nogil:
            for k in range(self.n):
                self.items[k] = Item(values[k], weights[k], k)
                if polled(k, watch):
                    break
        self.start(self.n, capacity, margin, most_bytes)

    def __dealloc__(self):
        close_frontier(&self.frontier)
        if self.item_storage is None:
            free(self.items)
        free(self.trail)
        free(self.greedy)
        free(self.flips)

    cdef int allocate(self, Py_ssize_t n, Watch watch) except -1:
        self.n, self.watch = n, watch
        cdef uint8_t[::1] block
        if n > 100000:  # NumPy asks for huge pages, which saves a page fault for every 170 items
            self.item_storage = np.empty(n * sizeof(Item), np.uint8)
            block = self.item_storage
            self.items = <Item*>&block[0]
        else:
            self.items = <Item*>malloc((n + 1) * sizeof(Item))
        self.trail = <Step*>malloc((n + 1) * sizeof(Step))
        self.flips = <Py_ssize_t*>malloc((2 * n + 1) * sizeof(Py_ssize_t))  # the second half is scratch
        self.greedy = <uint8_t*>calloc(n + 1, 1)
        if not (self.items and self.trail and self.flips and self.greedy):
            raise MemoryError(f"not enough memory for {n} items")
        return 0

    cdef int start(self, Py_ssize_t count, int64_t capacity, int64_t margin, Py_ssize_t most_bytes) except -1:
        """Find the break solution of the first `count` entries of `items`, and the first bound."""
        cdef int64_t value = 0, weight = 0, value_grain = 0, weight_grain = 0
        cdef Queue* inside = &self.sides[REMOVE].queue
        cdef Queue* outside = &self.sides[ADD].queue
        cdef Item* items = self.items
        cdef uint8_t* greedy = self.greedy
        cdef int64_t taken_value = 0, taken_weight = 0
        cdef Py_ssize_t k, split
        self.ceiling, self.value_grain, self.count = INT64_MAX, 1, count
        if self.watch.stop != RUNNING:
            return 0
        for k in range(count):
            value, weight = value + items[k].value, weight + items[k].weight
        for k in range(count):
            if value_grain == weight_grain == 1:
                break
            value_grain = 1 if value_grain == 1 else gcd(items[k].value, value_grain)
            weight_grain = 1 if weight_grain == 1 else gcd(items[k].weight, weight_grain)
        self.capacity = capacity - capacity % weight_grain
        self.grain = max(margin, value_grain)
        if count < 10000:  # not worth the cost of releasing the GIL
            split = split_at_break(items, count, weight, self.capacity, inside, outside, self.watch)
        else:
            with nogil:
                split = split_at_break(items, count, weight, self.capacity, inside, outside, self.watch)
        if split < 0:
            return 0
        for k in range(split):
            greedy[items[k].index] = 1
            taken_value, taken_weight = taken_value + items[k].value, taken_weight + items[k].weight
        inside.value, inside.weight = taken_value, taken_weight
        outside.value, outside.weight = value - inside.value, weight - inside.weight
        self.sieve.break_item, self.break_count = items[split], split
        self.value = self.sieve.break_value = inside.value
        self.sieve.break_slack = self.capacity - inside.weight
        self.ceiling = self.value + scale_down(self.sieve.break_slack, items[split].value, items[split].weight)
        self.value_grain = value_grain
        self.raise_goal(self.value)
        if not open_frontier(&self.frontier, -self.sieve.break_slack, self.value, most_bytes):
            raise MemoryError("not enough memory to start the dynamic programme")
        return 0

    cdef bint finished(self) noexcept nogil:
        return self.ceiling < self.sieve.goal or self.out_of_memory or self.watch.stop != RUNNING

    cdef void search(self, int64_t most_work, int64_t most_steps) noexcept nogil:
        cdef int64_t polled_at = self.work
        cdef int turn = self.steps & 1
        while not self.finished() and self.work < most_work and self.steps < most_steps:
            if not head(&self.sides[turn], &self.sieve, self.watch):
                turn ^= 1
            if head(&self.sides[turn], &self.sieve, self.watch):
                self.take_step(&self.sides[turn])
            elif self.watch.stop == RUNNING:
                self.lower_bound(-INFINITY)
            turn ^= 1
            if self.work - polled_at > 30000:
                polled_at = self.work
                self.watch.halted()

    cdef void take_step(self, Side* side) noexcept nogil:
        """Offer the side's next item. Identical ones go in chunks of 1, 2, 4, ..., which reach any count."""
        cdef Queue* queue = &side.queue
        cdef Item* item = item_at(queue, queue.next)
        cdef Item* following
        if side.copies == 0:
            side.copies = side.chunk = 1
            while True:
                following = peek(side, queue.next + side.copies, &self.sieve, self.watch)
                if not following or following.weight != item.weight or following.value != item.value:
                    break
                side.copies += 1
        cdef Py_ssize_t chunk = min(side.chunk, side.copies), change = chunk * queue.direction
        self.trail[self.frontier.steps] = Step(item, change)
        queue.next += chunk
        side.copies -= chunk
        side.chunk *= 2
        dequeue(queue, item, chunk)

        cdef Pruning pruning
        pruning.slopes[0] = slope(&self.sides[ADD], &self.sieve, self.watch)
        pruning.slopes[1] = slope(&self.sides[REMOVE], &self.sieve, self.watch)
        pruning.goal, pruning.allowance = self.sieve.goal, 0
        pruning.most_weight = self.sides[REMOVE].queue.weight
        pruning.least_value = self.sieve.goal - self.sides[ADD].queue.value
        if self.watch.stop != RUNNING:
            return
        self.work += self.frontier.size + 10
        self.steps += 1
        cdef Py_ssize_t fresh = extend(
            &self.frontier, change * item.weight, change * item.value, pruning, self.watch
        )
        if fresh < 0:
            self.out_of_memory = fresh == NO_MEMORY
            return
        if fresh == 0:
            note_useless(side, item)
        self.lower_bound(self.frontier.promise)
        cdef Py_ssize_t fitting = heaviest_within(&self.frontier, 0, self.frontier.size)
        if fitting >= 0 and self.frontier.states[fitting].value >= self.sieve.goal:
            self.adopt(&self.frontier.states[fitting], self.frontier.states[fitting].value)

    cdef void lower_bound(self, double promise) noexcept nogil:
        promise *= 1 + ROUNDING
        if promise < 0:
            self.ceiling = min(self.ceiling, self.sieve.goal - 1)
        elif promise < <double>(self.ceiling - self.sieve.goal) * (1 - ROUNDING):
            self.ceiling = self.sieve.goal + <int64_t>promise

    cdef void raise_goal(self, int64_t value) noexcept nogil:
        self.known = max(self.known, value)
        self.sieve.goal = self.known + self.grain

    cdef void adopt(self, const State* state, int64_t value) noexcept nogil:
        """Make the state's selection the best one. The caller adds the flips that bring it to `value`."""
        self.flip_count = 0
        self.trace(&self.frontier, state, self.trail)
        self.value = value
        self.raise_goal(value)

    cdef void adopt_flips(self, const Item* flips, Py_ssize_t count, int64_t value) noexcept nogil:
        """Make the break solution with these items flipped the best selection."""
        cdef Py_ssize_t k
        for k in range(count):
            self.flips[k] = flips[k].index
        self.flip_count, self.value = count, value
        self.raise_goal(value)

    cdef void trace(self, const Frontier* frontier, const State* state, const Step* trail) noexcept nogil:
        cdef Py_ssize_t* steps = self.flips + self.n
        cdef Py_ssize_t taken, k
        cdef Step step
        for taken in range(steps_taken(frontier, state.path, steps)):
            step = trail[steps[taken]]
            for k in range(max(step.count, -step.count)):
                self.flips[self.flip_count] = step.first[k if step.count > 0 else -k].index
                self.flip_count += 1

    cdef void write_selection(self, uint8_t* x) noexcept nogil:
        cdef Py_ssize_t k
        memcpy(x, self.greedy, self.n)
        for k in range(self.flip_count):
            x[self.flips[k]] ^= 1

    def offer(self, int64_t value):
        """Look only for selections better than one found elsewhere."""
        self.raise_goal(value)

    def release(self):
        """Give back the states' memory. The search cannot go on afterwards."""
        with nogil:
            close_frontier(&self.frontier)
        self.out_of_memory = True

    @property
    def done(self):
        return self.finished()

    @property
    def bound(self):
        """No selection is worth more, but for gains below the margin."""
        return self.known if self.ceiling < self.sieve.goal else self.ceiling - self.ceiling % self.value_grain

    @property
    def selection(self):
        x = np.empty(self.n, np.uint8)
        cdef uint8_t[::1] view = x
        self.write_selection(&view[0])
        return x.view(bool)
