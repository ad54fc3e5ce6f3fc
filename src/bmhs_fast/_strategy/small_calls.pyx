"""The engines that need no presolve and no set-up, without a plan.

Most calls are a knapsack with one constraint, with or without groups, or have only a few items. So are most
subproblems. Making a plan would take longer than solving them, so their engine is tried first.
"""

from bmhs_fast._one_constraint.groups import GroupProver, grouping
from bmhs_fast._strategy import names

from bmhs_fast._any_constraints.few_items cimport search_few_items, suits_a_small_tree
from bmhs_fast._model.model cimport Model
from bmhs_fast._model.problem cimport Problem
from bmhs_fast._one_constraint.prover cimport prove

cdef enum:
    SLICE = 1 << 18  # of work, between two reports of the best value and the bound

cdef object SMALL_TREE = names.SMALL_TREE, DYNAMIC_PROGRAMME = names.DYNAMIC_PROGRAMME


cpdef object try_at_once(Run run, double work, log):
    """With at most about so much work. Returns the engine's name, or None if none suits or it may need more work."""
    if not (run.settings.is_auto or run.settings.is_exact):
        return None
    cdef double until = min(run.budget.work + work, run.budget.work_limit)
    if not isinstance(run.problem, Problem):
        engine = try_groups(run, until, log)
    elif suits_a_small_tree(run.problem):
        begin(run, SMALL_TREE, log)
        search_few_items(run)
        return SMALL_TREE
    elif (<Problem>run.problem).m == 1:
        engine = begin(run, DYNAMIC_PROGRAMME, log)
        if not prove(run, run.settings.memory_limit, until):
            run.budget.out_of_memory = run.settings.is_exact  # `auto` goes on by harmony search
    else:
        return None
    return engine if run.budget.work < until or until == run.budget.work_limit else None


cdef object begin(Run run, engine, log):
    run.watch.ledger.switch(engine)
    if log is not None:
        log(f"plan: {engine}")
    return engine


cdef object try_groups(Run run, double until, log):
    groups = grouping(run.problem) if (<Model>run.problem).knapsacks is None else None
    if groups is None:
        return None
    begin(run, names.GROUPS, log)
    prover = GroupProver(run, groups, run.settings.memory_limit)
    while run.is_going() and not prover.done and run.budget.work < until:
        prover.advance(int(min(SLICE, until - run.budget.work)))
    return names.GROUPS
