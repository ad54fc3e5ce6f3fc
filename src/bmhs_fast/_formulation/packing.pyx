"""Items under capacities alone, as a `Problem`: settle what needs no search, and scale the rest to integers."""

import numpy as np

from bmhs_fast._input.column import total_of
from bmhs_fast._input.numbers import as_fraction
from bmhs_fast._model.units import FLOAT_MARGIN, FLOAT_SLACK
from bmhs_fast._support.errors import InputValueError

cimport cython
from cpython.bytes cimport PyBytes_AsString, PyBytes_FromStringAndSize
from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY, floor
from libc.stdint cimport INT64_MAX, uint64_t
from libc.string cimport memcpy

from bmhs_fast._formulation.scaling cimport Scaled, clipped, exactly, rounded, size_of
from bmhs_fast._input.column cimport FLOAT, WHOLE, new_column, rough
from bmhs_fast._model.units cimport WHOLE_UNITS, new_units
from bmhs_fast._support.arrays cimport BOOL, INT64, data_of, new_array

cdef enum:
    LONG_ROW = 1000  # items, from which Ctrl-C is let in after each row

cdef enum Fate:
    LEFT_OUT, OPEN, TAKEN

cdef double SLACK = FLOAT_SLACK, MARGIN = FLOAT_MARGIN
cdef double SAFETY = 1e-8  # for counting the copies that fit in float arithmetic, which must never rule one out
# Copies times items, up to which rounding each copy by a unit changes no sum by more than 1e-10 of the best value or
# of the capacity: a unit is at most 2**-60 of the items' number times either.
cdef double MOST_ROUNDED = 1e8


@cython.final
@cython.no_gc
cdef class Packing(Problem):
    """A `Problem` that knows the way back to the caller's items. Its units' offset is the value of those taken."""

    @property
    def problem(self):
        return self

    cpdef object counts(self, object x):
        """A selection of the problem as one of the caller's items."""
        if self.n == self.items:
            return x
        whole = new_array(self.items, BOOL if self.most_copies is None else INT64)
        cdef void* to = data_of(whole)
        cdef const void* source = data_of(x)
        cdef Py_ssize_t k, at = 0
        for k in range(self.items):
            if self.most_copies is None:
                (<uint8_t*>to)[k] = (<uint8_t*>source)[at] if self.fates[k] == OPEN else self.fates[k] == TAKEN
            elif self.fates[k] == OPEN:
                (<int64_t*>to)[k] = (<int64_t*>source)[at]
            else:
                (<int64_t*>to)[k] = self.most_copies.whole[k] if self.fates[k] == TAKEN else 0
            at += self.fates[k] == OPEN
        return whole

    def variables(self, counts):
        """The reverse of `counts`, without the items that can only do harm."""
        return counts[self.is_open].astype(BOOL if self.most_copies is None else INT64)

    @property
    def binding(self):
        """The caller's constraints that the problem has."""
        return np.flatnonzero(np.frombuffer(self.storage, np.uint8, offset=2 * self.items))[:self.m].tolist()

    @property
    def is_open(self):
        """Which of the caller's items the problem has."""
        return np.frombuffer(self.storage, np.uint8, self.items) == OPEN

    @property
    def is_left_out(self):
        """Which of them have no value, or do not fit alone."""
        return np.frombuffer(self.storage, np.uint8, self.items) == LEFT_OUT


cpdef Packing packing_of(Column values, tuple rows, tuple capacities, Column quantity):
    """`quantity` may be None. It goes with one row, and then the result is None if a `Model` must take the problem:
    for sums that overflow, copies that nothing limits, or too many copies for rounded floats."""
    cdef Packing packing = Packing.__new__(Packing)
    cdef Py_ssize_t k, row, count, n = values.n, m = len(rows)
    packing.items = n
    packing.storage = PyBytes_FromStringAndSize(NULL, 2 * n + m + 2)
    packing.margin = 1
    cdef uint8_t* fates = <uint8_t*>PyBytes_AsString(packing.storage)
    packing.fates, packing.is_binding = fates, fates + 2 * n  # with room between for `fill_in`
    cdef const int64_t* bits = values.whole  # a float is positive if its bits, as an integer, are
    for k in range(n):
        fates[k] = is_positive(bits[k])
    for row in range(m):
        leave_out_the_heavy(rows[row], capacities[row], fates)
    if quantity is not None:
        packing.most_copies = fitting_copies(rows[0], capacities[0], quantity, fates)
        if packing.most_copies is None:
            return None

    cdef list constraints = None
    cdef Column copies = None
    while constraints is None:
        count = count_open(fates, n)
        copies = None if quantity is None else packing.most_copies.only(fates, count)
        try:
            constraints = binding_constraints(packing, rows, capacities, count, copies)
            if constraints is not None:
                scaled = scale(values.only(fates, count), copies, True, "values")
        except ValueError:
            if quantity is None:
                raise
            return None
    fill_in(packing, scaled, constraints, copies, values)
    return packing


