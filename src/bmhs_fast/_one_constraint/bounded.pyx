"""Copies under one constraint, as a 0-1 problem of the few near the linear relaxation's choice."""

from bmhs_fast.methods import Exact

cimport cython
from libc.math cimport fabs
from libc.stdint cimport INT64_MAX, int64_t, uint8_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy, memset

from bmhs_fast._formulation.packing cimport Packing, packing_of
from bmhs_fast._input.column cimport WHOLE, Column, column_of, new_column
from bmhs_fast._lp.ratio_order cimport Item, Queue, split_at_break
from bmhs_fast._model.problem cimport Problem
from bmhs_fast._one_constraint.unlimited cimport fill_without_limits
from bmhs_fast._support.arrays cimport INT64, data_of, zeros
from bmhs_fast._support.compat cimport highest_bit
from bmhs_fast._support.rounding_error cimport ROUNDING

cdef object EXACT = Exact.name


cpdef Part in_pieces(Run run):
    """None if the run is settled, or stopped, without a search."""
    cdef Problem problem = run.problem
    cdef Py_ssize_t k, n = problem.n
    cdef const int64_t* weights = problem.loads.whole
    cdef int64_t room = problem.rooms.whole[0]
    cdef bint unlimited = True
    cdef Column least = new_column(WHOLE, n), most = new_column(WHOLE, n)
    run.budget.charge(100 + 4 * n)
    greedy = zeros(n, INT64)
    cdef int64_t* counts = <int64_t*>data_of(greedy)
    for k in range(n):
        unlimited &= problem.copies.whole[k] * weights[k] > room - weights[k]
    if unlimited and fill_without_limits(problem.gains.whole, weights, n, room, counts):
        run.keep(greedy, value_of(problem, counts), EXACT, None)
        run.lower_bound(run.value)
        return None
    cdef Py_ssize_t last = fill_greedily(run, counts)
    if last < 0:
        return None
    narrow(problem, counts, last, least.whole, most.whole)
    top_up(problem, counts)
    run.keep(greedy, value_of(problem, counts), EXACT, None)

    for k in range(n):
        room = room - weights[k] * least.whole[k]
        most.whole[k] = most.whole[k] - least.whole[k]
    cdef Pieces lift = Pieces.__new__(Pieces)
    lift.least = least
    lift.owners, lift.sizes = split_up(most)
    cdef Column gains = new_column(WHOLE, lift.sizes.n), loads = new_column(WHOLE, lift.sizes.n)
    for k in range(lift.sizes.n):
        gains.whole[k] = problem.gains.whole[lift.owners.whole[k]] * lift.sizes.whole[k]
        loads.whole[k] = weights[lift.owners.whole[k]] * lift.sizes.whole[k]
    lift.packing = packing_of(gains, (loads,), (room,), None)
    lift.packing.margin = problem.margin
    cdef Part part = Part(run, lift.packing, value_of(problem, least.whole) + lift.packing.units.offset, lift)
    return part if lift.packing.n else None


cdef int64_t value_of(Problem problem, const int64_t* counts) noexcept:
    cdef Py_ssize_t k
    cdef int64_t value = 0
    for k in range(problem.n):
        value += problem.gains.whole[k] * counts[k]
    return value


cdef Py_ssize_t fill_greedily(Run run, int64_t* counts) except -2:
    """Write the whole copies in the relaxation's solution, and return the break item; -1 if the run is stopped."""
    cdef Problem problem = run.problem
    cdef Item* items = <Item*>malloc(problem.n * sizeof(Item))
    cdef const int64_t* copies = problem.copies.whole
    cdef int64_t weight = 0, room = problem.rooms.whole[0]
    cdef Py_ssize_t k, split, last = -1
    cdef Queue inside, outside
    if not items:
        raise MemoryError(f"not enough memory for {problem.n} items")
    memset(counts, 0, 8 * problem.n)
    for k in range(problem.n):
        items[k] = Item(problem.gains.whole[k] * copies[k], problem.loads.whole[k] * copies[k], k)
        weight += items[k].weight
    split = split_at_break(items, problem.n, weight, room, &inside, &outside, run.watch)
    for k in range(split):
        counts[items[k].index], room = copies[items[k].index], room - items[k].weight
    if split >= 0:
        last = items[split].index
        counts[last] = room // problem.loads.whole[last]
    free(items)
    return last


