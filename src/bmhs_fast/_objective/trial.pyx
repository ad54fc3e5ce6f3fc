"""The selection that an engine is working on, with its rows' sums, and the best that it has had scored."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport calloc, free

from bmhs_fast._objective.caller cimport enqueue
from bmhs_fast._support.rng cimport splitmix


@cython.final
cdef class Trial:
    """Starts with nothing taken. `hash` is the same for the same counts, however they are spread over knapsacks."""

    def __init__(self, task):
        model = task.model
        self.caller = Caller(task.run.objective, task.run.items, task.entry, task.run.sign, task.run.watch)
        self.watch = task.run.watch
        self.n = model.n
        self.m = model.m
        cdef const Py_ssize_t[::1] starts, owners = task.owners
        cdef const int64_t[::1] upper = model.upper, low = model.low, high = model.high
        starts, self.entry_rows, self.amounts = model.columns
        self.variables = <Variable*>calloc(self.n + 1, sizeof(Variable))
        self.sums = <Sum*>calloc(self.m + 8, sizeof(Sum))  # with room to spare, so that threads share no cache line
        if not (self.variables and self.sums):
            raise MemoryError(f"not enough memory for {task.run.items} items")
        cdef Py_ssize_t k
        cdef uint64_t state, key
        for k in range(self.n):
            state = owners[k]
            key = splitmix(&state) | 1 if owners[k] < self.caller.items else 0  # a rule's helper is no item
            self.variables[k] = Variable(0, upper[k], key, 0, starts[k], starts[k + 1], owners[k])
        for k in range(self.m):
            self.sums[k] = Sum(0, low[k], high[k])
            self.violations += is_broken(&self.sums[k])
        self.best_x = np.zeros(self.n + 1, np.int64)
        self.best_score = -INFINITY
        self.goal = task.goal

    def __dealloc__(self):
        free(self.variables)
        free(self.sums)

    cdef void go_to(self, const int64_t* x) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.n):
            if x[j] != self.variables[j].x:
                shift(self, j, x[j] - self.variables[j].x)

    cdef void copy_to(self, int64_t* x) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.n):
            x[j] = self.variables[j].x

    cdef void keep(self, double score, Py_ssize_t row) noexcept nogil:
        """Make this selection the best if it is. It had this row in the last batch."""
        cdef bint better = score > self.best_score or not self.has_best
        if not self.caller.compiled and may_lead(self, score):
            with gil:  # numbers that are the same as doubles may differ
                number = self.caller.numbers[row]
                if better or (number > self.number if self.caller.sign > 0 else number < self.number):
                    self.number, better = number, True
        if better:
            self.best_score, self.has_best = score, True
            self.pausing |= score >= self.goal or not self.caller.compiled
            self.copy_to(&self.best_x[0])

    cdef void look(self) noexcept nogil:
        """At the clock: the less often, the quicker the function is."""
        cdef double now = self.watch.elapsed()
        self.until_look = self.stride = min(64, 2 * self.stride + 1) if now - self.looked_at < 1e-4 else 0
        self.looked_at = now
        self.pausing |= self.watch.halted()

    def evaluate(self, x):
        """The score of a feasible selection; NaN after an error."""
        cdef const int64_t[::1] padded = np.append(x, np.int64(0))
        self.go_to(&padded[0])
        enqueue(self.caller, NULL)
        if not self.caller.evaluate():
            return np.nan
        self.evaluations += 1
        self.keep(self.caller.scores[0], 0)
        return self.caller.scores[0]

    def collect_evaluations(self):
        """How many there were since the last time. It also ends a pause."""
        evaluations = self.evaluations
        self.evaluations = 0
        self.pausing = False
        return evaluations

    @property
    def best(self):
        return np.array(self.best_x[:self.n])

    @property
    def best_number(self):
        if not self.has_best:
            return None
        if self.caller.compiled:
            return self.caller.sign * self.best_score
        return float(self.number) if isinstance(self.number, float) else self.number
