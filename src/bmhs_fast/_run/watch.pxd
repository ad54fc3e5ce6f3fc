cimport cython
from libc.stdint cimport int64_t


cdef enum Stop:
    RUNNING, TIME_LIMIT, TARGET, CALLBACK, INTERRUPTED, FAILED


cdef struct Improvement:
    int64_t iteration
    int64_t value


@cython.final
cdef class Watch:
    cdef Stop stop
    cdef double started, limit, next_pulse, next_report
    cdef int64_t target
    cdef readonly int64_t value
    cdef public int64_t iterations
    cdef public object listener
    cdef readonly object error
    cdef readonly bint failed
    cdef bint eager
    cdef Improvement* log
    cdef Py_ssize_t logged, log_room

    cdef double elapsed(self) noexcept nogil
    cdef bint halted(self) noexcept nogil
    cdef bint over(self, bint in_charge) noexcept nogil
    cdef void improved(self, int64_t value, int64_t iteration) noexcept nogil
    cdef void pulse(self, bint report) noexcept with gil