cdef int64_t best_addition(Problem problem, const int64_t* counts, Py_ssize_t* item) noexcept:
    """How many more copies of which one item gain most in the room that is left."""
    cdef const int64_t* weights = problem.loads.whole
    cdef int64_t room = problem.rooms.whole[0], extra, best = 0
    cdef Py_ssize_t k
    item[0] = 0
    for k in range(problem.n):
        room -= weights[k] * counts[k]
    for k in range(problem.n):
        if weights[k] <= room and counts[k] < problem.copies.whole[k]:
            extra = min(problem.copies.whole[k] - counts[k], room // weights[k])
            if extra * problem.gains.whole[k] > best * problem.gains.whole[item[0]]:
                best, item[0] = extra, k
    return best


cdef void top_up(Problem problem, int64_t* counts) noexcept:
    cdef Py_ssize_t item
    cdef int64_t extra = best_addition(problem, counts, &item)
    counts[item] += extra


cdef void narrow(Problem problem, const int64_t* counts, Py_ssize_t last, int64_t* least, int64_t* most) noexcept:
    """The least and the most copies of each item that need be searched.

    Some best selection differs from the relaxation's by at most twice the largest weight in copies, and no item can
    differ by more than its reduced cost allows. So a quantity of a billion costs no more than one of ten.
    """
    cdef const int64_t* values = problem.gains.whole
    cdef const int64_t* weights = problem.loads.whole
    cdef const int64_t* copies = problem.copies.whole
    cdef double dual = <double>values[last] / <double>weights[last], reduced, size, steps
    cdef int64_t room = problem.rooms.whole[0], heaviest = 0, reach
    cdef Py_ssize_t k, item
    for k in range(problem.n):
        room = room - weights[k] * counts[k]
        heaviest = max(heaviest, weights[k])
    cdef int64_t extra = best_addition(problem, counts, &item)
    # What the relaxation has beyond the greedy selection, which is all that a better one can lose.
    cdef double gap = dual * room * (1 + ROUNDING) - <double>extra * <double>values[item] * (1 - ROUNDING)
    for k in range(problem.n):
        reduced = values[k] - dual * weights[k]
        size = fabs(reduced) - ROUNDING * (values[k] + dual * weights[k])
        steps = max(0.0, gap) / size * (1 + ROUNDING) if size > 0 else 9e18
        reach = min(<int64_t>min(steps, 9e18), 2 * min(heaviest, INT64_MAX // 2))
        least[k] = counts[k] - min(reach, counts[k])
        most[k] = counts[k] + min(reach, copies[k] - counts[k])


cdef tuple split_up(Column copies):
    """Into pieces of 1, 2, 4, ... and a rest, some of which add up to any number: each one's item, and its size."""
    cdef Py_ssize_t k, count = 0
    cdef int64_t left, size
    for k in range(copies.n):
        count += highest_bit(copies.whole[k]) + 1 if copies.whole[k] else 0
    cdef Column owners = new_column(WHOLE, count), sizes = new_column(WHOLE, count)
    count = 0
    for k in range(copies.n):
        left, size = copies.whole[k], 1
        while left:
            owners.whole[count], sizes.whole[count] = k, size
            count = count + 1
            left = left - size
            size += min(size, left - size)
    return owners, sizes


def pieces(copies):
    return [column.array for column in split_up(column_of(copies))]


@cython.final
cdef class Pieces:
    """Turns a selection of pieces into the copies of each item."""

    cdef Column least, owners, sizes
    cdef Packing packing

    def __call__(self, x):
        chosen = self.packing.counts(x)
        counts = zeros(self.least.n, INT64)
        cdef const uint8_t* taken = <uint8_t*>data_of(chosen)
        cdef int64_t* copies = <int64_t*>data_of(counts)
        cdef Py_ssize_t k
        memcpy(copies, self.least.whole, 8 * self.least.n)
        for k in range(self.sizes.n):
            copies[self.owners.whole[k]] += taken[k] * self.sizes.whole[k]
        return counts
