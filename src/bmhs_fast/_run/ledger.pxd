cimport cython
from libc.stdint cimport int64_t


@cython.final
@cython.no_gc
cdef class Ledger:
    cdef readonly object engine  # the name of the one that is running, or None
    cdef int64_t work, improvements, bounds  # of that engine, since the last switch
    cdef double seconds
    cdef double since  # when its clock was started, or 0 while that stands still
    cdef dict totals  # the same four for each engine, up to the last switch
    cdef public object log  # takes a line of text; None unless the call is logged
    cdef public object on_change  # is called after each better selection or bound; likewise

    cpdef object switch(self, engine)
    cpdef void pause(self) noexcept
    cdef list totals_of(self, engine)
