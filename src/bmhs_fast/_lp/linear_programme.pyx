"""The linear relaxation of a model within a domain's bounds, and what it proves.

The simplex method gets scaled and perturbed numbers, only the rows that have been violated, and a core of the columns.
It only proposes dual values. A bound, or the verdict that nothing fits, is the Lagrangian one at those, computed from
the integers with an allowance for rounding. So numerical trouble can cost a bound its tightness but not its truth, and
so can stopping early.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, frexp, ldexp, sqrt
from libc.stdint cimport INT64_MAX, uint64_t
from libc.string cimport memset

from bmhs_fast._lp.dual_simplex cimport CUT_OFF, FAILED, INFEASIBLE, NONBASIC, PAUSED, SOLVED, UNPLACED, SimplexVariable
from bmhs_fast._lp.row_pool cimport PoolRow, sum_at
from bmhs_fast._lp.sparse cimport reserve
from bmhs_fast._support.rng cimport splitmix
from bmhs_fast._support.rounding_error cimport allowance
from bmhs_fast._support.sorting cimport select_least, sort_by_key

cdef double FIRST_PERTURBATION = 5e-7  # of each cost and of the mean cost; it keeps ties from stalling the method
cdef double TOLERANCE_SHARE = 2e-4  # of the perturbation, for the reduced costs
cdef double LEAST_TOLERANCE = 1e-14  # near their rounding errors
cdef double VIOLATION = 1e-6  # over a row's norm, from which it enters
cdef double ENTER_ALL_FROM = 0.3  # the share of the optional rows that have entered, from which the rest follow
cdef enum:
    FEWEST_OPTIONAL = 100  # rows, below which leaving them out saves less than checking them costs
    MOST_ROUNDS = 40  # of violated rows in one solve; a chain would else take one for each link
    POOL_AGE = 300  # solves for which a cut outside the relaxation is kept
    CORE_PER_ROW = 4  # columns
    SMALLEST_CORE = 600
    FIRST_CORE_TIMES = 3  # as many choices for the first core, since the rows often choose the same columns


cdef inline double power_of_two_near(double number) noexcept nogil:
    """Scaling by it causes no rounding."""
    cdef int exponent
    frexp(number * 0.75, &exponent)
    return ldexp(1, exponent)


@cython.final
cdef class LinearProgramme:
    """It maximises, and its values do not count from the model's floor. The domain's work counts as its own."""

    def __init__(self, Domain domain, Watch watch):
        self.domain = domain
        self.watch = watch
        self.n = domain.n
        self.memory = Memory()
        self.pool = RowPool(domain.model, self.memory)
        self.simplex = DualSimplex(watch, self.memory)
        self.bound = INFINITY
        self.perturbation = FIRST_PERTURBATION
        cdef Py_ssize_t size = (self.n + 1) * 8, j, number, length, valued = 0
        self.memory.resize(&self.units, size)
        self.memory.resize(&self.low, size)
        self.memory.resize(&self.high, size)
        self.memory.resize(&self.levels, size)
        self.memory.resize(&self.reduced, size)
        self.memory.resize(&self.trial_reduced, size)
        cdef double upper, total = 0
        cdef PoolRow* row
        with nogil:
            self.make_room()
            for j in range(self.n):
                upper = domain.model.upper_at[j]
                self.units[j] = power_of_two_near(sqrt(max(1, upper)))  # halfway between whole steps and the range
                self.value_magnitude += fabs(<double>domain.values[j]) * upper
                total += fabs(<double>domain.values[j]) * self.units[j]
                valued += domain.values[j] != 0
                self.simplex.add_column(-domain.values[j], 0, 0)
                length = domain.column_starts[j + 1] - domain.column_starts[j]
                reserve(&self.simplex.columns, j, length)
                self.longest_column = max(self.longest_column, length)
            self.value_scale = power_of_two_near(max(1, total) / max(1, valued))
            self.set_costs()
            for number in range(domain.m):
                row = &self.pool.rows[number]
                row.is_optional = row.low < row.high and (row.length <= 2 or domain.m > self.n)
                self.optional_rows += row.is_optional
            if self.optional_rows < FEWEST_OPTIONAL:
                self.optional_rows = 0
            self.waiting_rows = domain.m
            for number in range(domain.m):
                row = &self.pool.rows[number]
                row.is_optional &= self.optional_rows > 0
                if not row.is_optional:
                    self.enter_row(number)
            self.choose_first_core()
        self.effort += 20000 + 60 * self.n + 20 * domain.m + 4 * domain.model.size

    cdef int make_room(self) except -1 nogil:
        if self.pool.room > self.row_room:
            self.row_room = self.pool.room
            self.memory.resize(&self.row_at, self.row_room * sizeof(int32_t))
            self.memory.resize(&self.multipliers, self.row_room * sizeof(double))
            self.memory.resize(&self.ranking, (self.n + self.row_room) * sizeof(Keyed))
            self.memory.resize(&self.flags, self.n + self.row_room)
        return 0

    cdef int64_t work(self) noexcept nogil:
        return self.domain.work + (self.effort + self.simplex.effort()) // EFFORT_PER_WORK

    cdef bint halted(self) noexcept nogil:
        return self.watch.halted_at(self.work(), &self.polled_at)

    cdef void set_costs(self) noexcept nogil:
        cdef uint64_t state = 0
        cdef double cost, size
        cdef Py_ssize_t j
        for j in range(self.n):
            cost = -self.domain.values[j] * (self.units[j] / self.value_scale)
            size = self.perturbation * (1 + fabs(cost)) * (1 + (splitmix(&state) >> 44) / 1048576.0)
            self.simplex.variables[j].cost = cost + size if cost >= 0 else cost - size
        self.simplex.dual_tolerance = max(LEAST_TOLERANCE, TOLERANCE_SHARE * self.perturbation)
        self.simplex.needs_factors = True

    cdef bint perturb_less(self) noexcept nogil:
        """False if there is no perturbation left."""
        if self.perturbation == 0:
            return False
        self.perturbation = self.perturbation / 30 if self.perturbation > 100 * LEAST_TOLERANCE else 0
        self.set_costs()
        return True

    # Solving.

    cdef Outcome solve(self, double goal, int64_t until) except? Outcome.FAILED nogil:
        """CUT_OFF if it is proven that nothing reaches the goal. It pauses for the watch, or when the work is `until`.

        `bound` is true afterwards in any case. After FAILED, the levels may break rows.
        """
        cdef double cutoff = -goal / self.value_scale
        cdef Py_ssize_t rounds = 0
        cdef bint has_retried = False
        cdef Outcome outcome
        self.follow_domain()
        while True:
            outcome = self.simplex.optimise(cutoff, (until - self.work()) * EFFORT_PER_WORK, INT64_MAX // 2)
            if outcome == INFEASIBLE:
                if self.is_refuted(self.reduced):
                    self.bound = -INFINITY
                    return CUT_OFF
                if self.widen_core(self.reduced):
                    continue
                if not has_retried:
                    has_retried = True
                    self.simplex.needs_factors = True
                    continue
            self.bound = self.bound_at_duals(self.reduced)
            if self.bound < goal:
                return CUT_OFF
            if outcome != PAUSED and self.widen_core(self.reduced):
                continue
            if outcome == CUT_OFF:  # only by the perturbation
                cutoff = INFINITY
                continue
            self.read_levels()
            if outcome != SOLVED:
                return FAILED if outcome == INFEASIBLE else PAUSED
            rounds += 1
            if self.enter_violated_rows(rounds > MOST_ROUNDS):
                continue
            # The solution is nearer to being cut off than to its bound, so the perturbation may hide a proof.
            if goal - self.value > 0.01 + 1e-12 * fabs(goal) and self.perturb_less():
                continue
            return SOLVED

    cdef void follow_domain(self) noexcept nogil:
        cdef const int64_t* low = self.domain.low
        cdef const int64_t* high = self.domain.high
        cdef Py_ssize_t j
        for j in range(self.n):
            if (low[j] != self.low[j]) | (high[j] != self.high[j]):
                self.low[j] = low[j]
                self.high[j] = high[j]
                self.simplex.set_bounds(j, low[j] / self.units[j], high[j] / self.units[j])
        self.effort += 50 + self.n

    cdef void read_levels(self) noexcept nogil:
        cdef double level, value = 0
        cdef Py_ssize_t j
        for j in range(self.n):
            level = self.simplex.variables[j].level * self.units[j]
            if not level >= self.low[j]:
                level = self.low[j]
            self.levels[j] = min(level, self.high[j])
            value += self.levels[j] * self.domain.values[j]
        self.value = value
        self.effort += 2 * self.n

    cdef double try_narrowing(self, Py_ssize_t mark, double goal, int64_t pivots) except? -1 nogil:
        """What the domain's changes since this mark cost the value after so many pivots, which are undone again.

        It is an estimate, unless it is infinite: then it is proven that nothing reaches the goal.
        """
        cdef Py_ssize_t k, j
        self.simplex.begin_trial(pivots)
        for k in range(mark, self.domain.trail_size):
            j = self.domain.trail[k].variable
            self.simplex.set_bounds(j, self.domain.low[j] / self.units[j], self.domain.high[j] / self.units[j])
        cdef Outcome outcome = self.simplex.optimise(-goal / self.value_scale, INT64_MAX // 2, pivots)
        cdef double loss = max(0, (self.simplex.objective - self.simplex.objective_before) * self.value_scale)
        if outcome == INFEASIBLE and self.is_refuted(self.trial_reduced):
            loss = INFINITY
        elif self.simplex.objective * self.value_scale > -goal and self.bound_at_duals(self.trial_reduced) < goal:
            loss = INFINITY
        elif not loss < INFINITY:
            loss = 0
        self.simplex.end_trial()
        return loss

    # Proofs.

    cdef double bound_at_duals(self, double* reduced) noexcept nogil:
        cdef const SimplexVariable* slack
        cdef Py_ssize_t place
        for place in range(self.simplex.m):
            slack = &self.simplex.variables[self.n + place]
            self.multipliers[place] = self.simplex.prices[self.n + place].reduced * self.value_scale
            if slack.position != NONBASIC:
                self.multipliers[place] = 0
        return self.lagrangian(True, reduced)

    cdef bint is_refuted(self, double* reduced) noexcept nogil:
        """Whether the rows, combined as in the tableau row that could not be mended, prove that nothing fits."""
        cdef Py_ssize_t k, position
        memset(self.multipliers, 0, self.simplex.m * sizeof(double))
        for k in range(self.simplex.inverse_row.count):
            position = self.simplex.inverse_row.indices[k]
            self.multipliers[self.simplex.factors.row_at[position]] = (
                -self.simplex.direction * self.simplex.inverse_row.values[position]
            )
        return self.lagrangian(False, reduced) < 0

    cdef double lagrangian(self, bint with_values, double* reduced) noexcept nogil:
        """The most that the values, if they count, and the rows' slack at `multipliers` add up to within the domain.

        Those are first scaled back to the integer rows. One may be positive only against an upper limit, and negative
        only against a lower one.
        """
        cdef const int64_t* low = self.domain.low
        cdef const int64_t* high = self.domain.high
        cdef double bound = 0, dual, term
        cdef double bound_magnitude = 0, reduced_magnitude = with_values * self.value_magnitude
        cdef Py_ssize_t place, j, k, cuts = 0
        cdef const PoolRow* row
        for j in range(self.n):
            reduced[j] = self.domain.values[j] if with_values else 0
        for place in range(self.simplex.m):
            if self.multipliers[place] == 0:
                continue
            row = &self.pool.rows[self.row_at[place]]
            dual = self.multipliers[place] * row.scale
            if not (1e-100 < fabs(dual) < 1e100 and (row.high < row.most if dual > 0 else row.low > row.least)):
                self.multipliers[place] = 0
                continue
            self.multipliers[place] = dual
            term = dual * (row.high if dual > 0 else row.low)
            bound += term
            bound_magnitude += fabs(term)
            reduced_magnitude += fabs(dual) * (<double>row.most - <double>row.least)
            for k in range(row.length):
                reduced[row.variables[k]] -= dual * row.amounts[k]
            cuts += self.row_at[place] >= self.domain.m
            self.effort += 10 + row.length
        for j in range(self.n):
            term = reduced[j] * (high[j] if reduced[j] > 0 else low[j])
            bound += term
            bound_magnitude += fabs(term)
        self.effort += 50 + 2 * self.n + 2 * self.simplex.m
        # The errors of the reduced costs count once for the bound, and once for any one of them.
        cdef double error = 2 * allowance(reduced_magnitude, self.longest_column + cuts + 4)
        return bound + (error + allowance(bound_magnitude + error, self.n + self.simplex.m + 4))

    # The core of the columns.

    cdef int choose_first_core(self) except -1 nogil:
        """The columns that start at their upper bound, and for each row those that cost least for each entry."""
        cdef Py_ssize_t size = max(<Py_ssize_t>SMALLEST_CORE, CORE_PER_ROW * self.simplex.m), place, j, k, each
        cdef const PoolRow* row
        if self.n < 2 * size or not self.simplex.m:
            return 0
        each = FIRST_CORE_TIMES * size // self.simplex.m
        self.has_core = True
        for j in range(self.n):
            self.simplex.variables[j].in_core = self.domain.values[j] > 0 or not self.simplex.columns.spans[j].length
        for place in range(self.simplex.m):
            row = &self.pool.rows[self.row_at[place]]
            for k in range(row.length):
                j = row.variables[k]
                self.ranking[k].index = j
                self.ranking[k].key = fabs(self.simplex.variables[j].cost) / (
                    self.domain.column_starts[j + 1] - self.domain.column_starts[j]
                )
            select_least(self.ranking, row.length, each)
            for k in range(min(each, row.length)):
                self.simplex.variables[self.ranking[k].index].in_core = True
        self.effort += 12 * self.domain.model.size
        return 0

    cdef int choose_core(self) except -1 nogil:
        """After a solve: the open columns of least reduced cost, if those are much fewer than all."""
        cdef Py_ssize_t size = max(<Py_ssize_t>SMALLEST_CORE, CORE_PER_ROW * self.simplex.m), count = 0, j, k
        for j in range(self.n):
            self.simplex.variables[j].in_core = True
            if self.low[j] < self.high[j] and self.simplex.variables[j].position == NONBASIC:
                self.ranking[count] = Keyed(fabs(self.reduced[j]), j)
                count += 1
        self.has_core = count > 2 * size
        if self.has_core:
            select_least(self.ranking, count, size)
            for k in range(size, count):
                self.simplex.variables[self.ranking[k].index].in_core = False
        self.simplex.needs_pricing = True
        self.effort += 15 * self.n
        return 0

    cdef bint widen_core(self, const double* reduced) noexcept nogil:
        """By the columns that are at the wrong bound for these reduced costs. False if there are none."""
        cdef Py_ssize_t j
        cdef SimplexVariable* one
        cdef bint has_joined = False
        if not self.has_core:
            return False
        for j in range(self.n):
            if self.low[j] < self.high[j]:
                one = &self.simplex.variables[j]
                if not one.in_core and reduced[j] != 0 and (reduced[j] > 0) == (one.level == one.lower):
                    self.simplex.join_core(j)
                    has_joined = True
        self.effort += 2 * self.n
        return has_joined

    # The rows.

    cdef int enter_row(self, Py_ssize_t number) except -1 nogil:
        cdef PoolRow* row = &self.pool.rows[number]
        cdef double largest = 1
        cdef Py_ssize_t k, j
        self.make_room()
        for k in range(row.length):
            largest = max(largest, fabs(<double>row.amounts[k]) * self.units[row.variables[k]])
        row.scale = 1 / power_of_two_near(largest)
        # A side without a limit gets one that the sum cannot reach.
        cdef double lower = row.low * row.scale if row.low > row.least else row.least * row.scale - 1
        cdef double upper = row.high * row.scale if row.high < row.most else row.most * row.scale + 1
        row.place = self.simplex.add_row(lower, upper, row.length)
        row.age = 0
        self.row_at[row.place] = number
        for k in range(row.length):
            j = row.variables[k]
            self.simplex.add_entry(row.place, j, row.amounts[k] * row.scale * self.units[j])
        self.waiting_rows -= number < self.domain.m
        return 0

    cdef bint enter_violated_rows(self, bint all_of_them) except -1 nogil:
        """False if there are none. Pairs are many, so only those enter that bring a further variable."""
        cdef Py_ssize_t first = 0 if self.waiting_rows else self.domain.m, count = 0, number, k
        cdef double total, violation
        cdef PoolRow* row
        self.make_room()
        for number in range(first, self.pool.count):
            row = &self.pool.rows[number]
            if row.place >= 0 or row.length == 0:
                continue
            total = sum_at(row, self.levels)
            violation = max(total - row.high, row.low - total)
            self.effort += 4 + row.length
            if violation > VIOLATION * row.norm:
                self.ranking[count] = Keyed(-violation / row.norm, number)
                count += 1
            elif number >= self.domain.m:
                row.age += 1
                if row.age > POOL_AGE:
                    self.pool.delete_cut(number)
        self.effort += 2 * (self.pool.count - first) + 60 * count
        if not count:
            return False
        sort_by_key(self.ranking, count)
        memset(self.flags, 0, self.n)
        for k in range(count):
            row = &self.pool.rows[self.ranking[k].index]
            if row.length == 2:
                if self.flags[row.variables[0]] and self.flags[row.variables[1]]:
                    continue
                self.flags[row.variables[0]] = True
                self.flags[row.variables[1]] = True
            self.enter_row(self.ranking[k].index)
        all_of_them &= self.waiting_rows < 4 * self.n
        if all_of_them or self.waiting_rows < (1 - ENTER_ALL_FROM) * self.optional_rows:
            for number in range(self.domain.m):
                self.pool.rows[number].is_optional = False
                if self.pool.rows[number].place < 0:
                    self.enter_row(number)
            self.optional_rows = 0
        return True

    cdef void age_rows(self) noexcept nogil:
        cdef Py_ssize_t place
        cdef PoolRow* row
        for place in range(self.simplex.m):
            row = &self.pool.rows[self.row_at[place]]
            row.age = 0 if self.simplex.variables[self.n + place].position == NONBASIC else row.age + 1
        self.effort += 2 * self.simplex.m

    cdef int drop_rows(self, int32_t age) except -1 nogil:
        """The optional ones that have been slack for so many solves go back to the pool, and deleted cuts go too."""
        cdef Py_ssize_t place, number, kept = 0
        cdef bint is_slack
        cdef PoolRow* row
        memset(self.flags, 0, self.n)
        for place in range(self.simplex.m):
            number = self.row_at[place]
            row = &self.pool.rows[number]
            is_slack = self.simplex.variables[self.n + place].position != NONBASIC
            self.flags[self.n + place] = row.is_optional and (row.length == 0 or (is_slack and row.age >= age))
            if self.flags[self.n + place]:
                row.place = -1
                row.age = 0
                self.waiting_rows += number < self.domain.m
            else:
                row.place = kept
                self.row_at[kept] = number
                kept += 1
        self.effort += 3 * self.simplex.m
        return self.simplex.remove(self.flags) if kept < self.simplex.m else 0

    # Warm starts.

    cdef Py_ssize_t save_basis(self, BasisEntry* entries) noexcept nogil:
        """Returns their number, which is at most twice that of the rows."""
        cdef Py_ssize_t j, count = 0
        cdef const SimplexVariable* one
        for j in range(self.simplex.count):
            one = &self.simplex.variables[j]
            if (one.position == NONBASIC) == (j >= self.n):
                entries[count].index = j if j < self.n else self.n + self.row_at[j - self.n]
                entries[count].weight = min(1e30, one.weight)
                count += 1
        self.effort += 2 * self.simplex.count
        return count

    cdef int load_basis(self, const BasisEntry* entries, Py_ssize_t count) except -1 nogil:
        """It need not fit any more: the factorisation mends it."""
        cdef Py_ssize_t j, k
        cdef PoolRow* row
        for j in range(self.simplex.count):
            self.simplex.variables[j].position = NONBASIC if j < self.n else UNPLACED
        self.simplex.needs_factors = True
        for k in range(count):
            j = entries[k].index
            if j < self.n:
                self.simplex.variables[j].position = UNPLACED
                self.simplex.variables[j].weight = entries[k].weight
                continue
            row = &self.pool.rows[j - self.n]
            if row.length:
                if row.place < 0:
                    self.enter_row(j - self.n)
                self.simplex.variables[self.n + row.place].position = NONBASIC
        self.effort += self.simplex.count + 4 * count
        return 0

    # For Python.

    @property
    def work_done(self):
        return self.work()

    @property
    def infeasible_count(self):
        """Of the basic variables, after a pause."""
        cdef Py_ssize_t position, count = 0
        for position in range(self.simplex.factors.size):
            count += self.simplex.merits[position] > 0
        return count

    @property
    def bytes_used(self):
        return self.memory.used

    @property
    def pivots(self):
        return self.simplex.pivots

    def optimise(self, int64_t work, double goal=-INFINITY):
        """For about so much more work. Whether it has ended, with the optimum or with a bound below the goal."""
        cdef Outcome outcome
        with nogil:
            outcome = self.solve(goal, self.work() + work)
        return outcome != PAUSED

    def narrow_the_core(self):
        self.choose_core()

    def drop_slack_rows(self, int32_t age):
        """Those that were slack at so many calls before."""
        self.age_rows()
        self.drop_rows(age + 1)

    def entries_of_cuts(self, Py_ssize_t longest):
        """Of those in the relaxation that have more than so many."""
        cdef Py_ssize_t number, entries = 0
        for number in range(self.domain.m, self.pool.count):
            if self.pool.rows[number].length > longest and self.pool.rows[number].place >= 0:
                entries += self.pool.rows[number].length
        return entries

    def delete_cuts(self, Py_ssize_t longest):
        """Those with more entries."""
        cdef Py_ssize_t number
        for number in range(self.domain.m, self.pool.count):
            if self.pool.rows[number].length > longest:
                self.pool.delete_cut(number)
        self.drop_rows(1)

    def sharpen(self):
        """Do without the perturbation from here on."""
        while self.perturb_less():
            pass

    @property
    def solution(self):
        return np.array(<double[:self.n + 1]>self.levels)[:self.n]

    @property
    def reduced_costs(self):
        return np.array(<double[:self.n + 1]>self.reduced)[:self.n]

    @property
    def duals(self):
        """Of a unit in each of the model's rows."""
        result = np.zeros(self.domain.m + 1)
        cdef double[::1] duals = result
        cdef Py_ssize_t place
        self.bound_at_duals(self.trial_reduced)
        for place in range(self.simplex.m):
            duals[min(self.domain.m, self.row_at[place])] = self.multipliers[place]
        return result[:self.domain.m]
