"""A dynamic programme for one constraint that decides the heaviest items first.

Where a few heavy items decide how well the knapsack can be filled, ratios say little and the expanding
core drowns in states. Here the light items come last, when the linear bound over what remains has
become sharp. A sweep thins its states out to `width`. One that never had to drop a state
is a proof; any other still gives a selection and a bound.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint8_t, uint64_t

from bmhs_fast._one_constraint.frontier cimport (
    NO_MEMORY,
    Frontier,
    Pruning,
    State,
    close_frontier,
    extend,
    open_frontier,
    polled,
    steps_taken,
)
from bmhs_fast._run.watch cimport RUNNING, Watch
from bmhs_fast._support.rounding_error cimport ROUNDING

cdef double SAME_CLASS = 0.9  # weights down to this share of a class's heaviest are taken in ratio order


@cython.final
cdef class Sweep:
    cdef Watch watch
    cdef Frontier frontier
    cdef object by_ratio
    cdef const int64_t[::1] values, weights  # in ratio order
    cdef Py_ssize_t[::1] order, trail, taken
    cdef uint8_t[::1] waiting, best
    cdef Py_ssize_t n, position, width, left
    cdef int64_t goal, margin, spacing
    cdef double rounding, dropped, promise

    # Running totals of the waiting items, and the ratio of the one that follows each total.
    cdef int64_t[::1] value_before, weight_before
    cdef double[::1] ratio_after

    cdef readonly int64_t value, work, steps
    cdef readonly bint out_of_memory

    def __init__(self, problem, Py_ssize_t width, Py_ssize_t most_bytes, Watch watch):
        self.by_ratio = np.lexsort((problem.weights[0], -(problem.values / problem.weights[0])))
        weights = problem.weights[0][self.by_ratio]
        self.values, self.weights = problem.values[self.by_ratio], weights
        heads = [int(weights.max())]
        while (lighter := weights[weights < SAME_CLASS * heads[len(heads) - 1]]).size:
            heads.append(int(lighter.max()))
        self.order = np.argsort(np.searchsorted(np.negative(heads), -weights, "right"), kind="stable")
        self.n = problem.n
        self.width = width
        self.watch = watch
        self.margin = problem.margin
        self.goal = self.margin
        self.rounding = 2 * ROUNDING * float(problem.values.sum())  # covers near-equal ratios out of order
        self.dropped, self.promise = -INFINITY, INFINITY
        self.trail, self.taken = np.empty((2, self.n), np.intp)
        self.waiting = np.ones(self.n, np.uint8)
        self.best = np.zeros(self.n, np.uint8)
        self.value_before, self.weight_before = np.zeros((2, self.n + 1), np.int64)
        self.ratio_after = np.zeros(self.n + 1)
        if not open_frontier(&self.frontier, -problem.capacity[0], 0, most_bytes):
            raise MemoryError("not enough memory to start the dynamic programme")

    def __dealloc__(self):
        close_frontier(&self.frontier)

    def run(self, int64_t known, int64_t work, int64_t steps):
        """Look for more than `known`, for about `work` more states and at most `steps` more steps."""
        cdef int64_t work_before = self.work, steps_before = self.steps
        self.goal = max(self.goal, known + self.margin)
        with nogil:
            while self.work - work_before < work and self.steps - steps_before < steps and not self.finished():
                if self.waiting[self.order[self.position]]:
                    self.take_step(self.order[self.position])
                    self.watch.halted()
                self.position += 1

    cdef bint finished(self) noexcept nogil:
        return (
            self.position == self.n or self.frontier.size == 0 or self.out_of_memory
            or self.watch.stop != RUNNING
        )

    cdef void take_step(self, Py_ssize_t item) noexcept nogil:
        cdef Pruning fitting
        fitting.goal = 0
        fitting.allowance = 0
        fitting.most_weight = 0
        fitting.least_value = INT64_MIN
        fitting.slopes[0] = fitting.slopes[1] = 0
        self.work += 2 * self.frontier.size + self.n // 4
        self.steps += 1
        self.waiting[item] = False
        self.trail[self.frontier.steps] = item
        cdef Py_ssize_t fresh = extend(&self.frontier, self.weights[item], self.values[item], fitting, self.watch)
        cdef Py_ssize_t other
        if fresh < 0:
            self.out_of_memory = fresh == NO_MEMORY
            return
        self.add_up_waiting()
        if self.prune() == 0:  # no state wants this item, so none will want one that it dominates
            for other in range(self.n):
                if self.weights[other] >= self.weights[item] and self.values[other] <= self.values[item]:
                    self.waiting[other] = False
        self.spacing //= 2
        while self.frontier.size > self.width and not self.watch.halted():
            self.spacing += min(self.spacing + 1, INT64_MAX - self.spacing)
            self.work += self.frontier.size // 2
            self.thin_out()

    cdef void add_up_waiting(self) noexcept nogil:
        cdef Py_ssize_t item, left = 0
        for item in range(self.n):
            if self.waiting[item]:
                self.value_before[left + 1] = self.value_before[left] + self.values[item]
                self.weight_before[left + 1] = self.weight_before[left] + self.weights[item]
                self.ratio_after[left] = <double>self.values[item] / <double>self.weights[item]
                left += 1
        self.ratio_after[left] = 0
        self.left = left

    cdef inline double bound_of(self, State state, Py_ssize_t* fitting) noexcept nogil:
        """The state's linear bound. `fitting` goes down to the number of waiting items that fit greedily."""
        while self.weight_before[fitting[0]] > -state.weight:
            fitting[0] -= 1
        cdef double room = <double>(-state.weight - self.weight_before[fitting[0]])
        cdef double whole = <double>(state.value + self.value_before[fitting[0]])
        return whole + room * self.ratio_after[fitting[0]] + self.rounding

    cdef Py_ssize_t prune(self) noexcept nogil:
        """Drop the states that cannot reach the goal, and adopt the best greedy completion.

        Returns how many states that took the last step are left.
        """
        cdef State* states = self.frontier.states
        cdef Py_ssize_t k, kept = 0, fresh = 0, fitting = self.left, best_fitting = -1
        cdef int shift = (self.frontier.steps - 1) & 31
        cdef uint64_t best_path = 0
        cdef double bound, promise = -INFINITY
        cdef State state
        for k in range(self.frontier.size):
            state = states[k]
            bound = self.bound_of(state, &fitting)
            if bound >= <double>self.goal:
                promise = max(promise, bound)
                if state.value + self.value_before[fitting] >= self.goal:
                    self.value = state.value + self.value_before[fitting]
                    self.goal = self.value + self.margin
                    best_path = state.path
                    best_fitting = fitting
                states[kept] = state
                kept += 1
                fresh += (state.path >> shift) & 1
            if polled(k, self.watch):
                promise = self.promise
                break
        self.frontier.size, self.promise = kept, promise
        if best_fitting >= 0:
            self.adopt(best_path, best_fitting)
        return fresh

    cdef void thin_out(self) noexcept nogil:
        """Of each run of states whose weights are within `spacing`, keep the one with the best bound."""
        cdef State* states = self.frontier.states
        cdef Py_ssize_t k, kept = 0, fitting = self.left
        cdef int64_t run_start = 0
        cdef double bound, run_bound = 0
        for k in range(self.frontier.size):
            bound = self.bound_of(states[k], &fitting)
            if k == 0 or states[k].weight - run_start > self.spacing:
                run_start, run_bound = states[k].weight, bound
                states[kept] = states[k]
                kept += 1
                continue
            self.dropped = max(self.dropped, min(bound, run_bound))
            if bound > run_bound:
                states[kept - 1], run_bound = states[k], bound
        self.frontier.size = kept

    cdef void adopt(self, uint64_t path, Py_ssize_t fitting) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.n):
            self.best[k] = self.waiting[k] and fitting > 0
            fitting -= self.best[k]
        for k in range(steps_taken(&self.frontier, path, &self.taken[0])):
            self.best[self.trail[self.taken[k]]] = True

    @property
    def done(self):
        return self.finished()

    @property
    def bound(self):
        """No selection is worth more, but for gains below the margin."""
        complete = self.position == self.n and not self.out_of_memory and self.watch.stop == RUNNING
        bound = self.dropped if complete else max(self.dropped, self.promise)
        return self.goal - self.margin if bound < <double>self.goal else int(min(bound, 2.0**63))

    @property
    def selection(self):
        x = np.empty(self.n, bool)
        x[self.by_ratio] = self.best
        return x