cdef inline uint8_t is_positive(int64_t number) noexcept nogil:
    """By its sign and that of its negative: x86-64's basic vectors cannot compare 64 bits."""
    return (-<uint64_t>number & ~<uint64_t>number) >> 63


cdef Py_ssize_t count_open(const uint8_t* fates, Py_ssize_t n) noexcept nogil:
    cdef Py_ssize_t k, count = 0
    for k in range(n):
        count += fates[k] == OPEN
    return count


cdef int leave_out_the_heavy(Column weights, capacity, uint8_t* fates) except -1:
    """Exactly, except that floats get the benefit of the doubt."""
    cdef Py_ssize_t k, n = weights.n
    cdef const int64_t* whole = weights.whole
    cdef const double* floats = weights.floats
    cdef int64_t room
    cdef double rough_room
    if weights.kind == WHOLE:
        room = clipped(capacity) if type(capacity) is int else exactly(weights, False).limit(capacity, 1)
        for k in range(n):
            fates[k] &= is_positive(whole[k] - room) ^ 1
    elif weights.kind == FLOAT:
        rough_room = <double>capacity * (1 + SLACK) if capacity < 1.79e308 else INFINITY
        for k in range(n):
            fates[k] &= floats[k] <= rough_room
    elif capacity != INFINITY:
        limit = as_fraction(capacity)
        for k in range(n):
            fates[k] &= as_fraction(weights.objects[k]) <= limit
    return 0


cdef Column fitting_copies(Column weights, capacity, Column quantity, uint8_t* fates):
    """At least as many as fit, and no more than there are. None if nothing limits those of some item."""
    cdef Column copies = new_column(WHOLE, quantity.n)
    cdef double room = <double>capacity * (1 + SAFETY) if capacity < 1e308 else INFINITY, fitting
    cdef Py_ssize_t k
    for k in range(quantity.n):
        fitting = floor(room / rough(weights, k)) if rough(weights, k) > 0 else INFINITY
        copies.whole[k] = min(quantity.whole[k], <int64_t>fitting) if fitting < 9e18 else quantity.whole[k]
        fates[k] &= copies.whole[k] > 0
        if fates[k] and copies.whole[k] == INT64_MAX:
            return None
    return copies


cdef Scaled scale(Column numbers, Column copies, bint upwards, name):
    """Such that their sum fits in 63 bits. `name` is a text, or the number of a row of weights."""
    cdef const int64_t* times = NULL if copies is None else copies.whole
    cdef Scaled scaled = exactly(numbers, False)
    if scaled is not None:
        scaled.total = <int64_t>size_of(scaled.integers.whole, times, numbers.n)
        if scaled.total >= 0 and not scaled.is_clipped:
            return scaled
    if numbers.kind == FLOAT and (not times or <double>size_of(times, NULL, numbers.n) * numbers.n <= MOST_ROUNDED):
        scaled = rounded(numbers, times, upwards)
        scaled.total = size_of(scaled.integers.whole, times, numbers.n)
        return scaled
    name = name if isinstance(name, str) else f"weights[{name}]"
    if scaled is not None and scaled.denominator == 1:
        problem, advice = "", "use smaller units"
    else:
        problem, advice = " once scaled to integers", "round them to fewer digits"
    problem = f"{name} add up to more than 2**63 - 1{problem}, which would overflow 63 bits"
    raise InputValueError(f"{problem}: {advice}, or pass floats").at(name)


