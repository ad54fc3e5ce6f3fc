"""The way into every search of a linear problem: the path for small calls first, and then a plan."""

from bmhs_fast._strategy.names import PRESOLVE

from libc.math cimport INFINITY

from bmhs_fast._model.problem cimport Problem
from bmhs_fast._one_constraint.bounded cimport in_pieces
from bmhs_fast._strategy.small_calls cimport try_at_once
from bmhs_fast._support.compat cimport clock_seconds

cdef object planning = None


cpdef search(Run run):
    """Run `auto`, `exact` or `bmhs+` until it has a proof or must stop."""
    if run.settings.is_exact:
        run.budget.counts_steps = True
    else:
        run.budget.limit_work()
    cdef Problem problem = run.problem if isinstance(run.problem, Problem) else None
    if problem is not None and (problem.n == 0 or problem.copies is not None):
        run.watch.ledger.switch(PRESOLVE)
        part = in_pieces(run) if problem.n else None
        if part is not None:
            search(part)
        return
    tried = try_at_once(run, INFINITY, run.watch.ledger.log)
    if tried is None or not run.is_finished():
        load_planning(run).search(run, tried)


cpdef object load_planning(Run run):
    """Most small problems never need it, and a first import does not count against the time limit."""
    global planning
    cdef double before = clock_seconds()
    if planning is None:
        from bmhs_fast._strategy import planning
        run.watch.extend(clock_seconds() - before)
    return planning
