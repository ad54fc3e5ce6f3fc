# The items that the expanding core may still flip, on either side of the break item, nearest first.

from libc.math cimport fabs
from libc.stdint cimport int64_t

from bmhs_fast._lp.ratio_order cimport Item, Queue, Span, item_at, sort_nearest
from bmhs_fast._run.watch cimport RUNNING, Watch
from bmhs_fast._one_constraint.frontier cimport polled
from bmhs_fast._support.rounding_error cimport ROUNDING


cdef extern from *:
    const double NOTHING_TO_REMOVE "1e200"  # a slope that rules out every overweight state

cdef enum:
    ADD = 0
    REMOVE = 1
    MOST_USELESS = 40


# Multipliers of the capacity and of the item count, and the Lagrangian bound that they give.
cdef struct Dual:
    double per_weight
    double per_item
    int64_t threshold  # lighter items are not counted
    double bound


# What an item is tested against.
cdef struct ReductionTests:
    int64_t goal  # the next value worth finding
    Item break_item
    int64_t break_value, break_slack
    Dual duals[2]
    int dual_count


# The linear bound on the selections that flip an item of one side.
cdef struct LinearTest:
    int64_t shortfall, slack, sign
    double ratio


cdef struct Side:
    Queue queue
    Py_ssize_t copies  # of the queue's next item, not yet offered
    Py_ssize_t chunk
    Py_ssize_t useless_count
    Item useless[MOST_USELESS]


cdef inline void dequeue(Queue* queue, const Item* item, Py_ssize_t copies) noexcept nogil:
    queue.value -= copies * item.value
    queue.weight -= copies * item.weight


cdef inline Item* peek(Side* side, Py_ssize_t position, const ReductionTests* tests, Watch watch) noexcept nogil:
    """The item at a position, or NULL. Spans lose their hopeless items before they are sorted."""
    cdef Queue* queue = &side.queue
    cdef Span span
    cdef Py_ssize_t k, kept, direction
    cdef int64_t value, weight
    cdef LinearTest test
    cdef Item* item
    cdef Item* first
    cdef Item* front
    while position >= queue.ready:
        if queue.depth == 0 or watch.stop != RUNNING:
            return NULL
        queue.depth -= 1
        span, kept = queue.spans[queue.depth], 0
        test = linear_test(tests, queue.direction)
        value = 0
        weight = 0
        first = queue.first
        direction = queue.direction
        front = item_at(queue, queue.ready)
        for k in range(span.start, span.stop):
            item = first + k * direction
            if passes(&test, item) and passes_the_rest(side, item, tests):
                front[kept * direction] = item[0]
                kept += 1
            else:
                value = value + item.value
                weight = weight + item.weight
            if polled(k, watch):
                return NULL
        queue.value = queue.value - value
        queue.weight = queue.weight - weight
        if not sort_nearest(queue, kept, watch):
            return NULL
    return item_at(queue, position)


cdef inline Item* head(Side* side, const ReductionTests* tests, Watch watch) noexcept nogil:
    """The side's next item that is still worth flipping, or NULL."""
    cdef Item* item = peek(side, side.queue.next, tests, watch)
    while item and not worth_flipping(side, item, tests):
        dequeue(&side.queue, item, 1)
        side.queue.next += 1
        side.copies = max(0, side.copies - 1)
        item = peek(side, side.queue.next, tests, watch)
    return item


cdef inline LinearTest linear_test(const ReductionTests* tests, Py_ssize_t sign) noexcept nogil:
    cdef double ratio = <double>tests.break_item.value / <double>tests.break_item.weight
    return LinearTest(tests.goal - tests.break_value, tests.break_slack, sign, ratio)


cdef inline bint passes(const LinearTest* test, const Item* item) noexcept nogil:
    cdef double offered = <double>(test.slack - test.sign * item.weight) * test.ratio
    return offered + ROUNDING * fabs(offered) >= <double>(test.shortfall - test.sign * item.value)


cdef inline bint worth_flipping(const Side* side, const Item* item, const ReductionTests* tests) noexcept nogil:
    """Whether the goal might need this item the other way round than the break solution has it."""
    cdef LinearTest test = linear_test(tests, side.queue.direction)
    return passes(&test, item) and passes_the_rest(side, item, tests)


cdef inline bint passes_the_rest(const Side* side, const Item* item, const ReductionTests* tests) noexcept nogil:
    cdef Py_ssize_t sign = side.queue.direction, k
    cdef double offered
    for k in range(side.useless_count):
        if (
            sign * item.weight >= sign * side.useless[k].weight
            and sign * item.value <= sign * side.useless[k].value
        ):
            return False
    for k in range(tests.dual_count):
        offered = item.value - tests.duals[k].per_weight * item.weight
        offered -= tests.duals[k].per_item if item.weight >= tests.duals[k].threshold else 0
        if tests.duals[k].bound + min(0, sign * offered) >= <double>tests.goal:
            return True
    return tests.dual_count == 0


cdef inline void note_useless(Side* side, const Item* item) noexcept nogil:
    """Remember an item that helped no state: swapping it in shows that no item it dominates will."""
    cdef Py_ssize_t sign = side.queue.direction, kept = 0, k
    for k in range(side.useless_count):
        if (
            sign * side.useless[k].weight < sign * item.weight
            or sign * side.useless[k].value > sign * item.value
        ):
            side.useless[kept] = side.useless[k]
            kept += 1
    if kept < MOST_USELESS:
        side.useless[kept] = item[0]
        kept += 1
    side.useless_count = kept


cdef inline double slope(Side* side, const ReductionTests* tests, Watch watch) noexcept nogil:
    """The most that adding can still gain per unit of weight, or the least that removing must lose."""
    cdef Item* item = head(side, tests, watch)
    if not item:
        return 0 if side.queue.direction > 0 else NOTHING_TO_REMOVE
    return <double>item.value / <double>item.weight * (1 + side.queue.direction * ROUNDING)
