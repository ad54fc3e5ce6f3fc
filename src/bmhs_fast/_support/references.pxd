cdef extern from "references.h":
    pass
