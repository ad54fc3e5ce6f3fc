cdef enum RowKind:
    GENERAL, CLIQUE, REQUIREMENT
