# Finishing the expanding core early, by pairing its states with the items that it has not reached.

from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t
from libc.stdlib cimport free, malloc

from bmhs_fast._lp.ratio_order cimport Item, Queue, Span, item_at
from bmhs_fast._run.watch cimport RUNNING
from bmhs_fast._one_constraint.candidates cimport LinearTest, Side, linear_test, passes, passes_the_rest
from bmhs_fast._one_constraint.expanding_core cimport ExpandingCore, Chunk
from bmhs_fast._one_constraint.frontier cimport (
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
from bmhs_fast._support.rounding_error cimport ROUNDING


cdef inline Py_ssize_t collect(ExpandingCore core, Item* flips, Py_ssize_t most, bint offered_too) noexcept nogil:
    """List the items still worth flipping, up to about `most` from each side, nearest first, and return how many.

    Value and weight are negated for those that would be removed.
    """
    cdef Py_ssize_t count = 0, first, k
    cdef int turn, level
    cdef Side* side
    cdef Queue* queue
    cdef const Item* item
    cdef Span span
    cdef LinearTest test
    for turn in range(2):
        side = &core.sides[turn]
        queue = &core.sides[turn].queue
        first = count
        test = linear_test(&core.tests, queue.direction)
        for level in range(queue.depth, -1, -1):
            span = queue.spans[level] if level < queue.depth else Span(0 if offered_too else queue.next, queue.ready)
            for k in range(span.start, min(span.stop, span.start + most - (count - first))):
                item = item_at(queue, k)
                flips[count] = Item(queue.direction * item.value, queue.direction * item.weight, item.index)
                count += k < queue.next or (passes(&test, item) and passes_the_rest(side, item, &core.tests))
    core.work += count // 2
    return count


cdef inline void pair_items(ExpandingCore core, const Item* flips, Py_ssize_t count) noexcept nogil:
    """Try every state with each single one of these flips."""
    cdef Py_ssize_t k, at
    for k in range(count):
        at = heaviest_within(&core.frontier, -flips[k].weight, core.frontier.size)
        if at >= 0 and core.frontier.states[at].value + flips[k].value >= core.tests.goal:
            core.adopt(&core.frontier.states[at], core.frontier.states[at].value + flips[k].value)
            core.flips[core.flip_count] = flips[k].index
            core.flip_count += 1
        if core.ceiling < core.tests.goal or polled(k, core.watch):
            break
    core.work += 2 * count


cdef inline void pair_lists(ExpandingCore core, const Frontier* other, const Chunk* trail) noexcept nogil:
    """Adopt the best feasible sum of one state and one state of `other`, if it reaches the goal."""
    cdef const State* states = core.frontier.states
    cdef Py_ssize_t at = core.frontier.size - 1, k, best_at = -1, best_k = -1
    cdef int64_t best = core.tests.goal - 1
    for k in range(other.size):
        while at >= 0 and states[at].weight > -other.states[k].weight:
            at -= 1
            if polled(at, core.watch):
                return
        if at < 0:
            break
        if states[at].value + other.states[k].value > best:
            best = states[at].value + other.states[k].value
            best_at = at
            best_k = k
    if best_at >= 0:
        core.adopt(&states[best_at], best)
        core.trace(other, &other.states[best_k], trail)


cdef inline void look_ahead(
    ExpandingCore core, Item* flips, Py_ssize_t count, int64_t work, bint complete
) noexcept nogil:
    """Run a second programme over these flips, and try every pair of states of the two.

    It stops after about `work` states. If it gets through `complete` flips, all that remain, that
    is a proof, at the cost of the sum of the two lists' lengths instead of their product.
    """
    cdef Py_ssize_t k, done = 0
    cdef Chunk* trail = <Chunk*>malloc((count + 1) * sizeof(Chunk))
    cdef Frontier second
    cdef double ratio = <double>core.tests.break_item.value / <double>core.tests.break_item.weight
    cdef double allowance = -INFINITY, value, worth
    cdef int64_t most_work = core.work + work, polled_at = core.work
    cdef Pruning pruning
    pruning.goal = 0
    pruning.most_weight = INT64_MAX
    pruning.least_value = INT64_MIN
    pruning.slopes[0] = ratio * (1 + ROUNDING)
    pruning.slopes[1] = ratio * (1 - ROUNDING)
    if open_frontier(&second, 0, 0, bytes_left(&core.frontier)) and trail:
        for k in range(core.frontier.size):
            value = <double>(core.frontier.states[k].value - core.tests.goal)
            worth = ratio * <double>core.frontier.states[k].weight
            allowance = max(allowance, value - worth + 4 * ROUNDING * (fabs(value) + fabs(worth)))
            if polled(k, core.watch):
                break
        pruning.allowance = allowance
        while done < count and core.work < most_work and core.watch.stop == RUNNING:
            trail[done] = Chunk(&flips[done], 1)
            core.work += second.size + 10
            if extend(&second, flips[done].weight, flips[done].value, pruning, core.watch) < 0:
                second.size, complete = 0, False
                break
            done += 1
            if core.work - polled_at > 30000:
                polled_at = core.work
                core.watch.halted()
        pair_lists(core, &second, trail)
        if complete and done == count and core.watch.stop == RUNNING:
            core.lower_bound(-INFINITY)
    close_frontier(&second)
    free(trail)
