"""From a run's selections to results: each is added up again from the caller's data, and checked against it."""

import builtins

import numpy as np

from bmhs_fast._input.numbers import as_fraction
from bmhs_fast._input.terms import excess_of, value_of
from bmhs_fast._model.placement import knapsack_loads, totals
from bmhs_fast._model.units import FLOAT_PROOF
from bmhs_fast._support.checks import spelled_out
from bmhs_fast.methods import Published
from bmhs_fast.result import DISPLAY_NAMES, EXCESS, ITEM_LABELS, LEDGER, Improvement, Result, relative_gap

cimport cython
from libc.stdint cimport int64_t, uint8_t

from bmhs_fast._formulation.packing cimport Packing
from bmhs_fast._input.column cimport WHOLE, Column, column_of, new_column
from bmhs_fast._input.rows cimport Rows
from bmhs_fast._model.problem cimport Problem
from bmhs_fast._run.state cimport Settings
from bmhs_fast._run.watch cimport RUNNING, TIME_LIMIT, Watch
from bmhs_fast._support.arrays cimport BOOL, INT64, contiguous, data_of, new_array
from bmhs_fast._support.compat cimport clock_seconds


cdef extern from "Python.h":
    int set_field "PyObject_GenericSetAttr"(object, object, object) except -1
    void* PyType_GetSlot(type, int)
    int Py_tp_new

ctypedef object (*Constructor)(object, tuple, void*)

cdef Constructor new_object = <Constructor>PyType_GetSlot(<type>builtins.object, Py_tp_new)
cdef Constructor new_tuple = <Constructor>PyType_GetSlot(tuple, Py_tp_new)
cdef object RESULT = Result, IMPROVEMENT = Improvement, NO_GAP = 0.0, LEDGER_FIELD = LEDGER
cdef double PROOF = FLOAT_PROOF


@cython.final
@cython.no_gc
cdef class Taken:
    """A selection of the caller's items: bools, counts, or a placement."""

    cdef InstanceData instance
    cdef object x, items, counts, placed
    cdef const int64_t* places  # `items`, for compiled code
    cdef Column copies  # of each of those, or None for one
    cdef Py_ssize_t count
    cdef tuple weights

    cdef int read(self, InstanceData instance, selection) except -1:
        cdef Py_ssize_t k, count = 0, n = instance.n
        self.instance, self.x = instance, selection
        if not instance.is_plain:
            self.placed = selection if instance.knapsack_capacities is not None else None
            self.counts = contiguous(selection, INT64) if self.placed is None else totals(selection, n)
            self.x = new_array(n, BOOL)
        cdef uint8_t* chosen = <uint8_t*>data_of(self.x)
        cdef const int64_t* counts = NULL if instance.is_plain else <int64_t*>data_of(self.counts)
        if counts:
            for k in range(n):
                chosen[k] = counts[k] != 0
        for k in range(n):
            count += chosen[k]
        self.count, self.items = count, new_array(count, INT64)
        cdef int64_t* places = <int64_t*>data_of(self.items)
        self.places = places
        k = 0
        count = 0
        while count < self.count:
            places[count] = k
            count = count + chosen[k]
            k = k + 1
        if counts:
            self.copies = new_column(WHOLE, count)
            for k in range(count):
                self.copies.whole[k] = counts[places[k]]
        if instance.sparse_weights is not None:
            self.weights = Rows("weights", *instance.sparse_weights.arrays()).totals(column_of(self.counts))
        elif instance.m == 1:
            self.weights = (self.total(instance.weight_columns[0]),)
        else:
            self.weights = tuple([self.total(column) for column in instance.weight_columns])
        return 0

    cdef object total(self, Column column):
        return column.total(self.places, NULL if self.copies is None else self.copies.whole, self.count, False)

    cdef object value(self):
        return value_of(self.instance, self.counts) if self.instance.terms else self.total(self.instance.value_column)

    cdef str breach(self):
        """What is wrong with it, or None."""
        cdef InstanceData instance = self.instance
        cdef Py_ssize_t k, item
        cdef Rows rows
        if self.copies is not None:
            for k in range(self.count):
                item = self.places[k]
                if not 0 < self.copies.whole[k] <= (1 if instance.copies is None else instance.copies.whole[item]):
                    return f"{instance.items.called(item)} is taken {self.copies.whole[k]} times"
        k = broken_constraint(self.weights, instance.capacities)
        if k >= 0:
            weight = spelled_out(self.weights[k])
            capacity = spelled_out(instance.capacities[k])
            return f"the weight {weight} is over the capacity {capacity}"
        if self.placed is not None:
            for k, loads in enumerate(knapsack_loads(instance.rows, self.placed, len(instance.knapsack_capacities))):
                if broken_constraint(loads, instance.knapsack_capacities[k]) >= 0:
                    return f"knapsack {k} is over its capacity"
        for k in range(len(instance.rule_rows)):
            rows, rule = instance.rule_rows[k], instance.rules[k]
            if not (rows.are_kept_by(column_of(self.counts)) and rule.is_kept_beyond_its_rows(self.counts)):
                return f"{rule} is broken"
        return None

    cdef int drop_one(self) except -1:
        """Millions of floats, each rounded down by 2**-61 of their sum, can add up to a visible excess."""
        row = self.instance.rows[broken_constraint(self.weights, self.instance.capacities)]
        weighty = self.items[row[self.items] > 0]
        x = self.x.copy()
        x[weighty[np.argmin(self.instance.values[weighty])]] = False
        return self.read(self.instance, x)


