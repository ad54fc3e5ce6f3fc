"""The `evaluate` that a researcher's own algorithm is given."""

import math

from bmhs_fast._call.checking import breach_in
from bmhs_fast._input.terms import value_of
from bmhs_fast._model.placement import from_rows
from bmhs_fast._objective.single import function_of
from bmhs_fast._support.checks import real, whole
from bmhs_fast.instance import Instance

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from bmhs_fast._input.column cimport WHOLE, Column, new_column
from bmhs_fast._input.data cimport InstanceData
from bmhs_fast._support.arrays cimport FLOAT64, INT64, data_of, new_array
from bmhs_fast._support.compat cimport clock_seconds
from bmhs_fast.study.feasibility cimport IN_DOUBT, KEPT, QuickCheck, Verdict
from bmhs_fast.study.selections cimport GivenSelections, read_selections


class BudgetSpent(BaseException):
    """Ends a run. Like Ctrl-C, it passes through ``except Exception``."""


@cython.final
cdef class Evaluate:
    """Rates selections within a budget, and keeps the best.

    ``evaluate(x)`` returns the value of a selection, or an array of floats for a batch. A selection that breaks a limit
    has the worst value there is: ``-inf``, or ``inf`` when minimising. Once the budget is spent, it raises
    `BudgetSpent`.

    Attributes
    ----------
    count
        The evaluations so far.
    budget, time_limit
        The evaluations or the seconds that the run has, or None.
    best_value, best_x
        The best so far, or None until a selection has kept every limit.
    history
        The count and the value at each improvement.
    error
        The first mistake in a call. It fails the run even if the algorithm catches it.
    """

    cdef readonly int64_t count
    cdef readonly object budget, time_limit, best_value, error
    cdef readonly list history
    cdef InstanceData instance
    cdef QuickCheck check
    cdef object function, worst
    cdef tuple shape
    cdef Py_ssize_t width, taken
    cdef int64_t last
    cdef double started, deadline
    cdef Column items, copies  # the `taken` items of the selection in hand
    cdef Column best, totals

    def __init__(self, instance, evaluations=None, time_limit=None):
        if not isinstance(instance, Instance):
            raise TypeError(f"instance must be an Instance, not {type(instance).__name__}")
        self.budget = None if evaluations is None else whole(evaluations, "evaluations", 1)
        self.time_limit = None if time_limit is None else real(time_limit, "time_limit", 0)
        self.instance = instance
        self.check = QuickCheck(instance)
        self.function = None if instance.objective is None else function_of(instance)
        self.worst = math.inf if instance.minimize else -math.inf
        knapsacks = instance.knapsack_capacities
        self.shape = (instance.n,) if knapsacks is None else (len(knapsacks), instance.n)
        self.width = math.prod(self.shape)
        self.items = new_column(WHOLE, instance.n + 1)
        self.copies = new_column(WHOLE, instance.n + 1)
        self.totals = new_column(WHOLE, instance.n)
        self.best = new_column(WHOLE, self.width)
        self.history = []
        self.last = INT64_MAX if evaluations is None else self.budget
        self.started = clock_seconds()
        self.deadline = INFINITY if time_limit is None else self.started + self.time_limit

    @property
    def seconds(self):
        """Since the run began."""
        return clock_seconds() - self.started

    @property
    def progress(self):
        """The share of the budget that is spent, from 0 to 1."""
        if self.is_spent():
            return 1.0
        return max(<double>self.count / self.last, (clock_seconds() - self.started) / (self.deadline - self.started))

    @property
    def best_x(self):
        if self.best_value is None:
            return None
        x = self.as_array(self.best.whole, self.width).reshape(self.shape)
        return x.astype(bool) if self.instance.copies is None else x

    def __call__(self, x):
        if self.error is not None or self.is_spent():
            raise BudgetSpent
        try:
            return self.values_of(read_selections(x, self.shape, self.width, self.instance.copies is not None))
        except Exception as error:
            self.error = error
            raise

    cdef bint is_spent(self) noexcept:
        return self.count >= self.last or (self.deadline < INFINITY and clock_seconds() >= self.deadline)

    cdef object values_of(self, GivenSelections selections):
        if not selections.is_batch:
            return self.rate(selections.at(0))
        values = new_array(selections.count, FLOAT64)
        cdef double* floats = <double*>data_of(values)
        cdef Py_ssize_t k
        for k in range(selections.count):
            if self.is_spent():
                raise BudgetSpent
            floats[k] = self.rate(selections.at(k))
        return values

    cdef object rate(self, const int64_t* x):
        cdef InstanceData instance = self.instance
        cdef const int64_t* counts = x if len(self.shape) == 1 else self.add_up_knapsacks(x)
        self.count += 1
        self.list_items(counts)
        if not self.is_feasible(x):
            return self.worst
        if self.function is not None:
            value = self.function(self.as_array(counts, instance.n))
        elif instance.terms:
            value = value_of(instance, self.as_array(counts, instance.n))
        else:
            copies = NULL if instance.copies is None else self.copies.whole
            value = instance.value_column.total(self.items.whole, copies, self.taken, False)
        if self.best_value is None or (value < self.best_value if instance.minimize else value > self.best_value):
            self.best_value = value
            self.history.append((self.count, value))
            memcpy(self.best.whole, x, self.width * sizeof(int64_t))
        return value

    cdef const int64_t* add_up_knapsacks(self, const int64_t* x) noexcept:
        """The copies of each item, in all knapsacks together. A sum that is too large stops at the largest integer."""
        cdef Py_ssize_t k, n = self.instance.n
        cdef int64_t* totals = self.totals.whole
        for k in range(n):
            totals[k] = 0
        for k in range(self.width):
            totals[k % n] += min(x[k], INT64_MAX - totals[k % n])
        return totals

    cdef void list_items(self, const int64_t* counts) noexcept:
        cdef Py_ssize_t item, k, taken = 0, n = self.instance.n
        cdef int64_t* items = self.items.whole
        cdef int64_t* copies = self.copies.whole
        for item in range(n):
            items[taken] = item
            taken += counts[item] != 0
        for k in range(taken):
            copies[k] = counts[items[k]]
        self.taken = taken

    cdef bint is_feasible(self, const int64_t* x) except -1:
        cdef Column available = self.instance.copies
        cdef Py_ssize_t k
        if available is not None:
            for k in range(self.taken):
                if self.copies.whole[k] > available.whole[self.items.whole[k]]:
                    return False
        cdef Verdict verdict = self.check.verdict(self.items.whole, self.copies.whole, self.taken)
        if verdict != IN_DOUBT:
            return verdict == KEPT
        selection = self.as_array(x, self.width).reshape(self.shape)
        return breach_in(self.instance, selection if len(self.shape) == 1 else from_rows(selection)) is None

    cdef object as_array(self, const int64_t* entries, Py_ssize_t length):
        array = new_array(length, INT64)
        memcpy(data_of(array), entries, length * sizeof(int64_t))
        return array
