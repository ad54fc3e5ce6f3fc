"""What every engine is given, and what it reports to."""

from types import GenericAlias

import numpy as np

from bmhs_fast._model.units import FLOAT_MARGIN
from bmhs_fast._run.workers import Workers
from bmhs_fast.methods import Auto, Exact

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX

from bmhs_fast._model.problem cimport Problem
from bmhs_fast._run.budget cimport new_budget
from bmhs_fast._run.watch cimport RUNNING, TIME_LIMIT
from bmhs_fast._support.compat cimport clock_seconds

NOTHING = -1  # the value before the first selection

cdef object AUTO = Auto, EXACT = Exact.name, LARGEST = INT64_MAX


@cython.final
@cython.no_gc
cdef class Settings:
    """The keywords of `solve` that engines heed. Making them starts the run's clock."""

    def __init__(self, method, seed=0, iterations=None, time_limit=None, target=None, workers=1):
        self.seed = seed
        self.iterations = iterations
        self.time_limit = time_limit
        self.target = target
        self.workers = workers
        self.started = clock_seconds()
        self.ledger = Ledger()
        self.set_method(method)

    cdef int set_method(self, method) except -1:
        self.method, self.is_auto = method, isinstance(method, AUTO)
        self.is_exact = not self.is_auto and isinstance(method, Exact)
        if self.is_auto or self.is_exact:
            self.memory_limit = method.memory_limit
        return 0

    @property
    def elapsed(self):
        return clock_seconds() - self.started


cdef class Run:
    """The best selection and the best bound so far, in the integer problem's items and values.

    A subclass in Python may replace `offer` and `tighten`, and steers the rest by `to_beat` and `work_limit`.
    That limit is on the work of the whole call, and `allowance` on what the scheduler gives this run's own engines.
    """

    __class_getitem__ = classmethod(GenericAlias)

    def __init__(self, problem, Units units, Settings settings):
        self.set_up(problem, units, settings)

    cdef int set_up(self, problem, Units units, Settings settings) except -1:
        self.units = units
        self.settings = settings
        self.watch = Watch.__new__(Watch)
        cdef int64_t target = INT64_MAX if settings.target is None else units.least_value(settings.target)
        self.watch.start(INFINITY, target, settings.ledger)
        if settings.time_limit is not None:
            self.watch.limit = settings.time_limit - (self.watch.started - settings.started)
        self.budget = new_budget(self.watch, settings.iterations, settings.time_limit)
        return self.start_on(problem)

    cdef int start_on(self, problem) except -1:
        self.problem = problem
        self.selection = None
        self.work_limit = INFINITY
        self.allowance = INFINITY
        self.finder = EXACT  # the part of `auto` that gave the proof, or else the selection
        if isinstance(problem, Problem):
            self.value = 0
            self.to_beat = (<Problem>problem).margin - 1
            self.bound = (<Problem>problem).most
        else:  # a model's rules may forbid taking nothing
            self.value = NOTHING
            self.to_beat = NOTHING
            self.bound = problem.most
        return 0

    def restart_on(self, problem):
        """Forget the selection and the bound, but not the clock and the budget."""
        self.start_on(problem)

    @property
    def x(self):
        if self.selection is None:
            is_binary = isinstance(self.problem, Problem) and (<Problem>self.problem).copies is None
            self.selection = np.zeros(self.problem.n, bool if is_binary else np.int64)
        return self.selection

    @property
    def workers(self):
        if self.threads is None:
            self.threads = Workers(self.settings.workers, self.watch)
        return self.threads

    @property
    def method(self):
        return self.finder if self.settings.is_auto else self.settings.method.name

    cdef int64_t threshold(self) except? -1:
        return self.to_beat

    cdef bint is_proven(self) except -1:
        return self.bound <= self.threshold()

    cdef bint is_going(self) except -1:
        if self.budget.work >= self.work_limit or self.allowance <= 0:
            return False
        return not (self.is_proven() or self.watch.halted() or self.budget.is_spent())

    cdef bint is_finished(self) except -1:
        if self.is_proven():
            return True
        return not self.is_going() and (self.value > 0 or self.watch.stop not in (RUNNING, TIME_LIMIT))

    @property
    def goal(self):
        """The least value that counts as better."""
        return <object>self.threshold() + 1

    @property
    def proven(self):
        """Whether nothing is better; without a selection, that none exists."""
        return self.is_proven()

    @property
    def going(self):
        return self.is_going()

    @property
    def finished(self):
        """Not quite the opposite: a run that is out of time or iterations still packs greedily, if it has nothing."""
        return self.is_finished()

    cdef int keep(self, x, int64_t value, finder, iteration) except -1:
        if value > self.value:
            take(self, x, value, finder)
            if not (self.units.exact or isinstance(self.problem, Problem)):  # a model's own margin is for any value
                margin = int(FLOAT_MARGIN * abs(value + self.units.offset))
                self.to_beat = max(self.to_beat, min(LARGEST, value + margin))
        self.watch.improved(value, self.watch.iterations if iteration is None else iteration)
        return 0

    cdef int lower_bound(self, int64_t bound) except -1:
        if take_bound(self, bound):
            self.watch.ledger.bounds += 1
            if self.watch.ledger.on_change is not None:
                self.watch.tell_ledger()
        return 0

    def offer(self, x, int64_t value, finder=EXACT, iteration=None):
        """Keep a feasible selection if it is the best so far."""
        self.keep(x, value, finder, iteration)

    def tighten(self, bound):
        """Take a bound, which may be infinite either way, on the selections that reach the goal."""
        self.lower_bound(int(max(NOTHING, min(LARGEST, bound))))

    def caller_value(self, logged):
        """A value in the watch's log, in the caller's numbers."""
        return self.units.to_caller(logged)

    def standing(self):
        """The best value and the bound so far, in the caller's numbers."""
        value = max(self.watch.value, min(0, self.value))
        worst = -INFINITY if self.units.numerator > 0 else INFINITY
        return worst if value == NOTHING else self.caller_value(value), self.caller_value(max(0, value, self.bound))

    cdef tuple finding(self):
        value = self.units.to_caller(self.value) if self.units.exact else None
        x = self.x if self.selection is None else self.selection
        cdef bint proven = self.is_proven()
        if proven and self.units.exact:
            return x, value, True, value
        return x, value, proven, self.units.to_caller(<object>self.bound + (self.to_beat - self.value))

    def findings(self):
        """For each selection to return: that, its value in the caller's numbers unless it was rounded, whether it is
        proven, and a bound in the caller's numbers."""
        return [] if self.value == NOTHING else [self.finding()]


