# Items in order of value per weight, sorted only as far as they are needed.

from libc.stdint cimport int64_t, uint64_t

from bmhs_fast._support.compat cimport MIXER, high_product, product_less
from bmhs_fast._run.watch cimport Watch

cdef enum:
    SHORT_RUN = 12  # sorted by insertion
    MOST_SPANS = 64  # sampled pivots split nearly evenly, so 2**28 items need about 30
    POLL_ITEMS = 1 << 18


cdef struct Item:
    int64_t value
    int64_t weight
    Py_ssize_t index


cdef struct Span:
    Py_ssize_t start
    Py_ssize_t stop


# The items on one side of the break item, nearest first: position k is first[k * direction].
# Positions next..ready-1 are sorted; the spans on the stack, nearest on top, are not.
cdef struct Queue:
    Item* first
    Py_ssize_t direction
    Py_ssize_t next
    Py_ssize_t ready
    int64_t value  # totals of the items still queued
    int64_t weight
    int depth
    Span spans[MOST_SPANS]


cdef inline Item* item_at(const Queue* queue, Py_ssize_t position) noexcept nogil:
    return queue.first + position * queue.direction


cdef inline bint precedes(const Item* a, const Item* b) noexcept nogil:
    """Whether a has the higher ratio, compared exactly.

    Ties go by a hash of the weight. That keeps identical items together, and mixes light and heavy
    ones, which subset sums need in order to fill the knapsack from a small core.
    """
    if <uint64_t>a.value * <uint64_t>b.weight == <uint64_t>b.value * <uint64_t>a.weight:
        if high_product(a.value, b.weight) == high_product(b.value, a.weight):
            return <uint64_t>a.weight * MIXER < <uint64_t>b.weight * MIXER
    return product_less(b.value, a.weight, a.value, b.weight)


cdef inline void sort_run(Item* items, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k, at
    cdef Item moving
    for k in range(1, count):
        moving, at = items[k], k
        while at and precedes(&moving, &items[at - 1]):
            items[at] = items[at - 1]
            at -= 1
        items[at] = moving


cdef inline Item sampled_pivot(const Item* items, Py_ssize_t count, double share) noexcept nogil:
    """An item with about `share` of the others before it."""
    cdef Item sample[63]
    cdef int size = 63 if count > 2000 else 7 if count > 100 else 3, k
    cdef uint64_t state = count
    for k in range(size):
        state = state * 6364136223846793005ULL + 1442695040888963407ULL  # Knuth's MMIX generator
        sample[k] = items[high_product(state, count)]
    sort_run(sample, size)
    return sample[min(size - 1, <int>(share * size))]


cdef inline Py_ssize_t partition(
    Item* items, Py_ssize_t count, double share, int64_t* front_weight, Watch watch
) noexcept nogil:
    """Move the better items to the front and return how many they are, 1 to count-1; 0 if halted."""
    cdef Item pivot = sampled_pivot(items, count, share), moving
    cdef Py_ssize_t k, front = 0, equal = 0
    cdef int64_t weight = 0, pivot_bits = pivot.value | pivot.weight
    cdef bint ahead, same, large
    cdef uint64_t left, right, mixed = <uint64_t>pivot.weight * MIXER
    cdef Py_ssize_t start = 0
    while start < count:
        # Only a tie takes a branch. Copies of the pivot alternate, starting behind, so both sides get some.
        for k in range(start, min(count, start + POLL_ITEMS)):
            moving = items[k]
            left = <uint64_t>moving.value * pivot.weight
            right = <uint64_t>pivot.value * moving.weight
            ahead = left > right
            large = (moving.value | moving.weight | pivot_bits) >> 31 != 0
            if large or left == right:
                same = (moving.weight == pivot.weight) & (moving.value == pivot.value)
                ahead = precedes(&moving, &pivot) if large else <uint64_t>moving.weight * MIXER < mixed
                ahead = ahead | (same & equal)
                equal = equal ^ same
            items[k] = items[front]
            items[front] = moving
            front += ahead
            weight += moving.weight & -<int64_t>ahead
        start += POLL_ITEMS
        if start < count and watch.halted():
            return 0
    if front == 0:  # the pivot is the one best item
        for k in range(count):
            if items[k].weight == pivot.weight and items[k].value == pivot.value:
                items[0], items[k] = items[k], items[0]
                break
        front, weight = 1, pivot.weight
    front_weight[0] = weight
    return front


cdef inline void push_span(Queue* queue, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    if start < stop:
        queue.spans[queue.depth] = Span(start, stop)
        queue.depth += 1


cdef inline Py_ssize_t split_at_break(
    Item* items, Py_ssize_t count, int64_t weight, int64_t capacity, Queue* inside, Queue* outside, Watch watch
) noexcept nogil:
    """Find the first item, in ratio order, that no longer fits; queue those before it and the rest.

    `weight` is the items' total, and exceeds `capacity`. Returns the item's position, or -1 if halted.
    """
    cdef Py_ssize_t start = 0, stop = count, front, split
    cdef int64_t front_weight
    cdef int k
    inside.depth = outside.depth = 0
    while stop - start > SHORT_RUN and max(inside.depth, outside.depth) < MOST_SPANS - 16:
        # Aim a little past the break, on the side that leaves it in the smaller part.
        front = partition(
            items + start, stop - start, 0.15 + 0.7 * capacity / <double>weight, &front_weight, watch
        )
        if front == 0:
            return -1
        if front_weight <= capacity:
            push_span(inside, start, start + front)
            start = start + front
            capacity = capacity - front_weight
            weight = weight - front_weight
        else:
            push_span(outside, start + front, stop)
            stop, weight = start + front, front_weight
    sort_run(items + start, stop - start)
    split = start
    while items[split].weight <= capacity:
        capacity -= items[split].weight
        split += 1

    inside.first, inside.direction = items + max(0, split - 1), -1
    inside.next, inside.ready = 0, split - start
    for k in range(inside.depth):
        inside.spans[k] = Span(split - inside.spans[k].stop, split - inside.spans[k].start)
    outside.first, outside.direction = items + split, 1
    outside.next, outside.ready = 0, stop - split
    for k in range(outside.depth):
        outside.spans[k] = Span(outside.spans[k].start - split, outside.spans[k].stop - split)
    return split


cdef inline bint sort_nearest(Queue* queue, Py_ssize_t count, Watch watch) noexcept nogil:
    """Of `count` unsorted items at `ready`, sort a few nearest and stack the rest. False if halted."""
    cdef Py_ssize_t start = queue.ready, near
    cdef int64_t unused
    while count > SHORT_RUN and queue.depth < MOST_SPANS:
        near = partition(
            item_at(queue, start if queue.direction > 0 else start + count - 1), count, 0.5, &unused, watch
        )
        if near == 0:
            return False
        if queue.direction < 0:
            near = count - near
        push_span(queue, start + near, start + count)
        count = near
    if count:
        sort_run(item_at(queue, start if queue.direction > 0 else start + count - 1), count)
    queue.ready += count
    return True
