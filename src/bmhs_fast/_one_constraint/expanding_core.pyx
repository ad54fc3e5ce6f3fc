"""An expanding-core dynamic programme for one constraint.

It starts from the break solution: the items of best ratio, as far as they fit. Items on either side
of the break are then offered in turn, for adding or removing, to a list of undominated states, and a
state is dropped when its linear bound cannot reach the goal, the next value worth finding. The ideas
are those of Pisinger's minknap and of Martello, Pisinger and Toth's COMBO.

A state's weight is its excess over the capacity. Bounds are computed in floating point, with slopes
rounded outwards by more than all rounding errors, so they can only err on the side of keeping a state.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from bmhs_fast._support.compat cimport gcd, scale_down
from bmhs_fast._one_constraint.frontier cimport (
    NO_MEMORY,
    Pruning,
    close_frontier,
    extend,
    heaviest_within,
    open_frontier,
    polled,
    steps_taken,
)
from bmhs_fast._lp.ratio_order cimport Queue, item_at, split_at_break
from bmhs_fast._one_constraint.candidates cimport ADD, REMOVE, dequeue, head, note_useless, peek, slope
from bmhs_fast._run.watch cimport RUNNING
from bmhs_fast._support.arrays cimport BOOL, data_of, new_array
from bmhs_fast._support.rounding_error cimport ROUNDING

cdef enum:
    MANY_ITEMS = 100000  # from which NumPy holds them: it asks for huge pages, which saves many page faults
    FEW_ITEMS = 200  # up to which a pass over all items for a better start saves more states than it costs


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
        self.load(&values[0], &weights[0], len(values), watch)
        self.start(self.n, capacity, margin, most_bytes)

    cdef int load(self, const int64_t* values, const int64_t* weights, Py_ssize_t n, Watch watch) except -1:
        cdef Py_ssize_t k
        self.allocate(n, watch)
        for k in range(n):
            self.items[k] = Item(values[k], weights[k], k)
            if polled(k, watch):
                break
        return 0

    def __dealloc__(self):
        close_frontier(&self.frontier)
        if self.storage is None:
            free(self.items)

    cdef int allocate(self, Py_ssize_t n, Watch watch) except -1:
        """One block for all arrays. Only the pages of it that are written to cost memory."""
        cdef Py_ssize_t size = (n + 1) * (sizeof(Item) + sizeof(Chunk) + 2 * sizeof(Py_ssize_t) + 1)
        self.n, self.watch = n, watch
        if n > MANY_ITEMS:
            self.storage = new_array(size, BOOL)
        self.items = <Item*>(malloc(size) if self.storage is None else data_of(self.storage))
        if not self.items:
            raise MemoryError(f"not enough memory for {n} items")
        self.trail = <Chunk*>(self.items + n + 1)
        self.flips = <Py_ssize_t*>(self.trail + n + 1)  # the second half is scratch
        self.greedy = <uint8_t*>(self.flips + 2 * n + 2)
        memset(self.greedy, 0, n)
        return 0

    cdef int start(self, Py_ssize_t count, int64_t capacity, int64_t margin, Py_ssize_t most_bytes) except -1:
        cdef bint has_memory
        if count < 10000:  # not worth the cost of releasing the GIL
            has_memory = self.begin(count, capacity, margin, most_bytes)
        else:
            with nogil:
                has_memory = self.begin(count, capacity, margin, most_bytes)
        if not has_memory:
            raise MemoryError("not enough memory to start the dynamic programme")
        return 0

    cdef void forget(self) noexcept nogil:
        """All of the last search, so that `begin` can start one on other items."""
        cdef int side
        close_frontier(&self.frontier)
        memset(self.greedy, 0, self.count)
        for side in range(2):
            self.sides[side].copies = self.sides[side].useless_count = 0
        self.flip_count = self.value = self.known = self.steps = self.work = self.side_work = 0
        self.tests.dual_count = self.out_of_memory = 0

    cdef bint begin(self, Py_ssize_t count, int64_t capacity, int64_t margin, Py_ssize_t most_bytes) noexcept nogil:
        """Find the break solution of the first `count` of `items`, and the first bound. False without memory."""
        cdef int64_t value = 0, weight = 0, value_grain = 0, weight_grain = 0
        cdef Queue* inside = &self.sides[REMOVE].queue
        cdef Queue* outside = &self.sides[ADD].queue
        cdef Item* items = self.items
        cdef uint8_t* greedy = self.greedy
        cdef int64_t taken_value = 0, taken_weight = 0
        cdef Py_ssize_t k, split
        self.ceiling = INT64_MAX
        self.value_grain = 1
        self.count = count
        if self.watch.stop != RUNNING:
            return True
        for k in range(count):
            value = value + items[k].value
            weight = weight + items[k].weight
        for k in range(count):
            if value_grain == weight_grain == 1:
                break
            value_grain = 1 if value_grain == 1 else gcd(items[k].value, value_grain)
            weight_grain = 1 if weight_grain == 1 else gcd(items[k].weight, weight_grain)
        self.capacity = capacity - capacity % weight_grain
        self.grain = max(margin, value_grain)
        split = split_at_break(items, count, weight, self.capacity, inside, outside, self.watch)
        if split < 0:
            return True
        for k in range(split):
            greedy[items[k].index] = 1
            taken_value = taken_value + items[k].value
            taken_weight = taken_weight + items[k].weight
        inside.value, inside.weight = taken_value, taken_weight
        outside.value = value - inside.value
        outside.weight = weight - inside.weight
        self.tests.break_item, self.break_count = items[split], split
        self.value = self.tests.break_value = inside.value
        self.tests.break_slack = self.capacity - inside.weight
        self.ceiling = self.value + scale_down(self.tests.break_slack, items[split].value, items[split].weight)
        self.value_grain = value_grain
        self.raise_goal(self.value)
        if count <= FEW_ITEMS:
            self.improve_by_one_swap()
        return open_frontier(&self.frontier, -self.tests.break_slack, self.tests.break_value, most_bytes)

    cdef void improve_by_one_swap(self) noexcept nogil:
        """Add the best item that still fits, or take the break item for the least valuable one that makes room."""
        cdef const Item* items = self.items
        cdef Py_ssize_t k, split = self.break_count, added = -1, removed = -1
        cdef int64_t slack = self.tests.break_slack, gain = 0, loss = items[split].value, value
        cdef Item[2] flips
        for k in range(split, self.count):
            value = items[k].value if items[k].weight <= slack else 0
            added = k if value > gain else added
            gain = max(gain, value)
        for k in range(split):
            value = items[k].value if items[k].weight >= items[split].weight - slack else INT64_MAX
            removed = k if value < loss else removed
            loss = min(loss, value)
        if items[split].value - loss > gain:
            flips[0], flips[1] = items[split], items[removed]
            self.adopt_flips(flips, 2, self.value + items[split].value - loss)
        elif gain:
            self.adopt_flips(items + added, 1, self.value + gain)

    cdef bint finished(self) noexcept nogil:
        return self.ceiling < self.tests.goal or self.out_of_memory or self.watch.stop != RUNNING

    cdef void search(self, int64_t most_work, int64_t most_steps) noexcept nogil:
        cdef int64_t polled_at = self.work
        cdef int turn = self.steps & 1
        while not self.finished() and self.work < most_work and self.steps < most_steps:
            if not head(&self.sides[turn], &self.tests, self.watch):
                turn ^= 1
            if head(&self.sides[turn], &self.tests, self.watch):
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
                following = peek(side, queue.next + side.copies, &self.tests, self.watch)
                if not following or following.weight != item.weight or following.value != item.value:
                    break
                side.copies += 1
        cdef Py_ssize_t chunk = min(side.chunk, side.copies), change = chunk * queue.direction
        self.trail[self.frontier.steps] = Chunk(item, change)
        queue.next += chunk
        side.copies -= chunk
        side.chunk *= 2
        dequeue(queue, item, chunk)

        cdef Pruning pruning
        pruning.slopes[0] = slope(&self.sides[ADD], &self.tests, self.watch)
        pruning.slopes[1] = slope(&self.sides[REMOVE], &self.tests, self.watch)
        pruning.goal, pruning.allowance = self.tests.goal, 0
        pruning.most_weight = self.sides[REMOVE].queue.weight
        pruning.least_value = self.tests.goal - self.sides[ADD].queue.value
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
        if fitting >= 0 and self.frontier.states[fitting].value >= self.tests.goal:
            self.adopt(&self.frontier.states[fitting], self.frontier.states[fitting].value)

    cdef void lower_bound(self, double promise) noexcept nogil:
        promise *= 1 + ROUNDING
        if promise < 0:
            self.ceiling = min(self.ceiling, self.tests.goal - 1)
        elif promise < <double>(self.ceiling - self.tests.goal) * (1 - ROUNDING):
            self.ceiling = self.tests.goal + <int64_t>promise

    cdef void raise_goal(self, int64_t value) noexcept nogil:
        self.known = max(self.known, value)
        self.tests.goal = self.known + self.grain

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

    cdef void trace(self, const Frontier* frontier, const State* state, const Chunk* trail) noexcept nogil:
        cdef Py_ssize_t* steps = self.flips + self.n
        cdef Py_ssize_t taken, k
        cdef Chunk step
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

    cdef object best_selection(self):
        x = new_array(self.n, BOOL)
        self.write_selection(<uint8_t*>data_of(x))
        return x

    cdef int64_t best_bound(self) noexcept nogil:
        """No selection is worth more, but for gains below the margin."""
        return self.known if self.ceiling < self.tests.goal else self.ceiling - self.ceiling % self.value_grain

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
        return self.best_bound()

    @property
    def selection(self):
        return self.best_selection()
