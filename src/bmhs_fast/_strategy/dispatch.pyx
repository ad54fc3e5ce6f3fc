"""The way into every search of a linear problem, and the path for small calls.

Most calls are a knapsack with one constraint, with or without groups, or have only a few items. Their engines need no
presolve and no set-up, and making a plan would take longer than they do. So they are tried here, and all that they do
not settle goes to the scheduler.
"""

from bmhs_fast._one_constraint.groups import GroupProver, grouping
from bmhs_fast._strategy import names

from bmhs_fast._any_constraints.few_items cimport search_few_items, suits_a_small_tree
from bmhs_fast._model.model cimport Model
from bmhs_fast._model.problem cimport Problem
from bmhs_fast._one_constraint.bounded cimport in_pieces
from bmhs_fast._one_constraint.prover cimport prove
from bmhs_fast._support.compat cimport clock_seconds

cdef enum:
    SLICE = 1 << 18  # of work, between two reports of the best value and the bound

cdef object PRESOLVE = names.PRESOLVE, SMALL_TREE = names.SMALL_TREE, DYNAMIC_PROGRAMME = names.DYNAMIC_PROGRAMME
cdef object planning = None


cpdef search(Run run):
    """Run `auto`, `exact` or `bmhs+` until it has a proof or must stop."""
    if run.settings.is_exact:
        run.budget.counts_steps = True
    else:
        run.budget.limit_work()
    cdef bint tries_proofs = run.settings.is_auto or run.settings.is_exact
    cdef Problem problem = run.problem if isinstance(run.problem, Problem) else None
    tried = None
    if problem is None:
        if tries_proofs and isinstance(run.problem, Model) and (<Model>run.problem).knapsacks is None:
            tried = try_groups(run)
    elif problem.n == 0 or problem.copies is not None:
        begin(run, PRESOLVE)
        part = in_pieces(run) if problem.n else None
        if part is not None:
            search(part)
        return
    elif tries_proofs and suits_a_small_tree(problem):
        tried = begin(run, SMALL_TREE)
        search_few_items(run)
    elif tries_proofs and problem.m == 1:
        tried = begin(run, DYNAMIC_PROGRAMME)
        if not prove(run, run.settings.memory_limit):
            run.budget.out_of_memory = run.settings.is_exact  # `auto` goes on by harmony search
    if tried is None or not run.is_finished():
        load_planning(run).search(run, tried)


cdef object begin(Run run, engine):
    run.watch.ledger.switch(engine)
    if run.watch.ledger.log is not None:
        run.watch.ledger.log(f"plan: {engine}")
    return engine


cdef object try_groups(Run run):
    """The engine's name, or None if the model is no choice from groups under one limit."""
    groups = grouping(run.problem)
    if groups is None:
        return None
    begin(run, names.GROUPS)
    prover = GroupProver(run, groups, run.settings.memory_limit)
    while run.is_going() and not prover.done:
        prover.advance(int(min(SLICE, run.budget.work_left)))
    return names.GROUPS


cpdef object load_planning(Run run):
    """Most small problems never need it, and a first import does not count against the time limit."""
    global planning
    cdef double before = clock_seconds()
    if planning is None:
        from bmhs_fast._strategy import planning
        run.watch.extend(clock_seconds() - before)
    return planning
