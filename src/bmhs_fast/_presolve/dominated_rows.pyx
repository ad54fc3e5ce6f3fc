"""Rows that another row implies, such as a duplicate, or a cover of more items than another cover."""

import numpy as np

from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._model.domain cimport Domain, RowRange
from bmhs_fast._model.model cimport Model
from bmhs_fast._run.watch cimport Watch

cdef enum:
    POLL = 256  # rows or variables between two looks at the watch
    STEPS_PER_WORK = 12


def without_dominated_rows(Model model, int64_t work, Watch watch):
    """A model with the same selections, as far as about so much work allows; and the work. For a presolved model.

    Only a row whose variables are all in another is tried on that one. It is found by its rarest variable.
    """
    cdef Domain domain = Domain(model)
    cdef Py_ssize_t[::1] first = np.full(model.n, -1, np.intp), following = np.empty(model.m, np.intp)
    cdef int64_t[::1] amounts = np.zeros(model.n, np.int64)
    cdef uint8_t[::1] is_kept = np.ones(model.m, np.uint8)
    cdef Py_ssize_t row, other, k, j, rarest, dropped = 0
    cdef const Py_ssize_t* starts = domain.column_starts
    cdef int64_t steps = 2 * model.size
    with nogil:
        for row in range(model.m):
            rarest = model.variable_at[model.start_at[row]]
            for k in range(model.start_at[row], model.start_at[row + 1]):
                j = model.variable_at[k]
                if starts[j + 1] - starts[j] < starts[rarest + 1] - starts[rarest]:
                    rarest = j
            following[row] = first[rarest]
            first[rarest] = row
        for row in range(model.m):
            if steps > STEPS_PER_WORK * work or (row % POLL == 0 and watch.halted()):
                break
            for k in range(model.start_at[row], model.start_at[row + 1]):
                amounts[model.variable_at[k]] = model.amount_at[k]
            for k in range(model.start_at[row], model.start_at[row + 1]):
                other = first[model.variable_at[k]]
                while other >= 0 and is_kept[row]:
                    if other != row and is_kept[other] and absorbs(domain, other, row, &amounts[0], &steps):
                        is_kept[row] = False
                        dropped += 1
                    other = following[other]
            for k in range(model.start_at[row], model.start_at[row + 1]):
                amounts[model.variable_at[k]] = 0
            steps += 3 * (model.start_at[row + 1] - model.start_at[row])
    work = domain.work + steps // STEPS_PER_WORK
    if not dropped:
        return model, work
    cdef int64_t[:, ::1] limits = np.empty((2, model.m), np.int64)
    for row in range(model.m):
        limits[0, row] = domain.rows[row].low
        limits[1, row] = domain.rows[row].high
    model = model.replace(low=np.asarray(limits[0]), high=np.asarray(limits[1]))
    return model.only_rows(np.flatnonzero(is_kept)), work + 2000


cdef bint absorbs(
    Domain domain, Py_ssize_t shorter, Py_ssize_t longer, const int64_t* amounts, int64_t* steps
) noexcept nogil:
    """Whether the longer row, of these amounts, can go. If the two are parallel, the other takes its limits."""
    cdef RowRange* inner = &domain.rows[shorter]
    cdef const RowRange* outer = &domain.rows[longer]
    cdef Py_ssize_t k, j, first = domain.starts[shorter], last = domain.starts[shorter + 1]
    cdef int64_t sign = 1 if (amounts[domain.variables[first]] > 0) == (domain.amounts[first] > 0) else -1
    cdef int64_t least = outer.least, most = outer.most, swing  # of the long row less the short one
    for k in range(first, last):
        j = domain.variables[k]
        steps[0] += 4
        if amounts[j] != sign * domain.amounts[k]:
            return False
        swing = amounts[j] * domain.high[j]
        least -= min(0, swing)
        most -= max(0, swing)
    if least == most:
        inner.low = max(inner.low, outer.low if sign > 0 else -outer.high)
        inner.high = min(inner.high, outer.high if sign > 0 else -outer.low)
        return True
    cdef int64_t low = max(inner.low, inner.least), high = min(inner.high, inner.most)
    if low > high:
        return False
    least += low if sign > 0 else -high
    most += high if sign > 0 else -low
    return outer.low <= least and most <= outer.high
