"""What the steps outside the kernels cost, in units of work, from timing them on problems of several sizes.

They only have to be right within a factor of two. Too low a cost lets a run without a time limit take too long on
problems of that shape, and too high a one ends it early.
"""

from typing import Any, NamedTuple


class Cost(NamedTuple):
    fixed: float = 0
    item: float = 0  # or variable
    entry: float = 0  # of the rows
    row: float = 0

    def of(self, items: float = 0, entries: float = 0, rows: float = 0) -> int:
        return int(self.fixed + self.item * items + self.entry * entries + self.row * rows)

    def on(self, problem: Any) -> int:
        return self.of(problem.n, problem.size, problem.m)


# Other forms of a problem.
AS_MODEL = Cost(entry=1 / 10)
AS_PACKING = Cost(5000, entry=1 / 2, row=2000)
PAIRS = Cost(3000, item=1, entry=1 / 2)
DOMINANCE = Cost(item=5, entry=1 / 4)
MERGING = Cost(item=2, entry=1 / 3)
BOUNDED_MODEL = Cost(10_000, item=1, entry=1 / 2)
ROUNDED_MODEL = Cost(20_000, item=2, entry=1)
REDUCTION = Cost(3000, item=1 / 2, entry=1 / 3)
DENSE_PASS = Cost(entry=1 / 20)
SET_UP = Cost(item=25, entry=3, row=22)  # all the steps from a model to its first selection, presolve included
SUBPROBLEM = Cost(8000)  # its presolve and its plan, besides what grows with its size
RECOGNITION = Cost(20_000, entry=1 / 2)  # of a model's structure, if it has no special one
PRESOLVE = Cost(item=8, entry=1, row=7)
RELAXATION = Cost(item=10, entry=1, row=8)  # with a greedy selection
KNAPSACK_RELAXATION = Cost(20_000, item=300)  # what it takes where the exact engines do well
RESULT = Cost(500, item=1 / 2, entry=1 / 5)  # unpacking and checking one of the k best
SETTLED_ITEMS = Cost(100, item=1 / 4)

# Presolve for branch and cut. The last four are what those steps may take.
FORM = Cost(3000, item=2, entry=1 / 2, row=1)
NEW_ENTRIES = Cost(4000, entry=2)
MERGING_CLIQUES = Cost(10_000, entry=20)
DOMINATED_ROWS = Cost(5000, entry=3)
DOMINATED_COLUMNS = Cost(5000, entry=1)
PROBING = Cost(20_000, entry=3)

# Dual values and bounds.
BREAK_ITEM = Cost(item=2)
ROUGH_DUALS = Cost(50_000, entry=10)  # that only guide a local search
DENSE_BOUND = Cost(1000, item=1 / 2, entry=1 / 20)
SPARSE_BOUND = Cost(1000, item=1 / 2, entry=1 / 3)
SIMPLEX = Cost(entry=1 / 4)
SAMPLE = Cost(entry=1 / 8, row=100)
MARGIN = Cost(item=1, entry=1 / 20)

# Harmony search. A round's rows are its memories.
RANKING = Cost(item=3, entry=1 / 3)
PENALTIES = Cost(item=2, entry=1)
ANNEALING = Cost(item=10, entry=2, row=8)  # its penalties and first memories
FLIPS = Cost(15_000, item=10, entry=1)
NEW_MEMORY = Cost(2000, row=4)
ROUND = Cost(item=1 / 20, row=300)
HARMONY = Cost(10, entry=1)

# Branch and bound, and matching. A plan's items are its moves.
REGION = Cost(10_000, item=1 / 2)
BRANCH_AND_CUT = Cost(item=20, entry=10, row=10)  # its presolve and its first relaxation's set-up
ROOT = Cost(150_000, entry=60)
MENDING = Cost(20_000, item=20)  # of a rounded solution, by weighting rows
NEIGHBOURHOOD = Cost(8000, item=3)
BIT_SETS = Cost(10_000, item=30, entry=1)
BAND = Cost(5000)
KERNEL_CALL = Cost(300)
CASE = Cost(12_000, item=4)
CASE_DUALS = Cost(3000)
PLAN = Cost(1000, item=8)
PASS = Cost(15_000)
TURN = Cost(1000)

# Several knapsacks.
FILLING = Cost(3500, item=3)
ASSIGNMENT = Cost(20_000, item=10)
AS_BINS = Cost(15_000, item=10)
EXCHANGES = Cost(10_000, item=10)
PLACES = Cost(item=100)  # an item in a knapsack, for setting up the general engines
FIRST_BINS = Cost(100_000, item=300)  # for first fit and best fill
FIRST_PLACING = Cost(100_000, item=2000)  # what it takes if there is room to spare
EPISODE = Cost(3000, item=1 / 2)

# Bins. The items of a packing are its entries, and those of a rounding its patterns.
SIMPLE_BOUND = Cost(5000, entry=3)
MEASURE = Cost(3000, entry=1 / 2)
LOTS = Cost(2000, item=5)
FIRST_FILL = Cost(item=100)  # at most, for best fill's first packing
LOT = Cost(8000, item=4)
FINISHING = Cost(item=15)  # from the best packing to a checked result
PACKING = Cost(1000, item=1 / 2)
PART_OF_THE_BINS = Cost(5000, item=2)
SEARCH = Cost(5000, item=3)
MASTER_PROBLEM = Cost(5000, item=10)
PRICING = Cost(10_000, item=4)
ROUNDING = Cost(3000, item=400)
AIM = Cost(8000, item=6)
LEVELLING = Cost(50_000, item=50)
ROUNDED_SIZES = Cost(10_000, item=3)
FAMILIES = Cost(10_000, item=10)

# Separate budgets. The items of a step are its states.
BUDGETS = Cost(item=80)  # all the search for dual values
BUDGET_DUALS = Cost(4000, item=6)
BUDGET_STATES = Cost(8000, item=15)
