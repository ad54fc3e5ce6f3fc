"""What a run may still spend.

Effort is counted in work, not time, so that a run without a time limit repeats exactly. A unit of work
is one state of a dynamic programme, some 20 ns; everything else counts its own to match.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

SECOND = 45_000_000  # the work of a run without limits

cdef double FIRST_GUESS = 0.25  # seconds' work that some number of iterations is likely to be, before any is done
cdef double TRUSTED = 100  # times the work so far: a long time limit is not planned for all at once


@cython.final
@cython.no_gc
cdef class Budget:
    """The work done so far, against the limits on work, iterations and time."""

    cpdef void limit_work(self) noexcept:
        """Stop after about a second's work, unless there is a time limit."""
        if self.time_limit is None:
            self.work_limit = min(self.work_limit, self.usual_work)

    def has_time_for(self, double work):
        """For a step that cannot be cut short. Without a time limit there is, unless the run has been stopped."""
        return self.watch.allows(work / SECOND)

    cpdef void charge(self, double work, int64_t steps=0) noexcept:
        self.work += <int64_t>work
        self.watch.ledger.work += <int64_t>work
        if self.counts_steps:
            self.watch.iterations += steps

    cdef int64_t steps_allowed(self) except -1:
        return self.iterations_left if self.counts_steps and self.iterations is not None else INT64_MAX

    cdef bint is_spent(self) except -1:
        return self.work >= self.work_limit or self.out_of_memory or self.steps_allowed() == 0

    @property
    def work_left(self):
        return self.work_limit - self.work

    @property
    def iterations_left(self):
        return INT64_MAX if self.iterations is None else max(0, self.iterations - self.watch.iterations)

    @property
    def steps_left(self):
        return self.steps_allowed()

    @property
    def spent(self):
        return self.is_spent()

    @property
    def reason(self):
        """Why the run ended, if neither the watch nor a proof ended it."""
        if self.out_of_memory:
            return "memory_limit"
        if self.out_of_time:
            return "time_limit"
        return "work_limit" if self.work >= self.work_limit or self.iterations is None else "iterations"

    def share(self, double part):
        """So much of the work that is left, or of what the time that is left is likely to allow."""
        return part * max(0, min(self.work_left, self.watch.remaining * SECOND))

    @property
    def horizon(self):
        """The work that is likely to follow. The clock has a say only if time is the only limit."""
        if self.counts_steps:
            return INFINITY
        if self.iterations is not None:
            return self.iterations_left * self.work / max(1, self.watch.iterations) or FIRST_GUESS * SECOND
        return min(self.share(1), SECOND + TRUSTED * self.work)


cdef Budget new_budget(Watch watch, iterations, time_limit):
    cdef Budget budget = Budget.__new__(Budget)
    budget.watch = watch
    budget.iterations = iterations
    budget.time_limit = time_limit
    budget.work_limit, budget.usual_work = INFINITY, SECOND
    return budget
