"""One call from end to end: the caller's data, the integer problem, a run on that, and the checked result."""

import importlib
import sys

import numpy as np

from bmhs_fast._support.errors import InputTypeError
from bmhs_fast.instance import Instance
from bmhs_fast.objective import as_objective

cimport cython

from bmhs_fast._call.checking cimport checked_result
from bmhs_fast._call.settings cimport checked_settings
from bmhs_fast._formulation.choice cimport formulate
from bmhs_fast._formulation.packing cimport Packing
from bmhs_fast._input.data cimport InstanceData
from bmhs_fast._run.state cimport Run, Settings
from bmhs_fast._strategy.dispatch cimport search as search_linear
from bmhs_fast._support.compat cimport clock_seconds

cdef object ndarray = np.ndarray
cdef dict LOADED = {}, MODULES = sys.modules
cdef object INFO = 20  # as in `logging`
cdef object logger_is_enabled_for = None


@cython.binding(False)  # so that the arguments are passed without a tuple
def solve(
    values, weights, capacity, quantity, knapsacks, rules, minimize, method, seed, iterations, time_limit, target,
    workers, initial, repair, callback, progress,
):
    cdef Settings settings = checked_settings(method, seed, iterations, time_limit, target, workers)
    cdef InstanceData instance = as_instance(values, weights, capacity, quantity, knapsacks, rules, minimize)
    return find_best(instance, settings, initial, callback, progress, None, repair)


cpdef InstanceData as_instance(values, weights, capacity, quantity, knapsacks, rules, minimize):
    cdef InstanceData instance
    minimize = False if minimize is None else minimize
    cdef bint has_more = quantity is not None or knapsacks is not None or rules is not None or minimize is not False
    if isinstance(values, InstanceData):
        if weights is not None or capacity is not None:
            problem = "an Instance has its own weights and capacity; use instance.replace() to change them"
            raise InputTypeError(problem).at("capacity" if weights is None else "weights")
        return with_more(values, quantity, knapsacks, rules, minimize) if has_more else values
    if type(values) is not ndarray and type(values) is not list and as_objective(values) is not None:
        more = {"quantity": quantity, "knapsacks": knapsacks, "rules": rules, "minimize": minimize}
        return Instance(values, weights, capacity, **more)
    if not has_more and (weights is None or capacity is None):
        problem = "solve needs an Instance (see load and read), or values, weights and capacity"
        raise InputTypeError(problem).at("weights" if weights is None else "capacity")
    instance = InstanceData.__new__(InstanceData)
    instance.read(values, weights, capacity, quantity, knapsacks, rules, minimize, None, None)
    return instance


cdef object with_more(instance, quantity, knapsacks, rules, minimize):
    given = {"quantity": quantity, "knapsacks": knapsacks, "rules": rules, "minimize": minimize}
    given = {key: one for key, one in given.items() if one is not None and one is not False}
    for key in given.keys() & instance.extras.keys():
        raise InputTypeError(f"the Instance has its own {key}; use instance.replace() to change that").at(key)
    return instance.replace(**given)


cpdef object find_best(InstanceData instance, Settings settings, initial, callback, progress, search, repair=False):
    """`search` takes the place of the method's own, unless it is None."""
    cdef Run run
    formulation = formulate(instance)
    if type(formulation) is Packing and (settings.is_auto or settings.is_exact):
        run = Run.__new__(Run)
        run.set_up(formulation, (<Packing>formulation).units, settings)
    else:
        formulation, run, search = late("plans", settings).planned(instance, formulation, settings, search)
    if initial is not None:
        run.initial = late("initial", run.settings).start_of(run, initial, repair, instance, formulation)
    perform(run, search, instance, formulation, callback, progress)
    try:
        return best_result(run, instance, formulation)
    except KeyboardInterrupt:  # the search is over, so only a second one may cost its result
        run.watch.interrupt()
    return best_result(run, instance, formulation)


cdef object best_result(Run run, InstanceData instance, formulation):
    if type(run) is Run and run.value >= 0:
        return checked_result(run, instance, formulation, run.finding(), False)
    for finding in run.findings():
        return checked_result(run, instance, formulation, finding, False)
    raise late("infeasibility", run.settings).no_selection(run, instance)


def find_top(InstanceData instance, k, differ_by, exposure, Settings settings, callback, progress):
    return late("ranking", settings).ranked(instance, k, differ_by, exposure, settings, callback, progress)


def pack(Settings settings, **arguments):
    return late("bin_packing", settings).pack(settings, **arguments)


def balance(Settings settings, **arguments):
    return late("balancing", settings).balance(settings, **arguments)


cpdef int perform(Run run, search, InstanceData instance, formulation, callback, progress) except -1:
    """Ctrl-C ends the search, but not the call."""
    cdef bint is_logged = logging_is_on()
    try:
        if callback is None and progress is False and not is_logged:
            start(run, search, instance)
        else:
            with late("progress", run.settings).listening(run, callback, progress, is_logged):
                start(run, search, instance)
    except KeyboardInterrupt:
        run.watch.interrupt()
    finally:
        if run.threads is not None:
            run.threads.close()
        run.settings.ledger.pause()
        error = run.watch.take_error()
    if error is None:
        return 0
    if instance.objective is not None:  # evaluations may have been costly
        found = run.findings()
        best = checked_result(run, instance, formulation, found[0], False) if found else None
        vars(error)["best_result"] = best
        error.add_note(f"The best result so far is this exception's best_result: {best}")
    raise error


cdef bint logging_is_on() except -1:
    """A program that has not imported `logging` cannot have turned it on, and need not wait for the import."""
    global logger_is_enabled_for
    if logger_is_enabled_for is None:
        if "logging" not in MODULES:
            return False
        logger_is_enabled_for = importlib.import_module("logging").getLogger("bmhs_fast").isEnabledFor
    return logger_is_enabled_for(INFO)


cdef int start(Run run, search, InstanceData instance) except -1:
    if run.initial is not None and instance.objective is None:
        run.offer(run.initial, run.problem.value_of(run.initial))
    if search is None:
        search_linear(run)
    else:
        search(run)
    return 0


cdef object late(str module, Settings settings):
    """For start-up time: a plain call needs none of these. A first import does not count against the time limit."""
    if module not in LOADED:
        before = clock_seconds()
        LOADED[module] = importlib.import_module(f"bmhs_fast._call.{module}")
        settings.started += clock_seconds() - before
    return LOADED[module]
