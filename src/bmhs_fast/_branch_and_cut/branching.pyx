"""Reliability branching (Achterberg, Koch and Martin, 2005).

A variable is judged by what splitting on it has cost the bound so far: its pseudocosts. While those rest on too few
cases, both of its children are tried for some pivots, which is called strong branching.
"""

cimport cython
from libc.math cimport INFINITY, floor

from bmhs_fast._branch_and_cut.incumbent cimport is_fractional
from bmhs_fast._support.sorting cimport sort_by_key

cdef double LEAST_LOSS = 1e-3  # of the usual one, in a product of two, so that the other child still counts
cdef enum:
    RELIABLE = 4  # cases in each direction
    PATIENCE = 8  # candidates that are tried in vain, before the best so far is taken


@cython.final
cdef class ReliabilityBranching:
    def __init__(self, LinearProgramme lp):
        self.lp = lp
        self.usual_length = 1 + lp.domain.model.size / (1.0 + lp.n)
        lp.memory.resize(&self.pseudocosts, 2 * (lp.n + 1) * sizeof(Pseudocost))
        lp.memory.resize(&self.ranking, (lp.n + 1) * sizeof(Keyed))

    cdef Verdict choose(self, int64_t goal, int64_t trial_work, int64_t pivots) except? Verdict.HOPELESS nogil:
        """Strong branching stops when its work in all reaches `trial_work`. If it rules out a child, the domain is
        NARROWED to the other."""
        cdef Py_ssize_t j, k, count = 0, in_vain = 0
        cdef double down, up, best = -1
        cdef Disjunction split
        for j in range(self.lp.n):
            if is_fractional(self.lp.levels[j]):
                split = self.split_at_level(j)
                self.ranking[count] = Keyed(-self.score(self.expected_loss(split, 0), self.expected_loss(split, 1)), j)
                count += 1
        if count == 0:
            return WHOLE
        sort_by_key(self.ranking, count)
        self.lp.effort += 2 * self.lp.n + 60 * count
        for k in range(count):
            j = self.ranking[k].index
            split = self.split_at_level(j)
            if not self.lp.domain.low[j] <= split.at < self.lp.domain.high[j]:
                return NARROWED
            down = self.expected_loss(split, False)
            up = self.expected_loss(split, True)
            if min(self.pseudocosts[2 * j].count, self.pseudocosts[2 * j + 1].count) < RELIABLE:
                if self.trial_work < trial_work and not self.lp.halted():
                    up = self.try_child(split, True, goal, pivots)
                    down = self.try_child(split, False, goal, pivots) if up < INFINITY else 0
            if down == INFINITY or up == INFINITY:
                return NARROWED if self.narrow(split, down == INFINITY) else HOPELESS
            in_vain += 1
            if self.score(down, up) > best:
                best = self.score(down, up)
                self.split = split
                self.losses[0] = down
                self.losses[1] = up
                in_vain = 0
            if in_vain == PATIENCE:
                break
        return SPLIT

    cdef inline Disjunction split_at_level(self, Py_ssize_t variable) noexcept nogil:
        cdef double whole = floor(self.lp.levels[variable])
        return Disjunction(<int64_t>whole, self.lp.levels[variable] - whole, variable)

    cdef inline double score(self, double down, double up) noexcept nogil:
        cdef const Pseudocost* usual = &self.pseudocosts[2 * self.lp.n]
        cdef double mean = (1e-6 + usual[0].total + usual[1].total) / (1 + usual[0].count + usual[1].count)
        cdef double least = LEAST_LOSS * mean
        return (down + least) * (up + least)

    cdef inline double expected_loss(self, Disjunction split, bint upwards) noexcept nogil:
        cdef const Pseudocost* known = &self.pseudocosts[2 * split.variable + upwards]
        cdef const Pseudocost* usual = &self.pseudocosts[2 * self.lp.n + upwards]
        cdef const Py_ssize_t* column = &self.lp.domain.column_starts[split.variable]
        cdef double unit
        if known.count:
            unit = known.total / known.count
        else:  # a variable in many rows, such as the opening of a site, is likely to matter more
            unit = usual.total / usual.count if usual.count else 1
            unit *= (1 + column[1] - column[0]) / self.usual_length
        return unit * (1 - split.fraction if upwards else split.fraction)

    cdef void learn(self, Disjunction split, bint upwards, double loss) noexcept nogil:
        cdef double distance = 1 - split.fraction if upwards else split.fraction
        cdef Pseudocost* own = &self.pseudocosts[2 * split.variable + upwards]
        cdef Pseudocost* usual = &self.pseudocosts[2 * self.lp.n + upwards]
        if split.fraction > 0 and 0 <= loss < INFINITY:
            own.total += loss / max(1e-3, distance)
            own.count += 1
            usual.total += loss / max(1e-3, distance)
            usual.count += 1

    cdef bint narrow(self, Disjunction split, bint upwards) noexcept nogil:
        """The domain to one child. False at a contradiction."""
        cdef int64_t low = self.lp.domain.low[split.variable], high = self.lp.domain.high[split.variable]
        if upwards:
            low = max(low, split.at + 1)
        else:
            high = min(high, split.at)
        if low > high:
            return False
        self.lp.domain.tighten(split.variable, low, high)
        return self.lp.domain.propagate()

    cdef double try_child(self, Disjunction split, bint upwards, int64_t goal, int64_t pivots) except? -1 nogil:
        """Its loss, which is infinite if it cannot reach the goal."""
        cdef Py_ssize_t mark = self.lp.domain.trail_size
        cdef int64_t began = self.lp.work()
        cdef double loss = INFINITY
        if self.narrow(split, upwards):
            loss = self.lp.try_narrowing(mark, goal, pivots)
        self.lp.domain.undo(mark)
        self.learn(split, upwards, loss)
        self.trial_work += self.lp.work() - began
        return loss
