"""The ways to fill one bin that are worth most, once each item has a profit: for pricing, and for listing them all.

The search is depth first, in order of profit for size, where a size is a weight in one surrogate constraint. Each node
keeps the list of items that may still enter, which soon becomes short. Under one capacity alone, the dynamic programme
settles what the tree cannot.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from bmhs_fast._bins.loads cimport Loads, add, fits
from bmhs_fast._bins.open_bin cimport PatternList
from bmhs_fast._one_constraint.pricing cimport Pricer
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.memory cimport Memory
from bmhs_fast._support.rounding_error cimport allowance
from bmhs_fast._support.sorting cimport Keyed, sort_by_key

cdef double STEP = 0.3  # by which a row's scale follows the share by which the surrogate overfills it
cdef double LEAST_SIZE = 1e-18  # of an item, where a whole bin has about 1
cdef enum:
    EFFORT_PER_WORK = 20
    PATIENCE = 3  # times the dynamic programme's usual work, for which the tree may find nothing
    FIRST_PROGRAMME_WORK = 30000  # until that is known
    PROGRAMME_SHARE = 20  # times the work for one first item, which the dynamic programme may do
    MOST_USES = 2  # of an item in the patterns of one call. Varied patterns save the master problem a fifth of its work


cdef struct Entrant:
    double profit, size, ratio
    int64_t most  # copies, in an empty bin
    Py_ssize_t item
    Py_ssize_t uses  # in the patterns found so far


# A node of the tree. Its list is in `lists`, and the search is at the entrant in place `at`.
cdef struct Level:
    Py_ssize_t at, end
    int64_t copies  # of that entrant, while a deeper level is searched
    double profit, space
    double smallest  # size in its list


@cython.final
cdef class PatternTree:
    """`counts` may change between calls, but never grow beyond what they are at first."""

    cdef Memory memory
    cdef Loads loads
    cdef Pricer pricer  # or None
    cdef PatternList found
    cdef Watch watch
    cdef const int64_t[::1] counts
    cdef double[::1] scales, fills
    cdef int64_t[::1] inside
    cdef Py_ssize_t[::1] entrant_of
    cdef Entrant* entrants
    cdef Keyed* ranking
    cdef Level* levels
    cdef int32_t* lists
    cdef Py_ssize_t n, m, count, kind
    cdef double enough  # a pattern counts if its profit is above this
    cdef double best_profit, tolerance
    cdef bint is_listing
    cdef int64_t programme_work  # that it has lately taken
    cdef int64_t least, effort, polled_at

    def __init__(self, bins, counts, scales, Watch watch):
        self.memory = Memory()
        self.loads = Loads(bins._replace(least=0), 1, counts)
        self.least = bins.least
        self.programme_work = FIRST_PROGRAMME_WORK
        self.found = PatternList()
        self.watch = watch
        self.counts = counts
        self.scales = scales + 1e-3 / (1.0 + bins.capacities.max(axis=0))
        self.n, self.m = bins.columns.shape
        self.fills = np.zeros(self.m)
        self.inside = np.zeros(self.n, np.int64)
        self.entrant_of = np.zeros(self.n, np.intp)
        self.memory.resize(&self.entrants, (self.n + 1) * sizeof(Entrant))
        self.memory.resize(&self.ranking, (self.n + 1) * sizeof(Keyed))
        self.memory.resize(&self.levels, (self.n + 2) * sizeof(Level))
        self.memory.resize(&self.lists, (self.n + 2) * (self.n + 2) // 2 * sizeof(int32_t))
        if self.m == 1 and bins.rules is None and bins.families is None:
            self.pricer = Pricer(np.frexp(counts.astype(float))[1].sum(), watch)

    @property
    def work(self):
        return self.spent()

    cdef inline int64_t spent(self) noexcept nogil:
        return (self.effort + self.loads.effort) // EFFORT_PER_WORK + (0 if self.pricer is None else self.pricer.work)

    def patterns(self):
        """Those that it has found since it was last asked."""
        found, self.found = self.found, PatternList()
        return found.patterns()

    def price(self, const double[::1] profits, const double[::1] costs, Py_ssize_t most, int64_t work):
        """Find up to `most` patterns of each type whose profit is above its cost, with `work` for each first item.

        Returns two rows: for each type the highest profit found, and a true bound on it. Neither is below the cost.
        """
        cdef double[:, ::1] tops = np.zeros((2, self.loads.types))
        cdef Py_ssize_t kind, before
        self.is_listing = False
        with nogil:
            for kind in range(self.loads.types):
                if costs[kind] == INFINITY:
                    continue
                before = self.found.count
                self.prepare(kind, profits)
                tops[1, kind] = self.search_from_each(costs[kind], before + most, work)
                if self.pricer is not None and self.found.count == before and tops[1, kind] > self.enough:
                    tops[1, kind] = min(tops[1, kind], self.by_programme(costs[kind], PROGRAMME_SHARE * work))
                tops[0, kind] = self.best_profit
                tops[1, kind] += allowance(tops[1, kind], 8 * (self.count + self.m + 4))
        return np.asarray(tops)

    def list_all(self, const double[::1] profits, const double[::1] least, Py_ssize_t most, int64_t work):
        """The patterns to which nothing can be added, and that have the least profit of their type or more.

        Where a bin must hold some least load, it lists those that do, whether or not something can be added.
        False if they are more than `most`, or if the work is not enough.
        """
        cdef Py_ssize_t kind
        cdef int64_t until = self.spent() + work
        cdef bint is_whole = True
        self.is_listing = True
        with nogil:
            for kind in range(self.loads.types):
                if is_whole and least[kind] < INFINITY:
                    self.prepare(kind, profits)
                    self.enough = least[kind] - 2 * self.tolerance - 1e-300
                    self.levels[0].end = self.count
                    is_whole = self.search(until, most)
        return is_whole

    cdef void prepare(self, Py_ssize_t kind, const double[::1] profits) noexcept nogil:
        """The entrants, and the first level, for an empty bin of this type."""
        cdef Py_ssize_t item, k, row
        cdef double space = 0
        self.kind = kind
        self.loads.set_type(0, kind)
        self.count = 0
        for item in range(self.n):
            if self.counts[item] and (profits[item] > 0 or self.is_listing) and fits(self.loads, 0, item):
                self.ranking[self.count] = Keyed(-profits[item] / self.size_of(item), item)
                self.count += 1
        sort_by_key(self.ranking, self.count)
        for k in range(self.count):
            item = self.ranking[k].index
            self.entrants[k] = Entrant(profits[item], self.size_of(item), -self.ranking[k].key, 0, item, 0)
            self.entrants[k].most = self.loads.fitting(0, item, self.counts[item])
            self.entrant_of[item] = k
            self.lists[k] = k
            space += LEAST_SIZE * self.entrants[k].most
        for row in range(self.m):
            space += self.scales[row] * self.loads.rooms[row]
        self.levels[0] = Level(0, self.count, 0, 0, space + allowance(space, 4 * (self.count + self.m + 4)), 0)
        self.tolerance = allowance(self.bound(self.levels, self.count), 8 * (self.count + self.m + 4))
        self.effort += 200 + 4 * self.n + (60 + 4 * self.m) * self.count
        if self.m > 1:
            self.adjust_the_scales()

    cdef inline double size_of(self, Py_ssize_t item) noexcept nogil:
        cdef double size = LEAST_SIZE
        cdef Py_ssize_t row
        for row in range(self.m):
            size += self.scales[row] * self.loads.columns[item * self.m + row]
        return size

    cdef void adjust_the_scales(self) noexcept nogil:
        """For the next call. A row counts more if the surrogate's own best choice overfills it."""
        cdef Py_ssize_t k, row
        cdef double space = self.levels[0].space, copies, total = 0
        for row in range(self.m):
            self.fills[row] = 0
        for k in range(self.count):
            copies = min(self.entrants[k].most, max(0, space) / self.entrants[k].size)
            space -= copies * self.entrants[k].size
            for row in range(self.m if copies else 0):
                self.fills[row] += copies * self.loads.columns[self.entrants[k].item * self.m + row]
        for row in range(self.m):
            self.scales[row] *= 1 + STEP * min(1, self.fills[row] / (1.0 + self.loads.rooms[row]) - 1)
            self.scales[row] += 1e-6 / (1.0 + self.loads.rooms[row])
            total += self.scales[row] * (1.0 + self.loads.rooms[row])
        for row in range(self.m):
            self.scales[row] /= total

    cdef double search_from_each(self, double cost, Py_ssize_t most, int64_t work) except -1 nogil:
        """The best pattern that begins with each entrant in turn. Returns a bound on all."""
        cdef Level* root = self.levels
        cdef Py_ssize_t first
        cdef double bound, highest = cost
        cdef bint is_slow, is_halted
        cdef int64_t found_at = self.spent()
        self.best_profit = cost
        for first in range(self.count):
            root.at = first
            bound = self.bound(root, self.count)
            is_slow = self.pricer is not None and self.spent() - found_at > PATIENCE * self.programme_work
            is_halted = self.watch.halted_at(self.spent(), &self.polled_at)
            if bound <= cost or self.found.count >= most or is_slow or is_halted:
                highest = max(highest, bound)
                break
            if self.entrants[first].uses >= MOST_USES:
                continue
            self.enough = cost
            root.end = first + 1
            if self.search(self.spent() + work, INT64_MAX):
                bound = self.enough
            highest = max(highest, bound)
            if self.enough > cost:
                self.best_profit = max(self.best_profit, self.enough)
                found_at = self.spent()
                if self.use_up():  # later searches pass over some entrant, so they bound nothing
                    root.at = first + 1
                    highest = max(highest, self.bound(root, self.count))
                self.found.finish(self.kind, 1)
        self.enough = self.best_profit
        return highest + self.tolerance if highest > self.enough else highest

    cdef bint use_up(self) noexcept nogil:
        """Count the items of the pattern that has just been found. Whether any has had its last use."""
        cdef Entrant* entrant
        cdef Py_ssize_t k
        cdef bint is_any_spent = False
        for k in range(self.found.first, self.found.size):
            entrant = &self.entrants[self.entrant_of[self.found.entries[k].item]]
            entrant.uses += 1
            is_any_spent |= entrant.uses == MOST_USES
        return is_any_spent

    cdef bint search(self, int64_t until, int64_t most_patterns) except -1 nogil:
        """Under the entrants of the first level, up to its end. Whether it finished.

        It does without recursion, since a thread's stack may be as small as 128 kB.
        """
        cdef Level* level = self.levels
        cdef const Entrant* entrant
        cdef bint is_cut_short = False
        while level >= self.levels:
            entrant = &self.entrants[self.lists[level.at]] if level.at < level.end else NULL
            if level.copies:
                self.put(level, entrant, -level.copies if is_cut_short else -1)
                if not level.copies:
                    level.at += 1
                    continue
            elif is_cut_short or not entrant or self.bound(level, self.end_of(level)) <= self.enough:
                level -= 1
                continue
            else:
                self.put(level, entrant, self.loads.fitting(0, entrant.item, entrant.most))
            if self.descend(level, entrant):
                level += 1
            if self.spent() >= until or self.found.count > most_patterns:
                is_cut_short = True
            is_cut_short |= self.watch.halted_at(self.spent(), &self.polled_at)
        return not is_cut_short

    cdef inline Py_ssize_t end_of(self, const Level* level) noexcept nogil:
        """Of its whole list."""
        return self.count if level == self.levels else level.end

    cdef inline void put(self, Level* level, const Entrant* entrant, int64_t copies) noexcept nogil:
        add(self.loads, 0, entrant.item, copies)
        self.inside[entrant.item] += copies
        level.copies += copies
        self.effort += 15 + self.m

    cdef inline double bound(self, const Level* level, Py_ssize_t end) noexcept nogil:
        """Dantzig's, on the entrants from the level's present one on."""
        cdef double bound = level.profit, space = level.space
        cdef const Entrant* entrant
        cdef Py_ssize_t k
        for k in range(level.at, end):
            entrant = &self.entrants[self.lists[k]]
            self.effort += 2
            if entrant.size * entrant.most >= space:
                return bound + entrant.ratio * space
            bound += entrant.profit * entrant.most
            space -= entrant.size * entrant.most
        return bound

    cdef bint descend(self, Level* level, const Entrant* taken) except -1 nogil:
        """Note the pattern as it stands, and make the next level. False if no entrant could lead to a better one."""
        cdef Py_ssize_t k, end = self.end_of(level), listed = end
        cdef double profit = level.profit + level.copies * taken.profit, space = level.space - level.copies * taken.size
        cdef double ratio = -1, smallest = INFINITY
        cdef const Entrant* entrant
        if profit > self.enough:
            self.note(level, profit)
        if space < level.smallest:
            return False
        for k in range(level.at + 1, end):
            entrant = &self.entrants[self.lists[k]]
            if entrant.size > space or entrant.uses >= MOST_USES:
                continue
            if ratio >= 0 and profit + entrant.profit + ratio * (space - entrant.size) <= self.enough:
                continue
            if fits(self.loads, 0, entrant.item):
                if ratio < 0:
                    ratio = entrant.ratio
                    if profit + ratio * space <= self.enough:
                        break
                smallest = min(smallest, entrant.size)
                self.lists[listed] = self.lists[k]
                listed += 1
        self.effort += (k - level.at) * (4 + self.m // 2) if level.at + 1 < end else 0
        level[1] = Level(end, listed, 0, profit, space, smallest)
        return listed > end

    cdef int note(self, const Level* last, double profit) except -1 nogil:
        """In pricing it takes the place of the one before. A listing keeps them all."""
        cdef const Level* level = self.levels
        if self.is_listing and not (self.holds_the_least() if self.least else self.is_maximal()):
            return 0
        self.found.size = self.found.first
        while level <= last:
            self.found.append(self.entrants[self.lists[level.at]].item, level.copies)
            level += 1
        self.effort += 60 * (1 + last - self.levels) if self.is_listing else 10 * (last - self.levels)
        if self.is_listing:
            self.found.finish(self.kind, 1)
        else:
            self.enough = profit
        return 0

    cdef inline bint holds_the_least(self) noexcept nogil:
        return self.loads.capacities[(self.kind + 1) * self.m - 1] - self.loads.rooms[self.m - 1] >= self.least

    cdef bint is_maximal(self) noexcept nogil:
        cdef Py_ssize_t k, item
        for k in range(self.count - 1, -1, -1):
            item = self.entrants[k].item
            self.effort += 2 + self.m // 2
            if self.inside[item] < self.counts[item] and fits(self.loads, 0, item):
                return False
        return True

    cdef double by_programme(self, double cost, int64_t work) except -1 nogil:
        """A bound, and the best pattern if that is worth more than the cost."""
        cdef Py_ssize_t k
        cdef int64_t left, piece
        cdef const Entrant* entrant
        self.pricer.begin(self.loads.rooms[0])
        for k in range(self.count):
            entrant = &self.entrants[k]
            left = entrant.most
            piece = 1
            while left:  # pieces of 1, 2, 4, ... copies reach any count
                piece = min(piece, left)
                self.pricer.offer(entrant.item, entrant.profit, self.loads.columns[entrant.item], piece)
                left -= piece
                piece += min(piece, left)
        cdef int64_t before = self.pricer.work
        cdef double bound = self.pricer.solve(self.tolerance, work)
        self.programme_work = (self.programme_work + self.pricer.work - before) // 2
        if self.pricer.value > cost:
            self.best_profit = max(self.best_profit, self.pricer.value)
            for k in range(self.pricer.count):
                if self.pricer.taken[k]:
                    self.found.append(self.pricer.offers[k].index, self.pricer.offers[k].copies)
            self.found.finish(self.kind, 1)
        return max(bound, self.best_profit)
