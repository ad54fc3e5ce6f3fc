cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._run.watch cimport Watch


@cython.final
@cython.no_gc
cdef class Budget:
    cdef Watch watch
    cdef readonly object iterations, time_limit
    cdef readonly int64_t work
    cdef public double work_limit, usual_work
    cdef public bint counts_steps  # whether the steps of a proof are iterations too
    cdef public bint out_of_memory
    cdef public bint out_of_time  # some may be left, but too little for the next step

    cpdef void limit_work(self) noexcept
    cpdef void charge(self, double work, int64_t steps=*) noexcept
    cdef int64_t steps_allowed(self) except -1
    cdef bint is_spent(self) except -1


cdef Budget new_budget(Watch watch, iterations, time_limit)
