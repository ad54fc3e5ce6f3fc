cimport cython
from libc.stdint cimport int64_t

cimport bmhs_fast._support.references  # no-cython-lint
from bmhs_fast._run.ledger cimport Ledger


cdef enum Stop:
    RUNNING, TIME_LIMIT, TARGET, CALLBACK, INTERRUPTED, FAILED


cdef struct Logged:
    int64_t iteration
    int64_t value


@cython.final
cdef class Watch:
    cdef Stop stop
    cdef readonly Ledger ledger
    cdef unsigned long owner  # the thread that made it
    cdef double started, limit, next_pulse, next_report
    cdef public int64_t target
    cdef readonly int64_t value
    cdef public int64_t iterations
    cdef public object listener
    cdef object error
    cdef public bint eager
    cdef Logged* log
    cdef Py_ssize_t logged, log_room

    cdef void start(self, double limit, int64_t target, Ledger ledger) noexcept
    cdef double elapsed(self) noexcept nogil
    cdef bint halted(self) noexcept nogil
    cdef bint halted_at(self, int64_t work, int64_t* polled_at) noexcept nogil
    cdef bint overdue(self) noexcept nogil
    cdef bint allows(self, double seconds) noexcept nogil
    cdef object take_error(self)
    cdef void improved(self, int64_t value, int64_t iteration) noexcept nogil
    cdef void tell_ledger(self) noexcept with gil
    cdef void pulse(self, bint report) noexcept with gil
