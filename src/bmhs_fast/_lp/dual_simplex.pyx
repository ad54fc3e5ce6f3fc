"""The revised dual simplex method for sparse rows, with steepest edge and bound flipping, after Koberstein (2005).

It minimises the cost subject to `rows @ x + slacks = 0`. Every variable has two finite bounds. So any basis is dual
feasible once each nonbasic variable is at the bound that its reduced cost favours, and there is no first phase. Rows,
columns and bounds may all change between two calls.

Only the variables of the core can enter. This works in floating point and proves nothing: `linear_programme` does that.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX
from libc.string cimport memcpy

from bmhs_fast._lp.ratio_test cimport drop_the_unreachable, pass_breakpoints, stable_choice
from bmhs_fast._lp.sparse cimport (
    Extent, add_list, add_to, append, clear_listed, clear_lists, put, reserve, resize_vector,
)
from bmhs_fast._support.compat cimport bit, holds, lowest_bit, toggle

# The caller scales entries and costs to about 1.
cdef double PRIMAL_TOLERANCE = 1e-8
cdef double RELATIVE_TOLERANCE = 1e-13  # of a level, for wide ranges
cdef double SMALLEST_PIVOT = 1e-8
cdef double DISAGREEMENT = 1e-7  # between the pivot by its row and by its column, beyond which the factors are worn
cdef double LEAST_WEIGHT = 1e-4
cdef double WORTH_DROPPING = 0.3  # the share of the priced variables that must be fixed before they are taken out
cdef enum:
    POLL_EFFORT = 300000
    FIRST_CROWD = 48  # breakpoints, at which it pays to find how far the step can go at most


@cython.final
cdef class DualSimplex:
    """Effort counts in steps of about a nanosecond."""

    def __init__(self, Watch watch, Memory memory=None):
        memory = memory or Memory()
        self.memory = memory
        self.watch = watch
        self.factors = Factors(memory, watch)
        self.dual_tolerance = 1e-10
        self.needs_factors = True
        self.needs_pricing = True
        clear_lists(&self.columns, memory, 0)
        clear_lists(&self.priced_rows, memory, 0)
        resize_vector(&self.tableau_row, memory, 0)

    cdef int64_t effort(self) noexcept nogil:
        return self.own_effort + self.factors.effort

    # Changing the problem.

    cdef Py_ssize_t add_column(self, double cost, double lower, double upper) except -1 nogil:
        """Without entries, in the core. Returns its variable."""
        if self.count == self.variable_room:
            self.variable_room += self.variable_room // 3 + 64
            self.memory.resize(&self.variables, self.variable_room * sizeof(SimplexVariable))
            self.memory.resize(&self.prices, self.variable_room * sizeof(Price))
            self.memory.resize(&self.slack_of, self.variable_room * sizeof(int32_t))
            self.memory.resize(&self.priced, self.variable_room * sizeof(int32_t))
            self.memory.resize(&self.breakpoints, self.variable_room * sizeof(DualBreakpoint))
            resize_vector(&self.tableau_row, self.memory, self.variable_room)
        add_list(&self.columns, 0)
        self.variables[self.count] = SimplexVariable(lower, lower, upper, cost, 1, NONBASIC, -1, True, False)
        self.prices[self.count] = Price(cost, 0)
        self.count += 1
        self.needs_factors = True
        self.needs_pricing = True
        return self.count - 1

    cdef Py_ssize_t add_row(self, double lower, double upper, Py_ssize_t length) except -1 nogil:
        """With a basic slack, and room for so many entries. Returns its number."""
        cdef bint needed_pricing = self.needs_pricing
        cdef Py_ssize_t slack = self.add_column(0, -upper, -lower)
        self.needs_pricing = needed_pricing
        self.variables[slack].position = UNPLACED
        self.variables[slack].row = self.m
        self.slack_of[self.m] = slack
        if not self.needs_pricing:
            self.variables[slack].is_priced = True
            self.priced[self.priced_count] = slack
            self.priced_count += 1
            add_list(&self.priced_rows, length + 1)
        reserve(&self.columns, slack, 1)
        self.add_entry(self.m, slack, 1)
        self.m += 1
        return self.m - 1

    cdef int add_entry(self, Py_ssize_t row, Py_ssize_t variable, double entry) except -1 nogil:
        """To a row or a column that has just been added."""
        append(&self.columns, variable, row, entry)
        if self.variables[variable].is_priced and not self.needs_pricing:
            append(&self.priced_rows, row, variable, entry)
        self.own_effort += 8
        return 0

    cdef int remove(self, const uint8_t* is_going) except -1 nogil:
        """These variables, and the rows of those that are slacks. The others keep their order."""
        cdef int32_t* new_row = self.priced
        cdef Py_ssize_t count = 0, m = 0, j, k
        cdef Extent span
        for k in range(self.m):
            new_row[k] = -1 if is_going[self.slack_of[k]] else m
            m += new_row[k] >= 0
        for j in range(self.count):
            if is_going[j]:
                continue
            span = self.columns.spans[j]
            self.columns.spans[count] = Extent(span.start, 0, span.room)
            for k in range(span.start, span.start + span.length):
                if new_row[self.columns.indices[k]] >= 0:
                    put(&self.columns, count, new_row[self.columns.indices[k]], self.columns.values[k])
            self.own_effort += 6 + 2 * span.length
            self.variables[count] = self.variables[j]
            self.prices[count] = self.prices[j]
            if self.variables[count].row >= 0:
                self.variables[count].row = new_row[self.variables[count].row]
                self.slack_of[self.variables[count].row] = count
            count += 1
        self.count = count
        self.columns.count = count
        self.m = m
        self.needs_factors = True
        self.needs_pricing = True
        return 0

    cdef void set_bounds(self, Py_ssize_t variable, double lower, double upper) noexcept nogil:
        cdef SimplexVariable* one = self.changing(variable)
        one.lower = lower
        one.upper = upper
        if lower < upper and one.in_core and not one.is_priced:
            self.needs_pricing = True
        if one.position == NONBASIC:
            self.place(variable)
        elif not self.needs_factors:
            self.rate(one.position)
        self.own_effort += 10

    cdef void join_core(self, Py_ssize_t variable) noexcept nogil:
        self.variables[variable].in_core = True
        self.needs_pricing = True

    # Trials, which are undone.

    cdef int begin_trial(self, Py_ssize_t pivots) except -1 nogil:
        """Bounds may only narrow in it, and it has so many pivots at least."""
        if self.factors.size + pivots >= self.factors.most_size:
            self.needs_factors = True
        self.prepare()
        self.memory.resize(&self.saved, self.variable_room * sizeof(Saved))
        self.memory.resize(&self.is_saved, (self.variable_room // 64 + 1) * sizeof(uint64_t))
        self.memory.resize(&self.saved_prices, self.variable_room * sizeof(Price))
        memcpy(self.saved_prices, self.prices, self.count * sizeof(Price))
        self.is_trial = True
        self.size_before = self.factors.size
        self.objective_before = self.objective
        return 0

    cdef inline SimplexVariable* changing(self, Py_ssize_t variable) noexcept nogil:
        """A variable that is about to change."""
        if self.is_trial and not holds(self.is_saved, variable):
            toggle(self.is_saved, variable)
            self.saved[self.saved_count] = Saved(variable, self.variables[variable])
            self.saved_count += 1
        return &self.variables[variable]

    cdef void end_trial(self) noexcept nogil:
        cdef Py_ssize_t k, j, position
        while self.factors.size > self.size_before:
            self.factors.undo_replacement()
            self.merits[self.factors.size] = 0
            self.best_merits[self.factors.size >> 6] = -1
        for k in range(self.saved_count):
            j = self.saved[k].index
            self.variables[j] = self.saved[k].variable
            toggle(self.is_saved, j)
            position = self.variables[j].position
            if position >= 0:
                self.basic[position] = j
                self.rate(position)
        memcpy(self.prices, self.saved_prices, self.count * sizeof(Price))
        self.own_effort += 8 * self.saved_count + self.count
        self.saved_count = 0
        self.objective = self.objective_before
        self.is_trial = False

    # Levels.

    cdef inline void place(self, Py_ssize_t variable) noexcept nogil:
        """A nonbasic variable at the bound that its reduced cost favours, or else at the nearer."""
        cdef SimplexVariable* one = &self.variables[variable]
        cdef Price* price = &self.prices[variable]
        cdef bint is_low = price.reduced > 0
        if fabs(price.reduced) <= 10 * self.dual_tolerance:
            is_low = one.level - one.lower <= one.upper - one.level
        price.heading = 0
        if one.is_priced and one.lower < one.upper:
            price.heading = 1 if is_low else -1
        self.move(variable, one.lower if is_low else one.upper)

    cdef inline void move(self, Py_ssize_t variable, double level) noexcept nogil:
        """A nonbasic variable. The basic ones follow in `apply_shift`."""
        cdef SimplexVariable* one = &self.variables[variable]
        cdef double change = level - one.level
        one.level = level
        if change != 0 and not self.needs_factors:
            self.objective += one.cost * change
            self.add_column_to(&self.shift, variable, change)
            self.has_shift = True

    cdef inline void add_column_to(self, Vector* vector, Py_ssize_t variable, double multiple) noexcept nogil:
        cdef Extent span = self.columns.spans[variable]
        cdef const int32_t* position_of = self.factors.elimination.step_of_row
        cdef Py_ssize_t k
        for k in range(span.start, span.start + span.length):
            add_to(vector, position_of[self.columns.indices[k]], multiple * self.columns.values[k])
        self.own_effort += 8 + 2 * span.length

    cdef int apply_shift(self) except -1 nogil:
        cdef Py_ssize_t k, position
        cdef SimplexVariable* one
        self.factors.solve(&self.shift, False)
        for k in range(self.shift.count):
            position = self.shift.indices[k]
            one = self.changing(self.basic[position])
            one.level -= self.shift.values[position]
            self.objective -= one.cost * self.shift.values[position]
            self.rate(position)
        self.own_effort += 7 * self.shift.count
        clear_listed(&self.shift)
        self.has_shift = False
        return 0

    cdef inline void rate(self, Py_ssize_t position) noexcept nogil:
        """How steeply the objective rises if its variable leaves."""
        cdef const SimplexVariable* one = &self.variables[self.basic[position]]
        cdef double infeasibility = max(one.lower - one.level, one.level - one.upper)
        cdef bint is_infeasible = infeasibility > PRIMAL_TOLERANCE + RELATIVE_TOLERANCE * fabs(one.level)
        self.merits[position] = is_infeasible * (infeasibility * infeasibility / one.weight)
        self.best_merits[position >> 6] = -1

    # Starting afresh from the basis.

    cdef int prepare(self) except -1 nogil:
        """Bring the factors, the reduced costs and the levels up to date."""
        cdef int64_t before = self.effort()
        cdef bint is_fresh = self.needs_factors
        if self.needs_factors:
            self.factorise()
        if self.needs_pricing:
            self.choose_priced()
        if is_fresh or self.needs_pricing:
            self.compute_reduced_costs()
        self.needs_pricing = False
        if is_fresh:
            self.compute_levels()
            self.refresh_effort = self.effort() - before
            self.effort_on_updates = 0
        elif self.has_shift:
            self.apply_shift()
        return 0

    cdef int factorise(self) except -1 nogil:
        """Dependent columns leave the basis, and slacks fill it up."""
        cdef SparseLists* basis = &self.factors.elimination.columns
        cdef int32_t* members = self.tableau_row.indices
        cdef Py_ssize_t j, k, position, fixed = 0
        cdef SimplexVariable* one
        cdef Extent span
        clear_lists(basis, self.memory, 0)
        for j in range(self.count):
            one = &self.variables[j]
            if one.position == NONBASIC:
                if one.is_priced and one.row < 0 and one.lower == one.upper:
                    fixed += 1
                continue
            self.needs_pricing |= not one.is_priced
            one.in_core = True
            members[basis.count] = j
            span = self.columns.spans[j]
            add_list(basis, span.length)
            for k in range(span.start, span.start + span.length):
                put(basis, basis.count - 1, self.columns.indices[k], self.columns.values[k])
        self.needs_pricing |= fixed > WORTH_DROPPING * self.priced_count
        self.factors.factorise(self.m)
        if self.factors.room > self.position_room:
            self.position_room = self.factors.room
            self.memory.resize(&self.basic, self.position_room * sizeof(int32_t))
            self.memory.resize(&self.merits, (self.position_room + 64) * sizeof(double))
            self.memory.resize(&self.best_merits, (self.position_room // 64 + 1) * sizeof(double))
            resize_vector(&self.inverse_row, self.memory, self.position_room)
            resize_vector(&self.column, self.memory, self.position_room)
            resize_vector(&self.projection, self.memory, self.position_room)
            resize_vector(&self.shift, self.memory, self.position_room)
        for k in range(basis.count):
            position = self.factors.elimination.step_of_column[k]
            self.variables[members[k]].position = position
            if position >= 0:
                self.basic[position] = members[k]
        for position in range(self.factors.elimination.rank, self.m):
            self.basic[position] = self.slack_of[self.factors.row_at[position]]
            self.variables[self.basic[position]].position = position
        self.own_effort += 2 * self.count
        return 0

    cdef int choose_priced(self) except -1 nogil:
        """The core, but for its fixed columns. A fixed slack stays, since its reduced cost is its row's dual value."""
        cdef Py_ssize_t j, k, row
        cdef int32_t* lengths = self.tableau_row.indices
        cdef SimplexVariable* one
        cdef Extent span
        for row in range(self.m):
            lengths[row] = 0
        self.priced_count = 0
        for j in range(self.count):
            one = &self.variables[j]
            one.is_priced = one.row >= 0 or one.position != NONBASIC or (one.in_core and one.lower < one.upper)
            self.prices[j].heading = 0
            if one.is_priced:
                self.priced[self.priced_count] = j
                self.priced_count += 1
                span = self.columns.spans[j]
                for k in range(span.start, span.start + span.length):
                    lengths[self.columns.indices[k]] += 1
        clear_lists(&self.priced_rows, self.memory, 0)
        for row in range(self.m):
            add_list(&self.priced_rows, lengths[row])
        for j in range(self.priced_count):
            span = self.columns.spans[self.priced[j]]
            for k in range(span.start, span.start + span.length):
                put(&self.priced_rows, self.columns.indices[k], self.priced[j], self.columns.values[k])
        self.own_effort += 3 * self.count + 10 * self.priced_count + 4 * self.priced_rows.used
        return 0

    cdef int compute_reduced_costs(self) except -1 nogil:
        cdef Py_ssize_t position, k, j
        cdef SimplexVariable* one
        clear_listed(&self.inverse_row)
        cdef bint was_dense = self.inverse_row.is_dense
        self.inverse_row.is_dense = True
        for position in range(self.factors.size):
            if self.factors.inverses[position] != 0:
                self.inverse_row.values[position] = self.variables[self.basic[position]].cost
        self.factors.solve_transposed(&self.inverse_row, False)
        self.inverse_row.is_dense = was_dense
        self.find_tableau_row()
        for k in range(self.priced_count):
            j = self.priced[k]
            one = &self.variables[j]
            if one.position == NONBASIC:
                self.prices[j].reduced = one.cost - self.tableau_row.values[j]
                self.place(j)
            else:
                self.prices[j] = Price(0, 0)
        clear_listed(&self.tableau_row)
        self.own_effort += 6 * self.priced_count
        return 0

    cdef int compute_levels(self) except -1 nogil:
        cdef Py_ssize_t j, position
        cdef SimplexVariable* one
        self.objective = 0
        for position in range(self.position_room):
            self.shift.values[position] = 0
            self.merits[position] = 0
            self.best_merits[position >> 6] = -1
            self.shift.marks[position >> 6] = 0
        for j in range(self.count):
            one = &self.variables[j]
            if one.position != NONBASIC:
                one.level = 0
                self.rate(one.position)
                continue
            if one.level != one.lower and one.level != one.upper:  # it has left the basis
                self.place(j)
            if one.level != 0:
                self.objective += one.cost * one.level
                self.add_column_to(&self.shift, j, one.level)
        self.needs_factors = False
        self.own_effort += 3 * self.count + self.position_room
        return self.apply_shift()

    # Pivoting.

    cdef Outcome optimise(self, double cutoff, int64_t most_effort, int64_t most_pivots) except? FAILED nogil:
        """Until the objective passes the cutoff. It pauses for the watch, or after so much effort or so many pivots."""
        cdef int64_t last_effort = self.effort() + most_effort
        cdef int64_t last_pivot = self.pivots + most_pivots
        cdef Outcome outcome
        while True:
            self.prepare()
            self.leaving = self.choose_leaving()
            if self.leaving < 0:
                return SOLVED
            if self.objective > cutoff:
                return CUT_OFF
            if self.pivots >= last_pivot or self.effort() >= last_effort:
                return PAUSED
            if self.effort() > self.polled_at + POLL_EFFORT:
                self.polled_at = self.effort()
                if self.watch.halted():
                    return PAUSED
            # A pivot's solves pass over the updates about twice. Once that has cost a refresh, the next one pays.
            self.effort_on_updates += 0 if self.is_trial else 2 * self.factors.update_entries
            outcome = FAILED
            if self.factors.size < self.factors.most_size:
                if self.is_trial or self.effort_on_updates <= self.refresh_effort:
                    outcome = self.pivot()
            if outcome == INFEASIBLE:
                return outcome
            if outcome != SOLVED:
                if self.is_trial:
                    return PAUSED
                self.needs_factors = True

    cdef Py_ssize_t choose_leaving(self) noexcept nogil:
        """The position of the highest merit, or -1 if all basic variables are within their bounds."""
        cdef Py_ssize_t block, k, best_block = -1, blocks = (self.factors.size + 63) // 64
        cdef double best = 0, even, odd
        cdef const double* merits
        for block in range(blocks):
            if self.best_merits[block] < 0:
                merits = self.merits + 64 * block
                even = 0
                odd = 0
                for k in range(0, min(64, self.factors.size - 64 * block), 2):
                    even = max(even, merits[k])
                    odd = max(odd, merits[k + 1])
                self.best_merits[block] = max(even, odd)
                self.own_effort += 25
            if self.best_merits[block] > best:
                best = self.best_merits[block]
                best_block = block
        self.own_effort += blocks
        if best_block < 0:
            return -1
        k = 64 * best_block
        while self.merits[k] != best:
            k += 1
        return k

    cdef int find_inverse_row(self, Py_ssize_t position, bint is_leaving) except -1 nogil:
        clear_listed(&self.inverse_row)
        add_to(&self.inverse_row, position, 1)
        return self.factors.solve_transposed(&self.inverse_row, is_leaving)

    cdef void find_tableau_row(self) noexcept nogil:
        """The priced rows, added up with the multiples in `inverse_row`."""
        cdef Py_ssize_t at, k, word, j, entries = 0, count = 0
        cdef double* values = self.tableau_row.values
        cdef uint64_t* marks = self.tableau_row.marks
        cdef int32_t* listed = self.tableau_row.indices
        cdef const int32_t* indices = self.priced_rows.indices
        cdef const double* amounts = self.priced_rows.values
        cdef double multiple
        cdef Extent span
        for at in range(self.inverse_row.count):
            entries += self.priced_rows.spans[self.factors.row_at[self.inverse_row.indices[at]]].length
        cdef bint is_dense = 3 * entries > self.priced_count
        for at in range(self.inverse_row.count):
            multiple = self.inverse_row.values[self.inverse_row.indices[at]]
            span = self.priced_rows.spans[self.factors.row_at[self.inverse_row.indices[at]]]
            for k in range(span.start, span.start + span.length):
                values[indices[k]] += multiple * amounts[k]
                if not is_dense:
                    marks[indices[k] >> 6] |= bit(indices[k])
        if is_dense:
            for k in range(self.priced_count):
                j = self.priced[k]
                listed[count] = j
                count += values[j] != 0
            self.own_effort += entries + self.priced_count
        else:
            for word in range(self.count // 64 + 1):
                while marks[word]:
                    listed[count] = 64 * word + lowest_bit(marks[word])
                    count += 1
                    marks[word] &= marks[word] - 1
            self.own_effort += 3 * entries + self.count // 64
        self.tableau_row.count = count
        self.own_effort += 8 * self.inverse_row.count

    cdef Py_ssize_t choose_entering(self, double infeasibility, Py_ssize_t* flips) noexcept nogil:
        """-1 if all flips together mend too little. The variables that must flip are the first `flips` breakpoints."""
        cdef DualBreakpoint* points = self.breakpoints
        cdef Py_ssize_t k, j, count = 0, crowded = FIRST_CROWD
        cdef double longest = 1e100, pivot, distance, relief
        cdef const Price* prices = self.prices
        cdef const int32_t* listed = self.tableau_row.indices
        cdef const double* entries = self.tableau_row.values
        cdef double direction = self.direction
        infeasibility -= PRIMAL_TOLERANCE / 2
        for k in range(self.tableau_row.count):
            j = listed[k]
            pivot = entries[j] * direction * prices[j].heading
            distance = prices[j].reduced * prices[j].heading
            if min(pivot - SMALLEST_PIVOT, longest * pivot - distance) > 0:  # one branch, which is seldom taken
                distance = max(0, distance)
                relief = pivot * (self.variables[j].upper - self.variables[j].lower)
                points[count] = DualBreakpoint(distance / pivot, pivot, relief, j)
                count += 1
                if relief >= infeasibility:  # no step can pass it
                    longest = min(longest, (distance + self.dual_tolerance) / pivot)
                elif count >= crowded:
                    count = drop_the_unreachable(points, count, infeasibility, &longest, self.dual_tolerance)
                    crowded = 2 * count + FIRST_CROWD
        self.own_effort += 2 * self.tableau_row.count + 40 * count
        cdef Py_ssize_t passed = pass_breakpoints(points, count, infeasibility)
        if passed == count:
            return -1
        cdef DualBreakpoint chosen = points[stable_choice(points, count, passed, self.dual_tolerance)]
        flips[0] = 0
        for k in range(passed):
            if points[k].ratio <= chosen.ratio and points[k].variable != chosen.variable:
                points[flips[0]] = points[k]
                flips[0] += 1
        return chosen.variable

    cdef Outcome pivot(self) except? FAILED nogil:
        """SOLVED if it was made, and PAUSED if the factors must be renewed first."""
        cdef SimplexVariable* leaving = self.changing(self.basic[self.leaving])
        cdef SimplexVariable* one
        cdef Py_ssize_t k, j, flips = 0
        cdef bint is_worn = self.factors.size > self.m
        self.direction = 1 if leaving.level > leaving.upper else -1
        self.find_inverse_row(self.leaving, True)
        self.find_tableau_row()
        cdef double infeasibility = max(leaving.lower - leaving.level, leaving.level - leaving.upper)
        cdef Py_ssize_t entering = self.choose_entering(infeasibility, &flips)
        if entering < 0:
            clear_listed(&self.tableau_row)
            return INFEASIBLE
        self.add_column_to(&self.column, entering, 1)
        self.factors.solve(&self.column, True)
        cdef double by_row = self.tableau_row.values[entering]
        cdef double disagreement = fabs(self.column.values[self.leaving] - by_row) / fabs(by_row)
        if not disagreement < (DISAGREEMENT if is_worn else 0.5):
            clear_listed(&self.tableau_row)
            clear_listed(&self.column)
            return PAUSED if is_worn else INFEASIBLE
        self.update_reduced_costs(entering)
        for k in range(flips):
            j = self.breakpoints[k].variable
            one = self.changing(j)
            self.prices[j].heading *= -1
            self.move(j, one.lower if self.prices[j].heading > 0 else one.upper)
        if self.has_shift:
            self.apply_shift()
        self.exchange(entering)
        self.pivots += 1
        self.own_effort += 150
        return SOLVED

    cdef void update_reduced_costs(self, Py_ssize_t entering) noexcept nogil:
        """Those of the basic variables stay zero, since their entries are, but for the leaving one's 1."""
        cdef Price* prices = self.prices
        cdef double* entries = self.tableau_row.values
        cdef const int32_t* listed = self.tableau_row.indices
        cdef double step = 0
        cdef Py_ssize_t k
        if prices[entering].reduced * prices[entering].heading > 0:
            step = prices[entering].reduced / entries[entering]
        for k in range(self.tableau_row.count):
            prices[listed[k]].reduced -= step * entries[listed[k]]
            entries[listed[k]] = 0
        self.own_effort += self.tableau_row.count
        self.tableau_row.count = 0
        prices[entering] = Price(0, 0)
        prices[self.basic[self.leaving]].reduced = -step

    cdef int exchange(self, Py_ssize_t entering) except -1 nogil:
        """Update the levels, the weights (Forrest and Goldfarb, 1992), the basis and the factors."""
        cdef SimplexVariable* leaving = &self.variables[self.basic[self.leaving]]
        cdef SimplexVariable* one
        cdef Py_ssize_t k, position
        cdef double pivot = self.column.values[self.leaving], length = 0, entry, ratio
        cdef double bound = leaving.upper if self.direction > 0 else leaving.lower
        cdef double step = (leaving.level - bound) / pivot, objective = self.objective
        for k in range(self.inverse_row.count):
            position = self.inverse_row.indices[k]
            entry = self.inverse_row.values[position]
            length += entry * entry
            add_to(&self.projection, position, entry)
        self.factors.solve(&self.projection, False)
        for k in range(self.column.count):
            position = self.column.indices[k]
            entry = self.column.values[position]
            ratio = entry / pivot
            one = self.changing(self.basic[position])
            one.level -= step * entry
            objective -= one.cost * step * entry
            one.weight += ratio * (ratio * length - 2 * self.projection.values[position])
            one.weight = max(LEAST_WEIGHT, one.weight)
            self.rate(position)
        self.own_effort += 8 * self.column.count + 3 * self.inverse_row.count + self.projection.count
        clear_listed(&self.column)
        clear_listed(&self.projection)

        leaving.level = bound
        leaving.position = NONBASIC
        self.prices[self.basic[self.leaving]].heading = -self.direction if leaving.lower < leaving.upper else 0
        self.merits[self.leaving] = 0
        one = self.changing(entering)
        one.level += step
        one.weight = max(LEAST_WEIGHT, length / (pivot * pivot))
        one.position = self.factors.size
        self.objective = objective + one.cost * step
        self.basic[one.position] = entering
        self.rate(one.position)
        return self.factors.replace(self.leaving, pivot)

    # For Python. Rows are known by their numbers, and columns and slacks by those of their variables.

    def append_column(self, double cost, double lower, double upper, rows, entries):
        cdef Py_ssize_t variable = self.add_column(cost, lower, upper)
        for row, entry in zip(rows, entries):
            self.add_entry(row, variable, entry)
        return variable

    def append_row(self, double lower, double upper, variables, entries):
        cdef Py_ssize_t row = self.add_row(lower, upper, len(variables))
        for variable, entry in zip(variables, entries):
            self.add_entry(row, variable, entry)
        return self.slack_of[row]

    def delete(self, variables):
        """The others move up."""
        cdef uint8_t[::1] is_going = np.isin(np.arange(self.count + 1), variables).view(np.uint8)
        self.remove(&is_going[0])

    def minimise(self):
        """The levels of all variables, or None if nothing fits or the run is halted."""
        cdef Outcome outcome
        with nogil:
            outcome = self.optimise(INFINITY, INT64_MAX // 2, INT64_MAX // 2)
        return np.array([self.variables[j].level for j in range(self.count)]) if outcome == SOLVED else None
