"""Fixing variables one after another, each time propagating the rows: to round a solution, or to make a subproblem."""

import numpy as np

from libc.math cimport floor
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._branch_and_cut.incumbent cimport nearest_within
from bmhs_fast._model.domain cimport Domain
from bmhs_fast._support.memory cimport Memory
from bmhs_fast._support.sorting cimport sort_by_key

cdef enum:
    MOST_PASSES = 10  # times the model's size, for propagations that fail and are undone
    POLL_VARIABLES = 4096


def fix_until(Domain domain, const Py_ssize_t[::1] order, const int64_t[::1] x, Py_ssize_t wanted):
    """Give variables their values in x, in this order and with propagation, until only so many are open.

    One that would contradict the rows stays open.
    """
    cdef Py_ssize_t open_count = 0, j, k, at, mark
    cdef int64_t until = domain.work + 1000 + MOST_PASSES * (domain.n + domain.model.size)
    cdef uint8_t[::1] is_open = np.less(*domain.bounds).view(np.uint8)
    with nogil:
        for j in range(domain.n):
            open_count += is_open[j]
        for k in range(order.shape[0]):
            j = order[k]
            if open_count <= wanted or domain.work > until:
                break
            if not is_open[j] or not domain.low[j] <= x[j] <= domain.high[j]:
                continue
            mark = domain.trail_size
            domain.tighten(j, x[j], x[j])
            if not domain.propagate():
                domain.undo(mark)
            for at in range(mark, domain.trail_size):
                j = domain.trail[at].variable
                if is_open[j] and domain.low[j] == domain.high[j]:
                    is_open[j] = False
                    open_count -= 1


def rounded(Domain domain, const double[::1] levels, Watch watch):
    """A selection near these levels, or None."""
    cdef Incumbent incumbent = Incumbent(domain)
    cdef Memory memory = Memory()
    cdef Keyed* ranking = NULL
    memory.resize(&ranking, (domain.n + 1) * sizeof(Keyed))
    with nogil:
        if domain.propagate():
            round_and_propagate(incumbent, &levels[0], ranking, watch)
    return incumbent.counts if incumbent.exists else None


cdef bint round_and_propagate(Incumbent incumbent, const double* levels, Keyed* ranking, Watch watch) noexcept nogil:
    """Whether it has found a better selection. The domain ends as it was.

    Those that go up come first, and the surest first among both kinds. So the most doubtful are left for the rows to
    decide.
    """
    cdef Py_ssize_t j, k, count = 0, start = incumbent.domain.trail_size, mark
    cdef int64_t until = incumbent.domain.work + 1000 + MOST_PASSES * (incumbent.domain.n + incumbent.model.size)
    cdef int64_t low, high, value
    cdef double whole
    cdef bint fits = True
    for j in range(incumbent.domain.n):
        if incumbent.domain.low[j] < incumbent.domain.high[j]:
            whole = floor(levels[j] + 0.5)
            ranking[count] = Keyed(whole - levels[j] - 1 if whole > incumbent.domain.low[j] else levels[j] - whole, j)
            count += 1
    sort_by_key(ranking, count)
    incumbent.domain.work += 3 * count
    for k in range(count):
        j = ranking[k].index
        low = incumbent.domain.low[j]
        high = incumbent.domain.high[j]
        if low == high:
            continue
        value = nearest_within(levels[j], low, high)
        mark = incumbent.domain.trail_size
        incumbent.domain.tighten(j, value, value)
        if not incumbent.domain.propagate():
            incumbent.domain.undo(mark)
            value += 1 if value == low or (value < high and levels[j] > value) else -1
            incumbent.domain.tighten(j, value, value)
            fits = incumbent.domain.propagate()
        if not fits or incumbent.domain.work > until or (k % POLL_VARIABLES == 0 and watch.overdue()):
            fits = False
            break
    fits = fits and incumbent.try_levels(levels)
    incumbent.domain.undo(start)
    return fits
