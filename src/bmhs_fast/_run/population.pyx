"""The run loop and the selection bookkeeping shared by BMHS and the comparison algorithms."""

import numpy as np

from bmhs_fast._support.bits import from_bits, to_bits

from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from bmhs_fast._support.compat cimport bit, count_bits, holds, lowest_bit, toggle
from bmhs_fast._support.cpu cimport aligned_zeros, primitives
from bmhs_fast._support.rng cimport below, random_word, seed_rng, splitmix
from bmhs_fast._run.watch cimport RUNNING

# Item visits between two looks at the clock: a millisecond at most.
cdef int64_t WORK_PER_POLL = 1 << 18


cdef class Search:
    """A population method on bit sets. Subclasses supply `create` and `step`.

    `budget` is the number of iterations, or None to run until the watch's time limit.
    """

    def __init__(self, problem, Py_ssize_t population, uint64_t seed, budget, initial, Watch watch):
        self.values = problem.values
        self.weights = problem.weights
        self.capacity = problem.capacity
        self.m, self.n = problem.weights.shape
        self.words = (self.n + 63) // 64
        self.last_word_mask = ~(<uint64_t>0) >> (64 * self.words - self.n)
        self.split_into_planes([problem.values, *problem.weights])

        self.cpu = primitives()
        seed_rng(&self.rng, &seed)
        cdef int word
        for word in range(16):
            self.lanes.state[word] = splitmix(&seed)
        self.watch = watch
        self.timed = budget is None
        self.budget = INT64_MAX if self.timed else budget
        self.warm = initial is not None
        if self.warm:
            self.initial = to_bits(initial)

        self.x = np.zeros(self.words, np.uint64)
        self.slack = np.zeros(self.m, np.int64)
        self.listed = np.empty(self.n + 8, np.int32)
        self.best = np.zeros(self.words, np.uint64)
        self.best_value = -1
        self.population = population
        self.rank_storage = np.zeros((population, 2), np.int64)
        self.ranks = <Rank*>&self.rank_storage[0, 0]

    def split_into_planes(self, rows):
        """Store each row as the bytes of its numbers, so that sums cost only as much as the data is wide."""
        widths = [(int(row.max()).bit_length() + 7) // 8 for row in rows]
        self.first_plane = np.cumsum([0, *widths], dtype=np.intp)
        self.planes = planes = aligned_zeros((sum(widths), 64 * self.words), np.uint8)
        for row, first, width in zip(rows, self.first_plane, widths):
            planes[first:first + width, :self.n] = row.view(np.uint8).reshape(-1, 8)[:, :width].T

    def populate(self):
        cdef Py_ssize_t member
        with nogil:
            for member in range(self.population):
                self.create(member)
                if self.watch.halted():
                    break

    def run(self):
        """Create the population, then iterate until the budget is spent or the watch says stop."""
        cdef int64_t stride = max(1, WORK_PER_POLL // (self.n * self.m + 64)), until
        self.populate()
        with nogil:
            while self.iteration < self.budget and not self.watch.halted():
                until = self.iteration + min(stride, self.budget - self.iteration)
                while self.iteration < until and self.watch.stop == RUNNING:
                    self.step(until)
                self.watch.iterations = self.iteration

    @property
    def selection(self):
        return from_bits(self.best, self.n)

    @property
    def candidate(self):
        """The selection last worked on."""
        return from_bits(self.x, self.n)

    def advance(self, int64_t iterations=1):
        """Go on for some iterations after `populate`; lets tests observe single steps."""
        cdef int64_t until = self.iteration + iterations
        self.budget = max(self.budget, until)
        while self.iteration < until:
            self.step(until)

    cdef void create(self, Py_ssize_t member) noexcept nogil:
        """Make and evaluate one member of the first population."""

    cdef void step(self, int64_t until) noexcept nogil:
        """Advance `iteration` by at least one: within the budget, and not far past `until`."""
        self.iteration = until

    cdef void copy(self, uint64_t* to, const uint64_t* source) noexcept nogil:
        memcpy(to, source, 8 * self.words)

    cdef void toss_coins(self) noexcept nogil:
        cdef Py_ssize_t word
        for word in range(self.words):
            self.x[word] = random_word(&self.rng)
        self.x[self.words - 1] &= self.last_word_mask

    cdef bint start_warm(self, Py_ssize_t member) noexcept nogil:
        """Load the caller's selection if this member is to start from it."""
        if self.warm and member == 0:
            self.copy(&self.x[0], &self.initial[0])
        return self.warm and member == 0

    cdef int64_t total(self, Py_ssize_t row) noexcept nogil:
        """The sum over x of the values (row 0) or of one constraint's weights (rows 1 to m)."""
        cdef int64_t total = 0
        cdef Py_ssize_t plane
        for plane in range(self.first_plane[row + 1] - 1, self.first_plane[row] - 1, -1):
            total = (total << 8) + self.cpu.masked_sum(&self.planes[plane, 0], &self.x[0], self.words)
        return total

    cdef bint weigh(self) noexcept nogil:
        """Compute the slack of x, and return whether x is feasible."""
        cdef Py_ssize_t row
        for row in range(self.m):
            self.slack[row] = self.capacity[row] - self.total(row + 1)
        return not self.overweight()

    cdef bint overweight(self) noexcept nogil:
        cdef int64_t signs = 0
        cdef Py_ssize_t row
        for row in range(self.m):
            signs |= self.slack[row]
        return signs < 0

    cdef Py_ssize_t list_selected(self) noexcept nogil:
        cdef Py_ssize_t word, count = 0, at, k
        cdef int32_t* listed = &self.listed[0]
        cdef uint64_t rest
        for word in range(self.words):
            rest, at = self.x[word], count
            count += count_bits(rest)
            while at < count:  # eight at a time, since a loop of varying length mispredicts; the surplus is overwritten
                for k in range(8):
                    listed[at + k] = 64 * word + lowest_bit(rest | bit(63))
                    rest &= rest - 1
                at += 8
        return count

    cdef void drop_at_random(self, int64_t floor) noexcept nogil:
        """Drop uniformly chosen items of x while it is overweight; give up once its value is down to `floor`.

        Drawing among all items until one is selected needs no list, so it is tried first. After too
        many misses the selected items are listed. Either way each drop is uniform among them.
        """
        cdef Rng rng = self.rng
        cdef Py_ssize_t item, row, at, count = 0, misses = 0, drops = 0, n = self.n, m = self.m
        cdef uint64_t* x = &self.x[0]
        cdef int32_t* listed = &self.listed[0]
        cdef const int64_t* values = &self.values[0]
        cdef const int64_t* weights = &self.weights[0, 0]
        cdef int64_t* slack = &self.slack[0]
        cdef int64_t value = self.value, signs = -self.overweight(), first_slack = slack[0]
        while signs < 0 and value > floor:
            if count:
                at = below(&rng, count)
                item = listed[at]
                count -= 1
                listed[at] = listed[count]
            else:
                item = below(&rng, n)
                if not holds(x, item):
                    misses += 1
                    if misses > 6 + self.words // 16 + 2 * drops:
                        count = self.list_selected()
                    continue
            toggle(x, item)
            value -= values[item]
            signs = first_slack = first_slack + weights[item]
            for row in range(1, m):
                slack[row] += weights[row * n + item]
                signs |= slack[row]
            drops += 1
            if drops & 16383 == 0 and self.watch.halted():
                break
        self.rng, slack[0] = rng, first_slack
        self.value = value if signs >= 0 else floor

    cdef void keep_if_best(self) noexcept nogil:
        """Make x, which must be feasible, the result if it beats every earlier selection."""
        if self.value > self.best_value:
            self.best_value = self.value
            self.copy(&self.best[0], &self.x[0])
            self.watch.improved(self.value, self.iteration)

    cdef double progress(self) noexcept nogil:
        """The share of the run that is over: of its iterations or, without a budget, of its time."""
        if self.timed:
            return min(1.0, self.watch.elapsed() / self.watch.limit)
        return <double>self.iteration / self.budget
