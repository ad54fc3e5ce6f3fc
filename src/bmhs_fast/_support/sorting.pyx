"""Sorting indices by a key, in place. Ties go by the index, so the order is the same on every platform."""

cdef enum:
    SHORT = 16  # entries, up to which insertion is quicker than partitioning


cdef inline bint precedes(Keyed one, Keyed other) noexcept nogil:
    return one.key < other.key or (one.key == other.key and one.index < other.index)


cdef Py_ssize_t partition(Keyed* entries, Py_ssize_t count) noexcept nogil:
    """Returns the pivot's place. It is drawn from an odd spot, since keys often come sorted or in a pattern."""
    cdef Py_ssize_t drawn = (count * 0x9E3779B1ULL >> 7) % count
    cdef Py_ssize_t below = 0, k
    cdef Keyed pivot = entries[drawn]
    entries[drawn] = entries[count - 1]
    for k in range(count - 1):
        if precedes(entries[k], pivot):
            entries[k], entries[below] = entries[below], entries[k]
            below += 1
    entries[count - 1] = entries[below]
    entries[below] = pivot
    return below


cdef void sort_by_key(Keyed* entries, Py_ssize_t count) noexcept nogil:
    """The least first."""
    cdef Py_ssize_t middle, k, at
    cdef Keyed entry
    while count > SHORT:  # only the shorter side recurses, which keeps the stack small
        middle = partition(entries, count)
        if 2 * middle < count:
            sort_by_key(entries, middle)
            entries += middle + 1
            count -= middle + 1
        else:
            sort_by_key(entries + middle + 1, count - middle - 1)
            count = middle
    for k in range(1, count):
        entry = entries[k]
        at = k
        while at and precedes(entry, entries[at - 1]):
            entries[at] = entries[at - 1]
            at -= 1
        entries[at] = entry


cdef void select_least(Keyed* entries, Py_ssize_t count, Py_ssize_t wanted) noexcept nogil:
    """Bring so many of the least to the front, in any order."""
    cdef Py_ssize_t middle
    while 0 < wanted < count:
        middle = partition(entries, count)
        if middle < wanted:
            entries += middle + 1
            count -= middle + 1
            wanted -= middle + 1
        else:
            count = middle
