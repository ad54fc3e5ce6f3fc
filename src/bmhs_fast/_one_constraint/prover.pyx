"""The exact method for one constraint: the dynamic programme, and sweeps where a few heavy items dominate."""

from bmhs_fast._one_constraint.sweep import Sweep
from bmhs_fast.methods import Exact

cimport cython
from libc.stdint cimport INT64_MAX, int64_t

from bmhs_fast._model.problem cimport Problem
from bmhs_fast._one_constraint.expanding_core cimport ExpandingCore
from bmhs_fast._one_constraint.programme cimport FIRST_WORK, Programme

cdef enum:
    SLICE = 1 << 18  # of work, between two reports of the best value and the bound
    FIRST_SLICE = 50000  # about a millisecond, within which most problems end
    UNCACHED = 1 << 20  # work of one step, beyond which it has outgrown the caches and mostly writes to fresh pages
    UNCACHED_COST = 250  # in percent, of such work
    QUICK_ITEMS = 1000  # up to which the first steps take less time than releasing the GIL is worth
    # With so few items, branch and bound is likelier to end than a dynamic programme that has had this much work.
    FEW_ITEMS = 40
    WORK_ON_FEW = 4800000


@cython.final
cdef class Tuning:
    cdef public int64_t first_work  # of the core alone, before its helpers join in
    cdef public int64_t few_heavy  # sweeps join in if no more than so many of the heaviest item fit,
    cdef public int64_t most_swept  # and if there are no more items than this, since they sort them all
    cdef public int64_t head_start  # work of the programme before the first sweep
    cdef public int64_t sweep_share  # times the programme's further work
    cdef public int64_t first_width, widening  # states in the first sweep, and the factor from one to the next

    def __init__(self):
        self.first_work = FIRST_WORK
        self.few_heavy = 32
        self.most_swept = 10000
        self.head_start = 150000
        self.sweep_share = 6
        self.first_width = 1000
        self.widening = 5


TUNING = Tuning()

cdef Tuning tuning = TUNING
cdef object EXACT = Exact.name


cpdef bint prove(Run run, Py_ssize_t memory_limit, double until) except -1:
    """Without a scheduler, until the run ends or its work reaches `until`. False if the prover ran out of memory."""
    cdef OneConstraintProver prover = OneConstraintProver.__new__(OneConstraintProver)
    prover.start(run, memory_limit)
    while not prover.is_done() and run.is_going() and run.budget.work < until:
        prover.step(<int64_t>min(<double>SLICE, until - run.budget.work))
    prover.report_core()  # even a run that is out of time gets the greedy selection
    return not prover.is_out_of_memory()


cdef bint has_heavier(Problem problem, int64_t weight) noexcept:
    cdef const int64_t* loads = problem.loads.whole
    cdef Py_ssize_t k
    cdef int64_t signs = 0
    for k in range(problem.n):
        signs |= weight - loads[k]  # unlike a comparison of 64 bits, this is vectorised on every processor
    return signs < 0


@cython.final
@cython.no_gc
cdef class OneConstraintProver:
    """Takes turns, by work done, between the two."""

    cdef Run run
    cdef ExpandingCore core
    cdef Programme programme
    cdef object sweep
    cdef bint sweeping, has_few_items
    cdef Py_ssize_t memory_each, width
    cdef int64_t sweep_work, work

    def __init__(self, Run run, Py_ssize_t memory_limit):
        self.start(run, memory_limit)

    @property
    def done(self):
        return self.is_done()

    def advance(self, int64_t work):
        if self.run.is_going():
            self.step(min(SLICE, work))
        else:
            self.report_core()

    cdef bint is_done(self) noexcept:
        return self.is_out_of_memory() or (self.has_few_items and self.work >= WORK_ON_FEW)

    cdef int start(self, Run run, Py_ssize_t memory_limit) except -1:
        cdef Problem problem = run.problem
        cdef int64_t capacity = problem.rooms.whole[0]
        self.run, self.width = run, tuning.first_width
        self.has_few_items = problem.n <= FEW_ITEMS
        self.sweeping = problem.n <= tuning.most_swept and has_heavier(problem, (capacity - 1) // tuning.few_heavy)
        self.memory_each = memory_limit // 2 if self.sweeping else memory_limit
        self.core = ExpandingCore.__new__(ExpandingCore)
        self.programme = Programme.__new__(Programme)
        self.core.load(problem.gains.whole, problem.loads.whole, problem.n, run.watch)
        self.core.start(problem.n, capacity, problem.margin, self.memory_each)
        self.programme.begin(self.core, problem.margin, tuning.first_work)
        run.budget.charge(2 * problem.n)
        if problem.n > QUICK_ITEMS:
            self.report_core()
        return 0

    cdef bint is_out_of_memory(self) noexcept:
        return self.core.out_of_memory and not self.sweeping

    cdef int step(self, int64_t work) except -1:
        cdef ExpandingCore core = self.core
        cdef int64_t before = core.work + core.side_work, steps = core.steps, until
        cdef int64_t last = steps + min(self.run.budget.steps_allowed(), INT64_MAX - steps)
        cdef bint is_behind = self.sweep_work < tuning.sweep_share * (core.work - tuning.head_start)
        if self.sweeping and (core.out_of_memory or is_behind):
            return self.advance_sweep(work)
        until = core.work + min(work, max(FIRST_SLICE, core.work // 2))
        core.raise_goal(self.run.value)
        if core.n <= QUICK_ITEMS:
            self.programme.search(min(until, FIRST_WORK), last)
        if not core.finished():
            with nogil:
                self.programme.search(until, last)
        self.charge(core.work + core.side_work - before, core.steps - steps)
        self.report_core()
        if core.out_of_memory:
            core.release()
        return 0

    cdef int advance_sweep(self, int64_t work) except -1:
        sweep = self.sweep or Sweep(self.run.problem, self.width, self.memory_each, self.run.watch)
        before, steps = sweep.work, sweep.steps
        sweep.run(self.run.value, work, self.run.budget.steps_allowed())
        self.sweep_work += sweep.work - before
        self.charge(sweep.work - before, sweep.steps - steps)
        if sweep.value > self.run.value:
            self.run.offer(sweep.selection, sweep.value)
        self.run.tighten(sweep.bound)
        self.sweep = None if sweep.done else sweep
        if sweep.done:
            self.width, self.sweeping = self.width * tuning.widening, not sweep.out_of_memory
        return 0

    cdef void charge(self, int64_t work, int64_t steps) noexcept:
        if work > UNCACHED:
            work = work * UNCACHED_COST // 100
        self.work += 1 + work
        self.run.budget.charge(1 + work, steps)

    cdef int report_core(self) except -1:
        if self.core.value > self.run.value:
            self.run.keep(self.core.best_selection(), self.core.value, EXACT, None)
        return self.run.lower_bound(self.core.best_bound())
