"""How many copies of each item can matter, which makes every sum finite before anything is scaled."""

from bmhs_fast._support.errors import InputValueError

cimport cython
from libc.math cimport INFINITY, ceil, fabs, floor
from libc.stdint cimport INT64_MAX, int64_t

from bmhs_fast._input.column cimport FLOAT, WHOLE, Column, new_column, rough
from bmhs_fast._input.data cimport InstanceData
from bmhs_fast._input.rows cimport Rows

cdef double SAFETY = 1e-8  # this is float arithmetic, which must never rule out a copy that fits


class NothingLimits(InputValueError):
    """An unlimited item could be taken without end."""


def most_copies(
    InstanceData instance, Column values, int sign, list all_rows, list soft_rows, Column fitting, Py_ssize_t spare
):
    """The quantities, lowered to what the limits allow, and to `fitting` unless that is None.

    An unlimited item that does not raise `sign` times the value needs only as many copies as can help to reach a
    limit, even one of the `soft_rows`, and `spare` more.
    """
    cdef Py_ssize_t j, n = instance.n, unlimited = n + 1, before
    cdef Column most = new_column(FLOAT, n), lowered = new_column(WHOLE, n)
    for j in range(n):
        lowered.whole[j] = 1 if instance.copies is None else instance.copies.whole[j]
        most.floats[j] = INFINITY if lowered.whole[j] == INT64_MAX else lowered.whole[j] * (1 + SAFETY)
        if fitting is not None:
            most.floats[j] = min(most.floats[j], fitting.floats[j])
    cdef list sides = upper_limits(all_rows), helped = sides + upper_limits(soft_rows)
    cdef UpperLimits side
    while unlimited:
        for side in sides:
            side.lower(most.floats)
        before, unlimited = unlimited, 0
        for j in range(n):
            unlimited += most.floats[j] == INFINITY
        if unlimited == before and not limit_the_useless(helped, most, values, sign, spare):
            raise nothing_limits(instance, most, values, sign)
    for j in range(n):
        if most.floats[j] < 9e18:
            lowered.whole[j] = min(lowered.whole[j], <int64_t>most.floats[j])
    return lowered


cdef list upper_limits(list all_rows):
    cdef list sides = []
    cdef Rows rows
    for rows in all_rows:
        for limits, way in ((rows.highs, 1), (rows.lows, -1)):
            if rows.counts_copies and len(limits):
                sides.append(UpperLimits(rows, limits, way))
    return sides


@cython.final
cdef class UpperLimits:
    """The upper limits of some rows, or with the `sign` -1 their lower ones, turned into upper ones."""

    cdef Rows rows
    cdef Column limits
    cdef int sign

    def __init__(self, Rows rows, limits, int sign):
        self.rows = rows
        self.sign = sign
        self.limits = new_column(FLOAT, len(limits))
        cdef Py_ssize_t row
        for row, limit in enumerate(limits):
            if abs(limit) != INFINITY:
                limit = max(-1e308, min(1e308, limit))
            self.limits.floats[row] = sign * <double>limit

    cdef double extreme(self, Py_ssize_t row, const double* most, int way) noexcept:
        """The row's greatest sum, or with the `way` -1 its least."""
        cdef double total = 0, amount
        cdef Py_ssize_t k
        for k in range(self.rows.starts.whole[row], self.rows.starts.whole[row + 1]):
            amount = self.sign * rough(self.rows.amounts, k)
            if way * amount > 0:
                total += amount * most[self.rows.items.whole[k]]
        return total

    cdef void lower(self, double* most) noexcept:
        cdef Py_ssize_t row, k, j
        cdef double limit, least, room, amount
        for row in range(self.rows.m):
            limit = self.limits.floats[min(row, self.limits.n - 1)]
            least = self.extreme(row, most, -1)
            room = limit - least + SAFETY * (fabs(limit) + fabs(least))
            for k in range(self.rows.starts.whole[row], self.rows.starts.whole[row + 1]):
                j, amount = self.rows.items.whole[k], self.sign * rough(self.rows.amounts, k)
                if amount > 0 and amount * most[j] > room:
                    most[j] = min(most[j], max(0.0, floor(room / amount)))

    cdef void raise_to_enough(self, const double* most, double* needed) noexcept:
        """So many copies keep each row within its limit, whatever the other items add."""
        cdef Py_ssize_t row, k, j
        cdef double limit, highest, amount
        for row in range(self.rows.m):
            limit = self.limits.floats[min(row, self.limits.n - 1)]
            highest = self.extreme(row, most, 1)
            for k in range(self.rows.starts.whole[row], self.rows.starts.whole[row + 1]):
                j, amount = self.rows.items.whole[k], self.sign * rough(self.rows.amounts, k)
                if amount < 0 and limit < INFINITY:
                    needed[j] = max(needed[j], ceil((highest - limit + SAFETY * (highest + fabs(limit))) / -amount))


cdef bint limit_the_useless(list sides, Column most, Column values, int sign, Py_ssize_t spare) except -1:
    """True if any were limited."""
    cdef Column needed = new_column(FLOAT, most.n)
    cdef Py_ssize_t j
    cdef UpperLimits side
    cdef bint found = False
    for j in range(most.n):
        needed.floats[j] = 1  # in case another item requires it
    for side in sides:
        side.raise_to_enough(most.floats, needed.floats)
    for j in range(most.n):
        if most.floats[j] == INFINITY and sign * rough(values, j) <= 0 and needed.floats[j] < INFINITY:
            most.floats[j], found = needed.floats[j] + spare, True
    return found


cdef object nothing_limits(InstanceData instance, Column most, Column values, int sign):
    unlimited = (most.array == INFINITY).nonzero()[0].tolist()
    improving = [j for j in unlimited if sign * rough(values, j) > 0]
    if improving:
        problem = "is unlimited and improves the value, but has no weight, or none that anything limits"
    else:
        problem = "is unlimited, and other unlimited items offset it; give it a quantity"
    item = (improving or unlimited)[0]
    return NothingLimits(f"{instance.items.called(item)} {problem}").at("quantity", item, instance.names)