cdef Py_ssize_t broken_constraint(tuple weights, tuple capacities) except -2:
    """Or -1."""
    cdef Py_ssize_t k
    for k in range(len(weights)):
        if weights[k] > capacities[k]:
            limit = as_fraction(capacities[k])
            if weights[k] > (limit + limit / 10**9 if isinstance(weights[k], float) else limit):
                return k
    return -1


def breach_in(InstanceData instance, selection):
    cdef Taken taken = Taken.__new__(Taken)
    taken.read(instance, selection.astype(BOOL) if instance.is_plain else selection)
    return taken.breach()


cpdef object checked_result(Run run, InstanceData instance, formulation, tuple finding, bint is_listing):
    cdef Taken taken = Taken.__new__(Taken)
    cdef bint proven, dropped = False
    x, claimed, proven, bound = finding
    if type(formulation) is Packing:
        taken.read(instance, (<Packing>formulation).counts(x))
    else:
        taken.read(instance, formulation.counts(x).astype(BOOL) if instance.is_plain else formulation.counts(x))
    breach = taken.breach()
    while breach is not None and instance.is_plain and not formulation.exact:
        taken.drop_one()
        breach, dropped = taken.breach(), True
    if breach is not None:
        raise RuntimeError(f"{run.method} found a selection in which {breach}; this is a bug in bmhs-fast")
    value = taken.value() if instance.objective is None else claimed  # a function is not asked again
    if instance.terms:  # an engine may have left a bonus unclaimed, and rounded penalties may have hidden a loss
        if claimed is not None and is_better(value, claimed, instance):
            claimed = value
        if claimed is None and is_better(bound, value, instance) and relative_gap(value, bound) > 2 * PROOF:
            proven = False
    if claimed is not None and value != claimed and not dropped:
        raise RuntimeError(f"{run.method} misreported its value; this is a bug in bmhs-fast")
    # Each of thousands of tiny values has been rounded up, which can add up to more than a proof allows.
    if dropped or (claimed is None and isinstance(run.problem, Problem) and bound > value * (1 + PROOF)):
        proven = False
    return assembled(run, taken, value, None if proven else bound, is_listing)


cdef bint is_better(value, than, InstanceData instance) except -1:
    return value < than if instance.minimize else value > than


