# Order statistics of doubles, without a branch that depends on their order.

cdef inline double kth_largest(double* keys, Py_ssize_t count, Py_ssize_t k) noexcept nogil:
    """The k-th largest, counting from 0. The keys are reordered."""
    cdef Py_ssize_t front, at, equal
    cdef double pivot, key, a, b, c
    while count > 1:
        a = keys[count // 7]
        b = keys[count // 2]
        c = keys[count - 1 - count // 5]
        pivot = max(min(a, b), min(max(a, b), c))
        front = 0
        equal = 0
        for at in range(count):
            key = keys[at]
            keys[at] = keys[front]
            keys[front] = key
            front += key > pivot
            equal += key == pivot
        if k < front:
            count = front
        elif k < front + equal:
            return pivot
        else:
            keys = keys + front
            count = count - front
            k = k - front - equal
            front = 0
            for at in range(count):
                keys[front] = keys[at]
                front += keys[at] < pivot
            count = front
    return keys[0]
