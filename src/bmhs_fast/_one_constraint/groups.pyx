"""The proof for at most one, or exactly one, of each group under one limit."""

from bmhs_fast._one_constraint.choices import Choices

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint8_t

from bmhs_fast._input.column cimport WHOLE, Column, new_column
from bmhs_fast._model.model cimport Model
from bmhs_fast._run.state cimport Run
from bmhs_fast._support.arrays cimport INT64, data_of, zeros
from bmhs_fast._support.compat cimport gcd


@cython.final
cdef class Grouping:
    """Group g has the options from starts[g] to starts[g + 1] - 1. An option is a variable, or -1 for none of them."""

    cdef Column starts, variables
    cdef Py_ssize_t groups, limit  # the one other row, or -1


def grouping(Model model):
    """The model's groups, if that is all there is to it. A variable in no group is one by itself."""
    cdef Py_ssize_t row, k, at = 0
    if model.m < 1 or model.size > 2 * model.n:
        return None
    for k in range(model.n):
        if model.upper_at[k] > 1:
            return None
    arrays = model.disjoint_groups()
    cdef const uint8_t* is_group = <uint8_t*>data_of(arrays[0])
    cdef const Py_ssize_t* group_of = <Py_ssize_t*>data_of(arrays[1])
    cdef Grouping found = Grouping.__new__(Grouping)
    found.starts = new_column(WHOLE, model.m + model.n + 1)
    found.variables = new_column(WHOLE, model.m + 2 * model.n)
    found.limit, found.starts.whole[0] = -1, 0
    for row in range(model.m):
        if not is_group[row]:
            if found.limit >= 0 or model.m == 1 or model.low_at[row] != -INT64_MAX:
                return None
            found.limit = row
            continue
        if model.low_at[row] > 1 or model.start_at[row] == model.start_at[row + 1]:  # left to presolve
            return None
        for k in range(model.start_at[row], model.start_at[row + 1]):
            found.variables.whole[at] = model.variable_at[k]
            at += 1
        at = close_group(found, at, model.low_at[row] < 1)
    for k in range(model.n):
        if group_of[k] >= 0 and not model.upper_at[k]:
            return None
        if group_of[k] < 0 and model.upper_at[k]:
            found.variables.whole[at] = k
            at = close_group(found, at + 1, True)
    return found


cdef Py_ssize_t close_group(Grouping found, Py_ssize_t at, bint is_optional) noexcept:
    found.variables.whole[at] = -1
    found.groups += 1
    found.starts.whole[found.groups] = at + is_optional
    return at + is_optional


@cython.final
cdef class GroupProver:
    cdef Run run
    cdef Model model
    cdef Column variables
    cdef object choices

    def __init__(self, Run run, Grouping groups, memory_limit):
        cdef Model model = run.problem
        cdef Py_ssize_t k, j, count = groups.starts.whole[groups.groups]
        cdef Column row = new_column(WHOLE, model.n)
        cdef Column values = new_column(WHOLE, count), weights = new_column(WHOLE, count)
        cdef int64_t capacity = 0, divisor = 0
        for j in range(model.n):
            row.whole[j] = 0
        if groups.limit >= 0:
            for k in range(model.start_at[groups.limit], model.start_at[groups.limit + 1]):
                row.whole[model.variable_at[k]] = model.amount_at[k] * model.upper_at[model.variable_at[k]]
            for j in range(model.n):
                capacity += max(0, row.whole[j])
                divisor = 1 if divisor == 1 else gcd(max(row.whole[j], -row.whole[j]), divisor)
            capacity = min(capacity, model.high_at[groups.limit])
            capacity -= capacity % max(1, divisor) if capacity > 0 else 0  # no sum of weights lies between
        for k in range(count):
            j = groups.variables.whole[k]
            values.whole[k] = 0 if j < 0 else model.value_at[j]
            weights.whole[k] = 0 if j < 0 else row.whole[j]
        self.run = run
        self.model = model
        self.variables = groups.variables
        self.choices = Choices(
            values, weights, groups.starts, groups.groups, capacity, model.margin, memory_limit, run.watch
        )
        run.budget.charge(self.choices.work)
        if self.choices.out_of_memory or not run.is_going():  # even a run that is out of time gets the greedy selection
            self.report()

    @property
    def done(self):
        return self.choices.out_of_memory or self.run.is_proven()

    def advance(self, work):
        choices = self.choices
        work_before, steps_before = choices.work, choices.steps
        choices.run(self.run.goal + self.model.floor, work, self.run.budget.steps_allowed())
        self.run.budget.charge(1 + choices.work - work_before, choices.steps - steps_before)
        self.report()

    cdef int report(self) except -1:
        cdef int64_t* counts
        cdef Py_ssize_t option
        if self.choices.feasible and self.choices.value - self.model.floor > self.run.value:
            x = zeros(self.model.n, INT64)
            counts = <int64_t*>data_of(x)
            for option in self.choices.selection:
                if self.variables.whole[option] >= 0:
                    counts[self.variables.whole[option]] = 1
            self.run.offer(x, self.choices.value - self.model.floor)
        self.run.tighten(self.choices.bound - self.model.floor)
        return 0
