cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._one_constraint.frontier cimport Frontier, State
from bmhs_fast._lp.ratio_order cimport Item
from bmhs_fast._one_constraint.candidates cimport Side, ReductionTests
from bmhs_fast._run.watch cimport Watch

# Copies of one item, at consecutive positions of a queue, that a step adds or removes.
cdef struct Chunk:
    Item* first
    Py_ssize_t count  # negative where the positions run backwards


@cython.final
@cython.no_gc
cdef class ExpandingCore:
    cdef Watch watch
    cdef Item* items
    cdef object storage
    cdef Py_ssize_t n, count  # of items: the room for them, and those in use
    cdef Side sides[2]
    cdef Frontier frontier
    cdef Chunk* trail
    cdef ReductionTests tests
    cdef uint8_t* greedy
    cdef Py_ssize_t* flips
    cdef Py_ssize_t flip_count
    cdef readonly Py_ssize_t break_count
    cdef readonly int64_t capacity, value, steps
    cdef readonly int64_t work, side_work  # the second was done by other programmes on its behalf
    cdef readonly bint out_of_memory
    cdef int64_t known, ceiling, grain, value_grain

    cdef int allocate(self, Py_ssize_t n, Watch watch) except -1
    cdef int load(self, const int64_t* values, const int64_t* weights, Py_ssize_t n, Watch watch) except -1
    cdef int start(self, Py_ssize_t count, int64_t capacity, int64_t margin, Py_ssize_t most_bytes) except -1
    cdef void forget(self) noexcept nogil
    cdef bint begin(self, Py_ssize_t count, int64_t capacity, int64_t margin, Py_ssize_t most_bytes) noexcept nogil
    cdef void search(self, int64_t most_work, int64_t most_steps) noexcept nogil
    cdef void write_selection(self, uint8_t* x) noexcept nogil
    cdef object best_selection(self)
    cdef int64_t best_bound(self) noexcept nogil
    cdef bint finished(self) noexcept nogil

    cdef void improve_by_one_swap(self) noexcept nogil
    cdef void take_step(self, Side* side) noexcept nogil
    cdef void adopt(self, const State* state, int64_t value) noexcept nogil
    cdef void adopt_flips(self, const Item* flips, Py_ssize_t count, int64_t value) noexcept nogil
    cdef void trace(self, const Frontier* frontier, const State* state, const Chunk* trail) noexcept nogil
    cdef void raise_goal(self, int64_t value) noexcept nogil
    cdef void lower_bound(self, double promise) noexcept nogil
