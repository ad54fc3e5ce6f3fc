# The dual ratio test with bound flipping (Kostina, 2002), and Harris's tolerance for the sake of a large pivot.
#
# As the dual step grows, one reduced cost after another reaches zero. Such a variable can flip to its other bound,
# which mends a part of the leaving variable's infeasibility. The first whose flip would mend too much must enter
# instead.

from libc.math cimport INFINITY
from libc.stdint cimport int32_t


cdef struct DualBreakpoint:
    double ratio  # the step at which its reduced cost is zero
    double pivot  # the size of its entry in the tableau row
    double relief  # of the infeasibility, by a flip
    int32_t variable


cdef inline Py_ssize_t pass_breakpoints(DualBreakpoint* points, Py_ssize_t count, double infeasibility) noexcept nogil:
    """Bring those that can flip to the front, and the one that cannot behind them. Returns how many can."""
    cdef Py_ssize_t first = 0, last = count, below, k
    cdef double relief
    cdef DualBreakpoint middle
    while first < last:
        k = first + (last - first) * 5 // 13
        middle = points[k]
        points[k] = points[last - 1]
        below = first
        relief = 0
        for k in range(first, last - 1):
            # Equal ratios go to either side in turn, or many of them would take quadratic time.
            if points[k].ratio < middle.ratio or (points[k].ratio == middle.ratio and k & 1):
                relief += points[k].relief
                points[k], points[below] = points[below], points[k]
                below += 1
        points[last - 1] = points[below]
        points[below] = middle
        if relief >= infeasibility and below > first:
            last = below
        elif relief + middle.relief >= infeasibility:
            return below
        else:
            infeasibility -= relief + middle.relief
            first = below + 1
    return first


cdef inline Py_ssize_t drop_the_unreachable(
    DualBreakpoint* points, Py_ssize_t count, double infeasibility, double* longest, double tolerance
) noexcept nogil:
    """Lower the longest step to what these breakpoints allow, and keep those within it. Returns how many."""
    cdef Py_ssize_t k, kept = pass_breakpoints(points, count, infeasibility)
    if kept == count:
        return count
    longest[0] = min(longest[0], points[kept].ratio + tolerance / points[kept].pivot)
    for k in range(kept, count):
        points[kept] = points[k]
        kept += points[k].ratio <= longest[0]
    return kept


cdef inline Py_ssize_t stable_choice(
    const DualBreakpoint* points, Py_ssize_t count, Py_ssize_t passed, double tolerance
) noexcept nogil:
    """The largest pivot that is within the tolerance of the step; or, if that is small, a shorter step."""
    cdef Py_ssize_t k, chosen = passed
    cdef double longest = INFINITY, largest = 0
    for k in range(passed, count):
        longest = min(longest, points[k].ratio + tolerance / points[k].pivot)
    for k in range(passed, count):
        if points[k].ratio <= longest and points[k].pivot > points[chosen].pivot:
            chosen = k
    for k in range(passed):
        largest = max(largest, points[k].pivot)
    cdef double enough = 0.01 * min(1, largest)
    if points[chosen].pivot >= enough:
        return chosen
    chosen = -1
    for k in range(passed):
        if points[k].pivot >= enough and (chosen < 0 or points[k].ratio > points[chosen].ratio):
            chosen = k
    return chosen
