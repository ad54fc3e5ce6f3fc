"""The stopping rules and the improvement log that all kernels share.

Kernels run without the GIL and ask `halted` about once a millisecond. This is the only place from
which they reach Python: to let Ctrl-C through, and to tell the listener. Both happen only in the caller's thread.
"""

from contextvars import ContextVar

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, realloc

from bmhs_fast._support.compat cimport clock_seconds


cdef extern from "pythread.h":
    unsigned long PyThread_get_thread_ident() nogil

cdef double PULSE_SECONDS = 0.02
cdef double REPORT_SECONDS = 0.1
cdef int64_t POLL_WORK = 20000  # less than half a millisecond
# Past the time limit, for making a first selection with the usual care. A call may end a quarter of a second late, and
# the rest of that is for finishing the selection in a simpler way, and for checking it.
cdef double GRACE_SECONDS = 0.1
REASONS = (None, "time_limit", "target", "callback", "interrupted", "error")
CANCELLED = ContextVar("cancelled", default=None)  # an event that ends every run in this context, as Ctrl-C does


@cython.final
cdef class Watch:
    """Ends a run after `limit` seconds, at the value `target`, on Ctrl-C or when the listener says so.

    The listener is called ten times a second and, if `eager`, at each improvement.
    """

    def __init__(self, double limit, int64_t target):
        self.start(limit, target, Ledger())

    cdef void start(self, double limit, int64_t target, Ledger ledger) noexcept:
        self.ledger = ledger
        self.owner = PyThread_get_thread_ident()
        self.started = clock_seconds()
        self.next_pulse = PULSE_SECONDS
        self.next_report = REPORT_SECONDS
        self.limit, self.target = limit, target
        self.value = -1

    def __dealloc__(self):
        free(self.log)

    cdef double elapsed(self) noexcept nogil:
        return clock_seconds() - self.started

    cdef bint halted(self) noexcept nogil:
        cdef double now = self.elapsed()
        if PyThread_get_thread_ident() != self.owner:
            return self.stop != RUNNING or now >= self.limit
        if self.stop == RUNNING:
            if now >= self.limit:
                self.stop = TIME_LIMIT
            elif now >= self.next_pulse:
                self.next_pulse = now + PULSE_SECONDS
                self.pulse(now >= self.next_report)
        return self.stop != RUNNING

    cdef bint halted_at(self, int64_t work, int64_t* polled_at) noexcept nogil:
        """For a kernel that has done so much work. It reads the clock only if enough of that is new."""
        if work - polled_at[0] < POLL_WORK:
            return False
        if self.halted():
            return True
        polled_at[0] = work
        return False

    cdef bint overdue(self) noexcept nogil:
        """Whether even the work on a first selection must be cut short."""
        return self.halted() and (self.stop != TIME_LIMIT or self.elapsed() >= self.limit + GRACE_SECONDS)

    cdef bint allows(self, double seconds) noexcept nogil:
        """Whether a step that takes so long would end before that."""
        return not self.overdue() and self.elapsed() + seconds < self.limit + GRACE_SECONDS

    cdef void improved(self, int64_t value, int64_t iteration) noexcept nogil:
        """Log a feasible value if it is the best yet."""
        cdef void* grown
        if value <= self.value:
            return
        self.value = value
        self.iterations = max(self.iterations, iteration)
        if self.logged == self.log_room:
            grown = realloc(self.log, (2 * self.log_room + 16) * sizeof(Logged))
            if grown:
                self.log, self.log_room = <Logged*>grown, 2 * self.log_room + 16
        if self.logged and self.log[self.logged - 1].iteration == iteration:
            self.logged -= 1
        if self.logged < self.log_room:
            self.log[self.logged] = Logged(iteration, value)
            self.logged += 1
        self.ledger.improvements += 1
        if self.ledger.on_change is not None:
            self.tell_ledger()
        if self.eager and self.stop == RUNNING:
            self.pulse(True)
        if value >= self.target and self.stop == RUNNING:
            self.stop = TARGET

    cdef void tell_ledger(self) noexcept with gil:
        try:
            self.ledger.on_change()
        except BaseException as error:
            self.fail(error)

    cdef void pulse(self, bint report) noexcept with gil:
        try:
            PyErr_CheckSignals()
            cancelled = CANCELLED.get()
            if cancelled is not None and cancelled.is_set():
                self.stop = INTERRUPTED
            elif report:
                self.next_report = self.elapsed() + REPORT_SECONDS
                if self.listener is not None and self.listener():
                    self.stop = CALLBACK
        except BaseException as error:
            self.fail(error)

    def poll(self):
        """Whether the run must end."""
        return self.halted()

    def is_interrupted(self):
        """Then the caller is waiting for the run to end, and no engine should be set up."""
        return self.halted() and self.stop == INTERRUPTED

    def record(self, int64_t value, int64_t iteration):
        self.improved(value, iteration)

    def interrupt(self):
        self.stop = INTERRUPTED

    def arrive(self):
        """End the run as at its target."""
        if self.stop == RUNNING:
            self.stop = TARGET

    def fail(self, error):
        """End the run for an exception in the caller's code, which `solve` raises once the kernels have returned."""
        if isinstance(error, KeyboardInterrupt):
            self.stop = INTERRUPTED
        elif self.error is None:
            self.error, self.stop = error, FAILED

    cdef object take_error(self):
        """The watch must let go of it: its traceback holds the run, and the collector cannot see that circle."""
        error, self.error = self.error, None
        return error

    def share_stop(self, Watch inner):
        """After a run that was made for this one: raise what its signal handler raised, or note its Ctrl-C."""
        if inner.error is not None:
            raise inner.take_error()
        if inner.stop == INTERRUPTED:
            self.stop = INTERRUPTED

    def take_stop(self, Watch later):
        """After a run that followed this one: the call has ended as that did."""
        if later.stop != RUNNING:
            self.stop = later.stop

    def extend(self, double seconds):
        """Move the time limit back, or forward if they are negative."""
        self.limit += seconds

    @property
    def remaining(self):
        return self.limit - self.elapsed()

    @property
    def reason(self):
        return REASONS[<int>self.stop]

    @property
    def history(self):
        return [(self.log[k].iteration, self.log[k].value) for k in range(self.logged)]
