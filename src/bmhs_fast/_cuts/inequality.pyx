"""From rows to an inequality in whole numbers from 0 up, which separators work on, and from theirs to a cut.

Every step is in integers, and is made only if floating point shows that its sums stay below 2**61. Floats decide
which cut is made, never whether it is valid. Cuts hold within the domain's present bounds.
"""

cimport cython
from libc.math cimport fabs, sqrt
from libc.stdlib cimport llabs

from bmhs_fast._lp.row_pool cimport PoolRow, sum_at
from bmhs_fast._support.compat cimport floor_divided, gcd

cdef double SAFE = 2.0**61
cdef double LEAST_EFFICACY = 1e-4  # the distance by which a cut must cut off the solution
cdef double SMALL = 1e-5  # of the largest amount: the simplex method has trouble with a wider range
cdef enum:
    LARGEST_AMOUNT = 1048576  # of a cut, which leaves room to combine it with other rows


@cython.final
cdef class Inequality:
    """The sum of the `terms` is at most `limit`."""

    def __init__(self, LinearProgramme lp):
        self.lp = lp
        self.n = lp.n
        lp.memory.resize(&self.sums, (self.n + 1) * sizeof(int64_t))
        lp.memory.resize(&self.packed, (self.n + 1) * sizeof(int64_t))
        lp.memory.resize(&self.listed, (self.n + 1) * sizeof(int32_t))
        lp.memory.resize(&self.is_listed, self.n + 1)

    cdef int begin_round(self) except -1 nogil:
        self.found_count = 0
        if self.n + self.lp.pool.count >= self.room:
            self.room = self.n + self.lp.pool.room + 1
            self.lp.memory.resize(&self.terms, self.room * sizeof(Term))
            self.lp.memory.resize(&self.new_amounts, self.room * sizeof(int64_t))
        return 0

    # To terms.

    cdef void take_row(self, Py_ssize_t number, int64_t sign) noexcept nogil:
        """With its upper limit if the sign is 1, or its lower one if it is -1. That must be within its sum's range."""
        cdef const PoolRow* row = &self.lp.pool.rows[number]
        cdef Py_ssize_t k, j
        self.count = 0
        self.limit = row.high if sign > 0 else -row.low
        for k in range(row.length):
            j = row.variables[k]
            self.add_term(j, sign * row.amounts[k], self.lp.domain.low[j], self.lp.domain.high[j], self.lp.levels[j])
        self.lp.effort += 20 + 6 * row.length

    cdef bint combine(self, const int32_t* numbers, const int64_t* multiples, Py_ssize_t count) noexcept nogil:
        """So many times each of these rows less its sum, which adds up to zero. False if the numbers are too large."""
        cdef const PoolRow* row
        cdef Py_ssize_t at, k, j
        cdef double magnitude = 0
        for at in range(count):
            row = &self.lp.pool.rows[numbers[at]]
            magnitude += 2 * fabs(<double>multiples[at]) * (<double>row.most - <double>row.least)
        if magnitude > SAFE:
            return False
        self.count = 0
        self.limit = 0
        for at in range(count):
            row = &self.lp.pool.rows[numbers[at]]
            for k in range(row.length):
                self.add(row.variables[k], multiples[at] * row.amounts[k])
            k = self.count
            self.add_term(
                self.n + numbers[at], -multiples[at], max(row.low, row.least), min(row.high, row.most),
                sum_at(row, self.lp.levels),
            )
            self.terms[k].norm = row.norm
            self.lp.effort += 20 + 4 * row.length
        for k in range(self.length):
            j = self.listed[k]
            self.add_term(j, self.sums[j], self.lp.domain.low[j], self.lp.domain.high[j], self.lp.levels[j])
        self.lp.effort += 8 * self.length
        self.clear_sum()
        return True

    cdef inline void add_term(
        self, Py_ssize_t index, int64_t amount, int64_t low, int64_t high, double level
    ) noexcept nogil:
        """Counted from the nearer bound. One that is fixed only moves the limit."""
        cdef bint is_flipped = high - level < level - low
        cdef int64_t origin = high if is_flipped else low
        self.limit -= amount * origin
        if low < high and amount != 0:
            self.terms[self.count] = Term(
                -amount if is_flipped else amount, high - low, origin, fabs(level - origin), 1, index, is_flipped
            )
            self.count += 1

    cdef void flip(self, Py_ssize_t which) noexcept nogil:
        """Count a term from its other bound."""
        cdef Term* term = &self.terms[which]
        self.limit -= term.amount * term.span
        term.origin += -term.span if term.is_flipped else term.span
        term.amount = -term.amount
        term.level = term.span - term.level
        term.is_flipped = not term.is_flipped

    # To a cut.

    cdef inline void add(self, Py_ssize_t variable, int64_t amount) noexcept nogil:
        """To a sum in the model's own variables."""
        self.sums[variable] += amount
        self.listed[self.length] = variable
        self.length += not self.is_listed[variable]
        self.is_listed[variable] = True

    cdef void clear_sum(self) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.length):
            self.sums[self.listed[k]] = 0
            self.is_listed[self.listed[k]] = False
        self.length = 0

    cdef int offer_terms(self, int64_t limit) except -1 nogil:
        """The cut that the terms, with their `new_amounts`, add up to at most this."""
        cdef double magnitude = fabs(<double>limit), size
        cdef const Term* term
        cdef const PoolRow* row
        cdef Py_ssize_t at, k
        cdef int64_t amount
        for at in range(self.count):
            term = &self.terms[at]
            if term.index < self.n:
                size = self.lp.domain.model.upper_at[term.index]
            else:
                row = &self.lp.pool.rows[term.index - self.n]
                size = <double>row.most - <double>row.least
            magnitude += 2 * fabs(<double>self.new_amounts[at]) * size
        if magnitude > SAFE:
            return 0
        for at in range(self.count):
            term = &self.terms[at]
            amount = -self.new_amounts[at] if term.is_flipped else self.new_amounts[at]
            if amount == 0:
                continue
            limit += amount * term.origin
            if term.index < self.n:
                self.add(term.index, amount)
                continue
            row = &self.lp.pool.rows[term.index - self.n]
            for k in range(row.length):
                self.add(row.variables[k], amount * row.amounts[k])
            self.lp.effort += 3 * row.length
        self.lp.effort += 6 * self.count
        return self.offer_sum(limit)

    cdef int offer_sum(self, int64_t limit) except -1 nogil:
        """The cut that the sum is at most this. It goes into the pool, simplified, if it is short and deep enough."""
        cdef Py_ssize_t k, j, length = 0
        cdef int64_t largest = 0, divisor = 0
        cdef double violation, squares = 0
        self.lp.effort += 50 + 25 * self.length
        limit = self.clipped(self.without_small_amounts(limit))
        for k in range(self.length):
            largest = max(largest, llabs(self.sums[self.listed[k]]))
            if divisor != 1:
                divisor = gcd(llabs(self.sums[self.listed[k]]), divisor)
        if largest > LARGEST_AMOUNT * <double>divisor:
            divisor = largest // LARGEST_AMOUNT + 1
        if divisor > 1:
            limit = self.without_small_amounts(self.divided(limit, divisor))
        violation = -limit
        for k in range(self.length):
            j = self.listed[k]
            if self.sums[j] != 0:
                violation += self.sums[j] * self.lp.levels[j]
                squares += <double>self.sums[j] * self.sums[j]
                self.packed[length] = self.sums[j]
                self.listed[length] = j
                length += 1
            self.sums[j] = 0
            self.is_listed[j] = False
        self.length = 0
        if not 0 < length <= self.longest or violation < LEAST_EFFICACY * sqrt(squares):
            return 0
        cdef Py_ssize_t number = self.lp.pool.add_cut(self.listed, self.packed, length, limit)
        self.lp.effort += self.lp.pool.cut_count
        if number >= 0:
            if self.found_count == self.found_room:
                self.found_room = 2 * self.found_room + 64
                self.lp.memory.resize(&self.found, self.found_room * sizeof(Keyed))
            self.found[self.found_count] = Keyed(-violation / sqrt(squares), number)
            self.found_count += 1
        return 0

    cdef int64_t without_small_amounts(self, int64_t limit) noexcept nogil:
        """Those, and the fixed variables, count as the least that they can add. Returns the new limit."""
        cdef const int64_t* low = self.lp.domain.low
        cdef const int64_t* high = self.lp.domain.high
        cdef Py_ssize_t k, j
        cdef int64_t largest = 0
        for k in range(self.length):
            j = self.listed[k]
            if low[j] < high[j]:
                largest = max(largest, llabs(self.sums[j]))
        for k in range(self.length):
            j = self.listed[k]
            if llabs(self.sums[j]) * (high[j] - low[j]) < max(1, SMALL * largest):
                limit -= self.sums[j] * (low[j] if self.sums[j] > 0 else high[j])
                self.sums[j] = 0
        return limit

    cdef int64_t clipped(self, int64_t limit) noexcept nogil:
        """One step of a variable need not do more than undo all the excess that there can be. Returns the new limit."""
        cdef const int64_t* low = self.lp.domain.low
        cdef const int64_t* high = self.lp.domain.high
        cdef Py_ssize_t k, j
        cdef int64_t excess = -limit, amount
        for k in range(self.length):
            j = self.listed[k]
            excess += self.sums[j] * (high[j] if self.sums[j] > 0 else low[j])
        if excess <= 0:
            return limit
        for k in range(self.length):
            j = self.listed[k]
            amount = max(-excess, min(excess, self.sums[j]))
            limit -= (self.sums[j] - amount) * (high[j] if amount > 0 else low[j])
            self.sums[j] = amount
        return limit

    cdef int64_t divided(self, int64_t limit, int64_t divisor) noexcept nogil:
        """Chvátal and Gomory's rounding, with each variable counted from its nearer bound. Returns the new limit."""
        cdef const int64_t* low = self.lp.domain.low
        cdef const int64_t* high = self.lp.domain.high
        cdef Py_ssize_t k, j
        cdef int64_t amount, origin
        for k in range(self.length):
            j = self.listed[k]
            if high[j] - self.lp.levels[j] < self.lp.levels[j] - low[j]:
                amount = -floor_divided(-self.sums[j], divisor)
                origin = high[j]
            else:
                amount = floor_divided(self.sums[j], divisor)
                origin = low[j]
            limit -= (self.sums[j] - amount * divisor) * origin
            self.sums[j] = amount
        return floor_divided(limit, divisor)
