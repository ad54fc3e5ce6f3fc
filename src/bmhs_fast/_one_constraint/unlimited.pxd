# One constraint and any number of copies of every item, where a few other items only round off those of the best ratio.
#
# In units of 1 / (the best item's weight), a selection falls short of the linear bound by the reduced cost of each
# other item, plus the best item's value for each unit of room that its copies leave. All of that is whole numbers.

from libc.stdint cimport int64_t
from libc.stdlib cimport free, malloc, qsort
from libc.string cimport memcpy

cdef enum:
    DEEPEST = 60
    MOST_NODES = 200000


cdef struct Other:
    int64_t cost, weight, rest  # the last is of its weight by the best item's
    Py_ssize_t index


cdef struct Rounding:
    Other* others
    Py_ssize_t count
    int64_t value, weight  # the best item's
    int64_t ceiling, loss, nodes
    int size
    Py_ssize_t path[DEEPEST]
    Py_ssize_t chosen[DEEPEST]


cdef inline int by_cost(const void* one, const void* other) noexcept nogil:
    cdef const Other* a = <const Other*>one
    cdef const Other* b = <const Other*>other
    return (a.cost > b.cost) - (a.cost < b.cost) or (a.index > b.index) - (a.index < b.index)


cdef inline void add_others(
    Rounding* search, Py_ssize_t first, int depth, int64_t cost, int64_t room, int64_t rest
) noexcept nogil:
    """Try all ways to go on with the others from `first`. `rest` is the room that the best item's copies leave."""
    cdef Py_ssize_t k
    cdef Other other
    if cost + search.value * rest < search.loss:
        search.loss, search.size = cost + search.value * rest, depth
        search.ceiling = min(search.ceiling, search.loss - search.weight)
        memcpy(search.chosen, search.path, depth * sizeof(Py_ssize_t))
    for k in range(first, search.count):
        other = search.others[k]
        if other.cost > search.ceiling - cost or search.nodes >= MOST_NODES:
            return
        search.nodes += 1 if depth < DEEPEST else MOST_NODES
        if other.weight <= room and depth < DEEPEST:
            search.path[depth] = other.index
            other.rest = rest - other.rest + (search.weight if other.rest > rest else 0)
            add_others(search, k, depth + 1, cost + other.cost, room - other.weight, other.rest)


cdef inline bint fill_without_limits(
    const int64_t* values, const int64_t* weights, Py_ssize_t n, int64_t capacity, int64_t* counts
) noexcept nogil:
    """Add the best selection to `counts`. False if the numbers are unsuited, or a little work does not prove it."""
    cdef Rounding search
    cdef Py_ssize_t k, best = -1
    cdef int64_t cost, ceiling
    search.value, search.weight = 0, 1
    for k in range(n):
        if (weights[k] | max(0, values[k])) >> 31 or (weights[k] == 0 and values[k] > 0):
            return False
        if values[k] > 0 and values[k] * search.weight > search.value * weights[k] and weights[k] <= capacity:
            best = k
            search.value = values[k]
            search.weight = weights[k]
    if best < 0 or (capacity // search.weight) >> 31:
        return False
    search.others = <Other*>malloc(n * sizeof(Other))
    search.loss = search.value * (capacity % search.weight)
    search.size = 0
    search.nodes = 0
    ceiling = search.loss >> 10
    while search.others and search.nodes < MOST_NODES:  # cheap sets first, as their losses bound the dearer ones
        search.ceiling, search.count = min(ceiling, search.loss - search.weight), 0
        for k in range(n):
            cost = search.value * weights[k] - max(0, values[k]) * search.weight
            if cost <= search.ceiling and values[k] > 0 and weights[k] <= capacity and weights[k] % search.weight:
                search.others[search.count] = Other(cost, weights[k], weights[k] % search.weight, k)
                search.count += 1
        qsort(search.others, search.count, sizeof(Other), by_cost)
        add_others(&search, 0, 0, 0, capacity, capacity % search.weight)
        if ceiling >= search.loss - search.weight:
            break
        ceiling = ceiling + ceiling // 2 + 1
        search.nodes = search.nodes + n // 4
    cdef bint proven = search.others != NULL and search.nodes < MOST_NODES
    free(search.others)
    for k in range(search.size):
        counts[search.chosen[k]] += 1
        capacity -= weights[search.chosen[k]]
    counts[best] = capacity // search.weight
    return proven