def result_for(InstanceData instance, selection, bound, stop_reason, runtime):
    """For a feasible selection that is no run's own: counts, or a placement. Without a bound, it is proven."""
    cdef Taken taken = Taken.__new__(Taken)
    taken.read(instance, selection.astype(BOOL) if instance.is_plain else selection)
    breach = taken.breach()
    if breach is not None:
        raise RuntimeError(f"an answer has a selection in which {breach}; this is a bug in bmhs-fast")
    value = taken.value()
    result = described(taken, value, value if bound is not None and is_better(value, bound, instance) else bound)
    set_field(result, "method", "exact" if bound is None else "auto")
    set_field(result, "seed", 0)
    set_field(result, "iterations", 0)
    set_field(result, "runtime", runtime)
    set_field(result, "stop_reason", "optimal" if bound is None else stop_reason)
    set_field(result, "history", (new_tuple(IMPROVEMENT, ((0, value),), NULL),))
    return result


cdef object assembled(Run run, Taken taken, value, bound, bint is_listing):
    """Without a bound, the selection is proven."""
    cdef Settings settings = run.settings
    cdef bint ended_by_proof = bound is None and run.watch.stop in (RUNNING, TIME_LIMIT) and stops_at_a_proof(run)
    result = described(taken, value, bound)
    set_field(result, "method", run.finder if settings.is_auto else settings.method.name)
    set_field(result, "seed", settings.seed)
    set_field(result, "iterations", run.watch.iterations)
    set_field(result, "runtime", clock_seconds() - settings.started)
    set_field(result, "stop_reason", "optimal" if ended_by_proof else run.watch.reason or run.budget.reason)
    set_field(result, "history", (Improvement(0, value),) if is_listing else history(run, value))
    set_field(result, LEDGER_FIELD, settings.ledger)
    return result


cdef inline object described(Taken taken, value, bound):
    """A result without the fields about its run. A frozen dataclass's own `__init__` would double the time."""
    cdef InstanceData instance = taken.instance
    result = new_object(RESULT, (), NULL)
    set_field(result, "value", value)
    set_field(result, "weight", instance.per_constraint(taken.weights))
    set_field(result, "x", taken.x)
    set_field(result, "items", taken.items)
    set_field(result, "bound", value if bound is None else bound)
    set_field(result, "gap", NO_GAP if bound is None else relative_gap(value, bound))
    set_field(result, "optimal", bound is None)
    if instance.terms:
        set_field(result, EXCESS, excess_of(instance, taken.counts))
    if instance.names is not None or instance.constraint_names is not None:
        set_field(result, DISPLAY_NAMES, (instance.names, instance.constraint_names))
    if instance.item_labels is not None:
        set_field(result, ITEM_LABELS, instance.item_labels)
    if not instance.is_plain and (instance.sparse_weights is None or instance.extras or instance.objective is not None):
        set_field(result, "counts", taken.counts)
    if taken.placed is not None:
        set_field(result, "placement", (taken.placed, len(instance.knapsack_capacities)))
    return result


cdef bint stops_at_a_proof(Run run) except -1:
    """A published method does not, unless there was nothing to search."""
    return run.settings.is_auto or not isinstance(run.settings.method, Published) or run.problem.n == 0


cdef tuple history(Run run, final):
    """The watch's log in the caller's numbers, where rounding may have made neighbours equal."""
    cdef Watch watch = run.watch
    if watch.logged <= 1:
        return (new_tuple(IMPROVEMENT, ((watch.log[0].iteration if watch.logged else 0, final),), NULL),)
    cdef list steps = []
    cdef bint rising = run.units.numerator > 0
    cdef Py_ssize_t k
    previous = None
    for k in range(watch.logged):
        value = final if k >= watch.logged - 1 else run.caller_value(watch.log[k].value)
        value = min(value, final) if rising else max(value, final)
        if previous is None or (value > previous if rising else value < previous):
            steps.append(new_tuple(IMPROVEMENT, ((watch.log[k].iteration, value),), NULL))
            previous = value
    return tuple(steps)


def result_of(Run run, InstanceData instance):
    """As the run stands, for an engine that is driven by itself."""
    return checked_result(run, instance, instance.formulation, run.finding(), False)
