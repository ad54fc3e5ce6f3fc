cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._model.units cimport Units
from bmhs_fast._run.budget cimport Budget
from bmhs_fast._run.ledger cimport Ledger
from bmhs_fast._run.watch cimport Watch


@cython.final
@cython.no_gc
cdef class Settings:
    cdef readonly object method, seed, target, workers
    cdef public object iterations, time_limit
    cdef readonly Ledger ledger
    cdef bint is_auto, is_exact
    cdef Py_ssize_t memory_limit  # of those two
    cdef double started

    cdef int set_method(self, method) except -1


cdef class Run:
    cdef readonly object problem
    cdef readonly Units units
    cdef readonly Settings settings
    cdef readonly Watch watch
    cdef readonly Budget budget
    cdef object selection, threads
    cdef public object initial, finder
    cdef public int64_t value, bound
    cdef public int64_t to_beat  # a selection counts as better if it is worth more than this
    cdef public double work_limit
    cdef public double allowance  # the work that its own engines may still do

    cdef int set_up(self, problem, Units units, Settings settings) except -1
    cdef int start_on(self, problem) except -1
    cdef int64_t threshold(self) except? -1
    cdef bint is_proven(self) except -1
    cdef bint is_going(self) except -1
    cdef bint is_finished(self) except -1
    cdef int keep(self, x, int64_t value, finder, iteration) except -1
    cdef int lower_bound(self, int64_t bound) except -1
    cdef tuple finding(self)


cdef class Part(Run):
    cdef readonly Run parent
    cdef readonly object offset, lift
    cdef bint is_relaxation

    cdef int pass_on(self, x, finder, iteration) except -1