cdef list binding_constraints(Packing packing, tuple rows, tuple capacities, Py_ssize_t count, Column copies):
    """The weights of the open items and the room, for each row that they could break.

    None if some float was too heavy after all, which is then left out.
    """
    cdef list constraints = []
    cdef Column weights
    cdef Scaled scaled
    cdef Py_ssize_t row
    packing.exact = True
    for row in range(len(rows)):
        capacity, packing.is_binding[row] = capacities[row], False
        if type(capacity) is not int and capacity == INFINITY:
            continue
        weights = (<Column>rows[row]).only(packing.fates, count)
        try:
            scaled = scale(weights, copies, False, "weights" if len(rows) == 1 else row)
        except ValueError:
            if copies is None and total_of(weights.array, np.ones(count, INT64), True) <= as_fraction(capacity):
                continue
            raise
        scaled.room = scaled.limit(capacity, 1)
        if scaled.total > scaled.room:
            if weights.kind == FLOAT and leave_out_the_doubted(packing, scaled.integers.whole, scaled.room):
                return None
            constraints.append(scaled)
            packing.is_binding[row] = True
            packing.exact &= scaled.exact
        if count > LONG_ROW:
            PyErr_CheckSignals()
    return constraints


cdef bint leave_out_the_doubted(Packing packing, const int64_t* weights, int64_t room) noexcept:
    """True if there were any."""
    cdef Py_ssize_t k, at = 0
    cdef bint found = False
    for k in range(packing.items):
        if packing.fates[k] == OPEN:
            if weights[at] > room:
                packing.fates[k], found = LEFT_OUT, True
            at += 1
    return found


cdef int fill_in(Packing packing, Scaled values, list constraints, Column copies, Column given) except -1:
    """Take the open items that weigh nothing in any constraint, and make the problem of the others."""
    cdef Py_ssize_t k, row, at = 0, m = len(constraints), count = values.integers.n
    cdef uint8_t* weighty = packing.fates + packing.items
    cdef const int64_t* loads
    cdef Column weights
    for k in range(count):
        weighty[k] = False
    packing.m, packing.rooms = m, new_column(WHOLE, m)
    for row in range(m):
        weights, packing.rooms.whole[row] = (<Scaled>constraints[row]).integers, (<Scaled>constraints[row]).room
        loads = weights.whole
        for k in range(count):
            weighty[k] |= is_positive(loads[k])
    packing.n = count_open(weighty, count)
    packing.gains = values.integers.only(weighty, packing.n)
    packing.copies = None if copies is None else copies.only(weighty, packing.n)
    packing.most = values.total
    packing.loads = weights.only(weighty, packing.n) if m == 1 else new_column(WHOLE, m * packing.n)
    if m > 1:
        for row in range(m):
            weights = (<Scaled>constraints[row]).integers.only(weighty, packing.n)
            memcpy(packing.loads.whole + row * packing.n, weights.whole, 8 * packing.n)
            PyErr_CheckSignals()

    cdef int64_t taken = 0
    if packing.n < count:
        packing.most = size_of(packing.gains.whole, NULL if copies is None else packing.copies.whole, packing.n)
        taken = values.total - packing.most
        for k in range(packing.items):
            if packing.fates[k] == OPEN:
                packing.fates[k] = OPEN if weighty[at] else TAKEN
                at = at + 1
    packing.exact &= values.exact
    if given.kind == WHOLE and not taken:
        packing.units = WHOLE_UNITS
    else:
        packing.units = new_units(taken, values.numerator, values.denominator, given.number_type, values.exact)
    if not values.exact:
        packing.margin = margin_for(packing, values.integers, taken)
    return 0


cdef int64_t margin_for(Packing packing, Column values, int64_t taken) noexcept:
    """The optimum is at least the best item, and at least the linear relaxation's over m + 1."""
    cdef const int64_t* copies = NULL if packing.copies is None else packing.copies.whole
    cdef Py_ssize_t k
    cdef double share = 1, best = 0, weight
    for k in range(packing.m):
        weight = size_of(packing.loads.whole + k * packing.n, copies, packing.n)
        share = min(share, packing.rooms.whole[k] / weight)
    for k in range(values.n):
        best = max(best, <double>values.whole[k])
    return <int64_t>(MARGIN * max(best, share * <double>(packing.most + taken) / (packing.m + 1))) + 1
