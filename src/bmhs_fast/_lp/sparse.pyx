"""Sparse matrices and vectors that can grow."""


cdef int clear_lists(SparseLists* lists, Memory memory, Py_ssize_t count) except -1 nogil:
    """Make it so many empty lists."""
    cdef Py_ssize_t k
    lists.memory = <void*>memory
    if count >= lists.span_room:
        lists.span_room = count + count // 4 + 8
        memory.resize(&lists.spans, lists.span_room * sizeof(Extent))
    for k in range(count):
        lists.spans[k] = Extent(0, 0, 0)
    lists.count = count
    lists.used = 0
    return 0


cdef int add_list(SparseLists* lists, Py_ssize_t room) except -1 nogil:
    if lists.count == lists.span_room:
        lists.span_room += lists.span_room // 2 + 8
        (<Memory>lists.memory).resize(&lists.spans, lists.span_room * sizeof(Extent))
    make_room(lists, lists.used + room)
    lists.spans[lists.count] = Extent(lists.used, 0, room)
    lists.used += room
    lists.count += 1
    return 0


cdef inline int make_room(SparseLists* lists, Py_ssize_t entries) except -1 nogil:
    if entries >= lists.room:
        lists.room = max(entries, lists.room + lists.room // 2) + 64
        (<Memory>lists.memory).resize(&lists.indices, lists.room * sizeof(int32_t))
        (<Memory>lists.memory).resize(&lists.values, lists.room * sizeof(double))
    return 0


cdef int reserve(SparseLists* lists, Py_ssize_t which, Py_ssize_t room) except -1 nogil:
    """Room for so many entries in one list. It moves to the end if it needs more than it has."""
    cdef Extent* span = &lists.spans[which]
    cdef Py_ssize_t k
    if room <= span.room:
        return 0
    make_room(lists, lists.used + room)
    for k in range(span.length):
        lists.indices[lists.used + k] = lists.indices[span.start + k]
        lists.values[lists.used + k] = lists.values[span.start + k]
    span.start = lists.used
    span.room = room
    lists.used += room
    return 0


cdef int transpose(const SparseLists* source, SparseLists* target, Py_ssize_t count, Py_ssize_t spare) except -1 nogil:
    """Into `count` lists, each with room for `spare` more entries."""
    cdef Py_ssize_t which, k
    cdef Extent span
    clear_lists(target, <Memory>source.memory, count)
    for which in range(source.count):
        span = source.spans[which]
        for k in range(span.start, span.start + span.length):
            target.spans[source.indices[k]].room += 1
    for which in range(count):
        target.spans[which].start = target.used
        target.spans[which].room += spare
        target.used += target.spans[which].room
    make_room(target, target.used)
    for which in range(source.count):
        span = source.spans[which]
        for k in range(span.start, span.start + span.length):
            put(target, source.indices[k], which, source.values[k])
    return 0


cdef int resize_vector(Vector* vector, Memory memory, Py_ssize_t size) except -1 nogil:
    memory.resize(&vector.values, (size + 1) * sizeof(double))
    memory.resize(&vector.marks, (size // 64 + 1) * sizeof(uint64_t))
    memory.resize(&vector.indices, (size + 1) * sizeof(int32_t))
    return 0
