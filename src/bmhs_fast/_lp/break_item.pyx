"""The linear relaxation with one constraint: the items of best ratio as far as they fit, and part of the next."""

from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc

from bmhs_fast._lp.ratio_order cimport Item, Queue, split_at_break
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport gcd, scale_down


def linear_bound(const int64_t[::1] values, const int64_t[::1] weights, int64_t capacity, Watch watch):
    """The exact bound and the break item's value per weight; None if the watch stops it.

    The items that have a value must have a weight, and not fit all together.
    """
    cdef Item* items = <Item*>malloc((len(values) + 1) * sizeof(Item))
    cdef Py_ssize_t k, count = 0, split
    cdef int64_t value = 0, weight = 0, value_grain = 0, weight_grain = 0
    cdef Queue inside, outside
    if not items:
        raise MemoryError(f"not enough memory for {len(values)} items")
    with nogil:
        for k in range(values.shape[0]):
            if values[k] > 0:
                items[count] = Item(values[k], weights[k], k)
                count = count + 1
                weight = weight + weights[k]
                value_grain = 1 if value_grain == 1 else gcd(values[k], value_grain)
                weight_grain = 1 if weight_grain == 1 else gcd(weights[k], weight_grain)
        capacity -= capacity % weight_grain
        split = split_at_break(items, count, weight, capacity, &inside, &outside, watch)
        for k in range(split):
            value = value + items[k].value
            capacity = capacity - items[k].weight
    cdef Item last = items[max(0, split)]
    free(items)
    if split < 0:
        return None
    value += scale_down(capacity, last.value, last.weight)
    return value - value % value_grain, <double>last.value / <double>last.weight
