"""The first choice of engine. Those that need no set-up start here; all others are left to `routes`."""

from libc.math cimport INFINITY

from bmhs_fast._model.problem cimport Problem
from bmhs_fast._any_constraints.few_items cimport MOST_ITEMS, MOST_ROWS, search_few_items
from bmhs_fast._one_constraint.bounded cimport in_pieces
from bmhs_fast._one_constraint.prover cimport prove
from bmhs_fast._support.compat cimport clock_seconds

cdef enum:
    FEWEST_ITEMS = 8  # up to which a whole tree takes less time than setting up a dynamic programme
    # Beyond so many items, a surrogate constraint seldom prunes enough, unless it stands for only a few.
    ITEMS_FOR_ANY_ROWS = 32
    FEW_ROWS = 3
    # With so few items, branch and bound is likelier to end than a dynamic programme that has had this much work.
    FEW_ITEMS = 40
    WORK_ON_FEW = 4800000

cdef object routes = None


cpdef search(Run run):
    """Run `auto`, `exact` or `bmhs+` until it has a proof or must stop."""
    cdef bint is_auto = run.settings.is_auto, is_exact = run.settings.is_exact
    if is_exact:
        run.budget.counts_steps = True
    else:
        run.budget.limit_work()
    cdef Problem problem = run.problem if isinstance(run.problem, Problem) else None
    if problem is not None and problem.n == 0:
        return
    if problem is not None and problem.copies is not None:
        part = in_pieces(run)
        if part is not None:
            search(part)
        return
    if problem is not None and (is_auto or is_exact):
        if suits_a_small_tree(problem):
            search_few_items(run)
        elif problem.m == 1:
            if not prove(run, run.settings.memory_limit, WORK_ON_FEW if problem.n <= FEW_ITEMS else INFINITY):
                run.budget.out_of_memory = is_exact  # `auto` goes on by harmony search
        if run.is_finished():
            return
    load_routes(run).Router(search, run.settings.method).solve(run)


cdef bint suits_a_small_tree(Problem problem) noexcept:
    if problem.m == 1:
        return problem.n <= FEWEST_ITEMS
    return problem.m <= MOST_ROWS and problem.n <= (MOST_ITEMS if problem.m <= FEW_ROWS else ITEMS_FOR_ANY_ROWS)


cdef object load_routes(Run run):
    """Most small problems never need them, and a first import does not count against the time limit."""
    global routes
    cdef double before = clock_seconds()
    if routes is None:
        from bmhs_fast._strategy import routes
        run.watch.extend(clock_seconds() - before)
    return routes
