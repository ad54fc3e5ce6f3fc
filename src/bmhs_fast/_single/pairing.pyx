"""Finishing the expanding core early, by pairing its states with the items that it has not reached."""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t
from libc.stdlib cimport free, malloc

from bmhs_fast._lp.ratio_order cimport Item, Queue, Span, item_at
from bmhs_fast._run.watch cimport RUNNING
from bmhs_fast._single.candidates cimport worth_flipping
from bmhs_fast._single.expanding_core cimport ExpandingCore, Step
from bmhs_fast._single.frontier cimport (
    ROUNDING,
    Frontier,
    Pruning,
    State,
    bytes_left,
    close_frontier,
    extend,
    heaviest_within,
    open_frontier,
    polled,
)


cdef void pair_with(ExpandingCore core, const Frontier* other, const Step* trail) noexcept nogil:
    """Adopt the best feasible sum of one state and one state of `other`, if it reaches the goal."""
    cdef const State* states = core.frontier.states
    cdef Py_ssize_t at = core.frontier.size - 1, k, best_at = -1, best_k = -1
    cdef int64_t best = core.sieve.goal - 1
    for k in range(other.size):
        while at >= 0 and states[at].weight > -other.states[k].weight:
            at -= 1
            if polled(at, core.watch):
                return
        if at < 0:
            break
        if states[at].value + other.states[k].value > best:
            best, best_at, best_k = states[at].value + other.states[k].value, at, k
    if best_at >= 0:
        core.adopt(&states[best_at], best)
        core.trace(other, &other.states[best_k], trail)


def remaining(ExpandingCore core):
    """The items not yet offered and still worth flipping, as rows of value, weight and index.

    Value and weight are negated for the items that would be removed.
    """
    table = np.empty((core.n, 3), np.int64)
    cdef int64_t[:, ::1] rows = table
    cdef Py_ssize_t count = 0, k
    cdef int turn, level
    cdef Queue* queue
    cdef Item* item
    cdef Span span
    with nogil:
        for turn in range(2):
            queue = &core.sides[turn].queue
            for level in range(queue.depth + 1):
                span = queue.spans[level] if level < queue.depth else Span(queue.next, queue.ready)
                for k in range(span.start, span.stop):
                    item = item_at(queue, k)
                    if worth_flipping(&core.sides[turn], item, &core.sieve):
                        rows[count, 0] = queue.direction * item.value
                        rows[count, 1] = queue.direction * item.weight
                        rows[count, 2] = item.index
                        count += 1
    return table[:count]


def pair_items(ExpandingCore core, const int64_t[:, ::1] rows):
    """Try every state with each single one of these rows of `remaining`."""
    cdef Py_ssize_t k, at
    with nogil:
        for k in range(rows.shape[0]):
            at = heaviest_within(&core.frontier, -rows[k, 1], core.frontier.size)
            if at >= 0 and core.frontier.states[at].value + rows[k, 0] >= core.sieve.goal:
                core.adopt(&core.frontier.states[at], core.frontier.states[at].value + rows[k, 0])
                core.flips[core.flip_count] = rows[k, 2]
                core.flip_count += 1
            if polled(k, core.watch):
                break
    core.work += 8 * rows.shape[0]


def look_ahead(ExpandingCore core, const int64_t[:, ::1] rows, int64_t work, bint complete):
    """Run a second programme over these rows of `remaining`, and try every pair of states of the two.

    It stops after about `work` states. If it gets through `complete` rows, all that remain, that
    is a proof, at the cost of the sum of the two lists' lengths instead of their product.
    """
    cdef Py_ssize_t count = rows.shape[0], k, done = 0
    cdef Item[::1] items = np.empty(count + 1, [("value", np.int64), ("weight", np.int64), ("index", np.intp)])
    cdef Step* trail = <Step*>malloc((count + 1) * sizeof(Step))
    cdef Frontier second
    cdef double ratio = <double>core.sieve.break_item.value / <double>core.sieve.break_item.weight
    cdef double allowance = -INFINITY, value, worth
    cdef int64_t most_work = core.work + work
    cdef Pruning pruning
    pruning.goal, pruning.most_weight, pruning.least_value = 0, INT64_MAX, INT64_MIN
    pruning.slopes[0], pruning.slopes[1] = ratio * (1 + ROUNDING), ratio * (1 - ROUNDING)
    with nogil:
        if open_frontier(&second, 0, 0, bytes_left(&core.frontier)) and trail:
            for k in range(core.frontier.size):
                value = <double>(core.frontier.states[k].value - core.sieve.goal)
                worth = ratio * <double>core.frontier.states[k].weight
                allowance = max(allowance, value - worth + 4 * ROUNDING * (fabs(value) + fabs(worth)))
                if polled(k, core.watch):
                    break
            pruning.allowance = allowance
            while done < count and core.work < most_work and not core.watch.halted():
                items[done] = Item(rows[done, 0], rows[done, 1], rows[done, 2])
                trail[done] = Step(&items[done], 1)
                core.work += second.size + 10
                if extend(&second, rows[done, 1], rows[done, 0], pruning, core.watch) < 0:
                    second.size, complete = 0, False
                    break
                done += 1
            pair_with(core, &second, trail)
            if complete and done == count and core.watch.stop == RUNNING:
                core.lower_bound(-INFINITY)
        close_frontier(&second)
        free(trail)
