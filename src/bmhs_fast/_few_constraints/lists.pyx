"""Every set of the cheapest moves, as points in a k-d tree, behind a grid that turns most questions away."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX, INT32_MIN, uint64_t
from libc.string cimport memcpy

from bmhs_fast._support.compat cimport highest_bit
from bmhs_fast._support.cpu cimport aligned_zeros
from bmhs_fast._support.rng cimport splitmix

cdef enum:
    TOP_LEVELS = 2  # of the tree, below which its branches can be built side by side
    SAMPLE = 24  # points that choose a node's lane


def count_sets(const double[::1] costs, const int32_t[::1] groups, double ceiling, Py_ssize_t most):
    """For each t up to `most`: about how many sets cost at most `ceiling`, of the first t groups and of the others.

    The moves come group by group. A set has at most one of each.
    """
    cdef Py_ssize_t bins = 96, count = groups[len(groups) - 1] + 1, side, k, at, step, size, group
    cdef double[:, ::1] ways = np.zeros((2, bins + 2))
    cdef double[:, ::1] totals = np.ones((2, count + 1))
    cdef double share, total
    for side in range(2):
        ways[0, :] = 0
        ways[0, 0], group = 1, -1
        for step in range(len(groups)):
            k = len(groups) - 1 - step if side else step
            if groups[k] != group:
                group, ways[1, :] = groups[k], ways[0]
            if side == 0 and group >= most:
                totals[0, group + 1:] = INFINITY
                break
            if costs[k] <= ceiling:
                share = bins * costs[k] / ceiling if ceiling else 0
                size = <Py_ssize_t>share
                share -= size
                for at in range(bins + 1 - size):
                    ways[0, at + size] += (1 - share) * ways[1, at]
                    ways[0, at + size + 1] += share * ways[1, at]
            total = 0
            for at in range(bins + 1):
                ways[0, at] = min(ways[0, at], 1e100)
                total += ways[0, at]
            totals[side, group + 1 - side] = total
    return np.asarray(totals)


@cython.final
cdef class Index:
    """The sets of `listed` moves that cost at most `ceiling`; `complete` unless they are more than `most`."""

    def __init__(
        self, listed, listed_groups, walked, walked_groups, lanes, int32_t ceiling, Py_ssize_t most, Watch watch
    ):
        cdef Py_ssize_t lane
        cdef uint64_t state = 0
        self.watch, self.lists.lanes = watch, listed.shape[1]
        self.exact, self.emphasis = lanes.exact.view(np.uint8), lanes.emphasis
        for lane in range(self.lists.lanes):
            self.lists.has_dual[lane] = BEYOND if lanes.has_dual[lane] else 0
            multiplier = <int32_t>(splitmix(&state) | 1)
            self.lists.multipliers[lane] = multiplier if lanes.has_dual[lane] else 0
        self.walked = aligned_zeros((len(walked) + 1, self.lists.lanes), np.int32)
        np.asarray(self.walked)[:len(walked)] = walked
        self.groups = np.append(walked_groups, np.int32(0))
        self.lists.moves = &self.walked[0, 0]
        self.lists.groups = &self.groups[0]
        self.lists.move_count = len(walked)
        self.points = aligned_zeros((most + 1, self.lists.lanes), np.int32)
        self.numbers = np.arange(most + 1, dtype=np.int32)
        self.parents, self.last_moves = np.zeros((2, most + 1), np.int32)
        cdef const int32_t[:, ::1] moves = listed
        cdef const int32_t[::1] groups = listed_groups
        with nogil:
            self.fill(moves, groups, ceiling)
        cdef Py_ssize_t nodes = 2 << highest_bit(1 + 2 * (self.lists.size - 1) // LEAF)
        self.boxes = aligned_zeros((2 * nodes, self.lists.lanes), np.int32)
        self.lists.points, self.lists.boxes = &self.points[0, 0], &self.boxes[0, 0]
        self.work += 3000 + self.lists.size * (highest_bit(self.lists.size) + 4) * (16 + self.lists.lanes) // 40
        with nogil:
            self.divide(1, 0, self.lists.size, TOP_LEVELS)

    @property
    def complete(self):
        return self.lists.size < self.points.shape[0]

    cdef void fill(self, const int32_t[:, ::1] moves, const int32_t[::1] groups, int32_t ceiling) noexcept nogil:
        cdef Py_ssize_t size = 1, before = 1, lanes = self.lists.lanes, move, k, lane
        cdef int32_t* points = &self.points[0, 0]
        for move in range(moves.shape[0]):
            before = size if move and groups[move] != groups[move - 1] else before
            self.work += before // 10
            for k in range(before):
                if points[k * lanes] + moves[move, 0] <= ceiling and size < self.points.shape[0]:
                    for lane in range(lanes):
                        points[size * lanes + lane] = points[k * lanes + lane] + moves[move, lane]
                    self.parents[size], self.last_moves[size] = k, move
                    size += 1
        self.lists.size = size

    def build_branch(self, int branch):
        """One of the four that are left to build. Different ones may be built in different threads."""
        cdef Py_ssize_t node = 1, start = 0, stop = self.lists.size
        cdef int level
        for level in range(TOP_LEVELS):
            if stop - start <= LEAF:
                return
            node = 2 * node + (branch >> level & 1)
            start, stop = ((start + stop) // 2, stop) if node & 1 else (start, (start + stop) // 2)
        with nogil:
            self.divide(node, start, stop, 64)

    cdef void divide(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop, int levels) noexcept nogil:
        """Split the points at the median of the lane in which they lie widest, and give the node its box."""
        cdef Py_ssize_t lanes = self.lists.lanes, k, lane, middle = (start + stop) // 2
        cdef int32_t* least = &self.boxes[2 * node, 0]
        cdef int32_t* most = least + lanes
        cdef const int32_t* point
        cdef double spread, widest = -1
        cdef int chosen = 0
        cdef bint divides = stop - start > LEAF
        if stop - start > 20000 and self.watch.halted():
            divides = False
        if levels == 0:
            return
        for lane in range(lanes):
            least[lane], most[lane] = INT32_MAX, INT32_MIN
        k = start
        while k < stop:
            point, k = &self.points[k, 0], k + 1 + (stop - start) // SAMPLE
            for lane in range(lanes):
                least[lane] = min(least[lane], point[lane])
                most[lane] = max(most[lane], point[lane])
        if divides:
            for lane in range(lanes):
                spread = (<double>most[lane] - least[lane]) * self.emphasis[lane]
                if spread > widest:
                    chosen, widest = lane, spread
            self.select(chosen, start, stop, middle)
            self.divide(2 * node, start, middle, levels - 1)
            self.divide(2 * node + 1, middle, stop, levels - 1)
            self.enclose(node, start, stop)

    cdef void enclose(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t lanes = self.lists.lanes, lane
        if stop - start <= LEAF:
            return
        cdef int32_t* box = &self.boxes[2 * node, 0]
        cdef const int32_t* below = &self.boxes[4 * node, 0]
        for lane in range(lanes):
            box[lane] = min(below[lane], below[2 * lanes + lane])
            box[lanes + lane] = max(below[lanes + lane], below[3 * lanes + lane])

    cdef void select(self, int lane, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t middle) noexcept nogil:
        """Hoare's selection: afterwards no point before `middle` is above one from there on."""
        cdef Py_ssize_t lanes = self.lists.lanes, left, right, k
        cdef int32_t* points = &self.points[0, 0]
        cdef int32_t held[8]
        cdef int32_t pivot, a, b
        while stop - start > 1:
            left, right = start, stop - 1
            a = points[left * lanes + lane]
            b = points[right * lanes + lane]
            pivot = points[middle * lanes + lane]
            pivot = max(min(a, b), min(max(a, b), pivot))
            while left <= right:
                while points[left * lanes + lane] < pivot:
                    left += 1
                while points[right * lanes + lane] > pivot:
                    right -= 1
                if left < right:
                    for k in range(lanes // 8):
                        memcpy(held, points + left * lanes + 8 * k, 32)
                        memcpy(points + left * lanes + 8 * k, points + right * lanes + 8 * k, 32)
                        memcpy(points + right * lanes + 8 * k, held, 32)
                    self.numbers[left], self.numbers[right] = self.numbers[right], self.numbers[left]
                if left <= right:
                    left = left + 1
                    right = right - 1
            if right < middle < left:
                return
            start, stop = (start, right + 1) if middle <= right else (left, stop)

    def finish(self, int32_t reach):
        """Join the branches, and lay the grid for the questions that have less than `reach` to spend."""
        cdef Py_ssize_t size = self.lists.size, lanes = self.lists.lanes, k, lane, near = 0
        cdef int32_t gaps[32]
        cdef int32_t cell
        cdef uint32_t hashed, number
        if size > LEAF:
            self.enclose(2, 0, size // 2)
            self.enclose(3, size // 2, size)
        for k in range(size):
            near += self.points[k, 0] < reach
        self.lists.reach, self.lists.cost_shift = reach, max(0, highest_bit(reach | 1) - 6)
        self.lists.cell_shift = highest_bit(reach + reach // 2 | 1) + (lanes == 8)
        self.lists.hash_shift = 32 - min(22, highest_bit(near | 64) + (5 if lanes == 8 else 7))
        self.grid = np.full(1 << (32 - self.lists.hash_shift), 255, np.uint8)
        self.lists.grid, cell = &self.grid[0], 1 << self.lists.cell_shift
        self.work += size // 8 + self.grid.shape[0] // 200
        cdef int64_t until = 4 * self.work
        with nogil:
            if reach:
                for k in range(size):
                    if self.points[k, 0] < reach:
                        hashed = 0
                        for lane in range(lanes):
                            number = self.points[k, lane] >> self.lists.cell_shift
                            hashed += number * <uint32_t>self.lists.multipliers[lane]
                            gaps[lane] = cell - (self.points[k, lane] & (cell - 1))
                            gaps[lane] = gaps[lane] if self.lists.has_dual[lane] and not self.exact[lane] else reach
                        self.mark(gaps, 1, hashed, self.points[k, 0])
                    if self.work > until or (k % 1024 == 1023 and self.watch.halted()):
                        self.lists.reach = 0  # the grid would cost more than it saves
                        break

    cdef void mark(self, const int32_t* gaps, int lane, uint32_t hashed, int32_t cost) noexcept nogil:
        """Mark a cell, and those beyond it in this lane or a later one that the point's slack can reach."""
        cdef uint8_t* entry = &self.grid[hashed >> self.lists.hash_shift]
        cdef int32_t further
        cdef uint32_t there
        cdef int later
        entry[0] = min(entry[0], cost >> self.lists.cost_shift)
        self.work += 1 + self.lists.lanes // 16
        for later in range(lane, self.lists.lanes):
            further, there = cost + gaps[later], hashed
            while further < self.lists.reach:
                there += <uint32_t>self.lists.multipliers[later]
                self.mark(gaps, later + 1, there, further)
                further += 1 << self.lists.cell_shift
