from bmhs_fast._run.state cimport Run

cdef enum:
    MOST_ITEMS = 64
    MOST_ROWS = 16

cdef int search_few_items(Run run) except -1
