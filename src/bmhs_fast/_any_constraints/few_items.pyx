"""Branch and bound for a handful of items, where solving a linear programme would take longer than the whole search.

The constraints are added up into a surrogate one, whose relaxation is solved by filling in order of value per weight.
"""

from bmhs_fast.methods import Exact

from libc.stdint cimport int64_t, uint8_t, uint64_t

from bmhs_fast._model.problem cimport Problem
from bmhs_fast._support.arrays cimport BOOL, data_of, new_array
from bmhs_fast._support.rounding_error cimport allowance

cdef enum:
    MOST_ITEMS = 64
    MOST_ROWS = 16
    FEWEST_ITEMS = 8  # up to which a whole tree takes less time than setting up a dynamic programme
    # Beyond so many items, a surrogate constraint seldom prunes enough, unless it stands for only a few.
    ITEMS_FOR_ANY_ROWS = 32
    FEW_ROWS = 3
    MOST_NODES = 20000  # about what setting up the other engines costs, which is all that can be lost

cdef double ERROR = allowance(1, 6 * (MOST_ITEMS + MOST_ROWS))  # relative, of a load, the room left and a fill
cdef object EXACT = Exact.name


cdef struct Tree:
    int n, m
    int order[MOST_ITEMS]
    int64_t values[MOST_ITEMS]
    int64_t weights[MOST_ITEMS][MOST_ROWS]
    double loads[MOST_ITEMS]  # in the surrogate constraint
    int64_t room[MOST_ROWS]
    int64_t best, to_beat, margin, nodes, most_nodes
    uint64_t chosen


cpdef bint suits_a_small_tree(Problem problem) noexcept:
    if problem.m == 1:
        return problem.n <= FEWEST_ITEMS
    return problem.m <= MOST_ROWS and problem.n <= (MOST_ITEMS if problem.m <= FEW_ROWS else ITEMS_FOR_ANY_ROWS)


cpdef int search_few_items(Run run) except -1:
    """Offers the best selection that it finds, and proves it if it gets through the whole tree."""
    cdef Problem problem = run.problem
    cdef Tree tree
    cdef int k
    tree.n, tree.m, tree.margin, tree.best, tree.to_beat = problem.n, problem.m, problem.margin, -1, run.threshold()
    tree.nodes, tree.most_nodes = 0, min(MOST_NODES, run.budget.steps_allowed())
    branch(&tree, 0, 0, set_up(&tree, problem), 0)
    run.budget.charge(100 + tree.nodes, min(tree.nodes, tree.most_nodes))
    cdef uint8_t* taken
    if tree.best > run.value:
        x = new_array(tree.n, BOOL)
        taken = <uint8_t*>data_of(x)
        for k in range(tree.n):
            taken[tree.order[k]] = tree.chosen >> k & 1
        run.keep(x, tree.best, EXACT, None)
    if tree.nodes < tree.most_nodes:
        run.lower_bound(-1)
    return 0


cdef double set_up(Tree* tree, Problem problem) noexcept:
    """Sort the items, and return the surrogate capacity. A row counts for more, the further it is overfilled."""
    cdef double[MOST_ITEMS] loads
    cdef double total, multiplier, capacity = 0
    cdef const int64_t* values = problem.gains.whole
    cdef const int64_t* weights
    cdef int row, k, at
    for k in range(tree.n):
        loads[k] = 0
    for row in range(tree.m):
        weights, total, tree.room[row] = problem.loads.whole + row * tree.n, 0, problem.rooms.whole[row]
        for k in range(tree.n):
            total += weights[k]
        multiplier = max(ERROR, 1 - tree.room[row] / total) / tree.room[row]
        capacity += multiplier * tree.room[row]
        for k in range(tree.n):
            loads[k] += multiplier * weights[k]
    for k in range(tree.n):
        at = k
        while at and values[k] * loads[tree.order[at - 1]] > values[tree.order[at - 1]] * loads[k]:
            tree.order[at], at = tree.order[at - 1], at - 1
        tree.order[at] = k
    for k in range(tree.n):
        tree.values[k], tree.loads[k] = values[tree.order[k]], loads[tree.order[k]]
        for row in range(tree.m):
            tree.weights[k][row] = problem.loads.whole[row * tree.n + tree.order[k]]
    return capacity * (1 + ERROR)


cdef void branch(Tree* tree, int first, int64_t value, double space, uint64_t taken) noexcept nogil:
    """Try each item from `first` on as the next one to take."""
    cdef int k, row
    cdef int64_t signs
    if value > tree.to_beat:
        tree.best, tree.chosen, tree.to_beat = value, taken, value + tree.margin - 1
    for k in range(first, tree.n):
        tree.nodes += 1
        signs = 0
        for row in range(tree.m):
            signs |= tree.room[row] - tree.weights[k][row]
        if signs < 0:
            continue
        if tree.nodes >= tree.most_nodes or fill(tree, k, space) * (1 + ERROR) < <double>(tree.to_beat - value) + 1:
            return
        for row in range(tree.m):
            tree.room[row] -= tree.weights[k][row]
        branch(tree, k + 1, value + tree.values[k], space - tree.loads[k], taken | <uint64_t>1 << k)
        for row in range(tree.m):
            tree.room[row] += tree.weights[k][row]


cdef inline double fill(const Tree* tree, int first, double space) noexcept nogil:
    """The most that the items from `first` on can add within the surrogate constraint, in fractions."""
    cdef double gain = 0
    cdef int k
    for k in range(first, tree.n):
        if tree.loads[k] > space:
            return gain + tree.values[k] * space / tree.loads[k]
        gain, space = gain + tree.values[k], space - tree.loads[k]
    return gain