cdef inline int take(Run run, x, int64_t value, finder) except -1:
    cdef int64_t margin = (<Problem>run.problem).margin if isinstance(run.problem, Problem) else run.problem.margin
    run.selection = x
    run.value = value
    run.finder = finder
    run.to_beat = value + min(margin - 1, INT64_MAX - value)
    return 0


cdef inline bint take_bound(Run run, int64_t bound) except -1:
    """Whether it is lower than the run's."""
    bound = max(bound, run.value)
    if bound >= run.bound:
        return False
    cdef bint was_proven = run.is_proven()
    run.bound = bound
    if not was_proven and run.is_proven():
        run.finder = EXACT
    return True


cdef class Part(Run):
    """A run on another form of its parent's problem, with the same clock and budget.

    Every selection of the parent's that reaches its goal must have one here that is worth no less, once `offset`
    is added. The reverse need not hold: `lift` gives the parent's selection for one of these, or None.
    A part that has only some of the parent's selections is no relaxation, and keeps its bounds to itself.
    """

    def __init__(self, Run parent, problem, offset, lift, bint is_relaxation=True):
        self.parent = parent
        self.offset = offset
        self.lift = lift
        self.is_relaxation = is_relaxation
        self.units = parent.units
        self.settings = parent.settings
        self.watch = parent.watch
        self.budget = parent.budget
        self.start_on(problem)
        if self.value == 0 and offset > parent.value:
            self.pass_on(self.x, EXACT, None)
        self.lower_bound(self.bound)

    @property
    def workers(self):
        return self.parent.workers

    def limit(self, share):
        """Stop after this share of what is left, so that the parent can try another way."""
        self.work_limit = self.budget.work + self.budget.share(share)

    cdef int64_t threshold(self) except? -1:
        return max(self.to_beat, min(LARGEST, <object>self.parent.threshold() - self.offset))

    cdef bint is_going(self) except -1:
        return Run.is_going(self) and self.parent.is_going()

    cdef int keep(self, x, int64_t value, finder, iteration) except -1:
        if value > self.value:
            take(self, x, value, finder)
            self.pass_on(x, finder, iteration)
        return 0

    cdef int pass_on(self, x, finder, iteration) except -1:
        if self.value + self.offset > self.parent.value:
            lifted = self.lift(x)
            if lifted is not None:
                self.parent.offer(lifted, self.parent.problem.value_of(lifted), finder, iteration)
        return 0

    cdef int lower_bound(self, int64_t bound) except -1:
        take_bound(self, bound)
        if self.is_relaxation:
            self.parent.tighten(self.bound_for_parent)
        return 0

    @property
    def bound_for_parent(self):
        """On the parent's values of the selections that this part has."""
        bound = self.bound
        # The search passes over gains below the margin, which the parent may still want if it lacks this selection.
        if self.parent.value < max(0, self.value + self.offset):
            bound = max(self.bound, self.to_beat)
        return NOTHING if bound == NOTHING else bound + self.offset
