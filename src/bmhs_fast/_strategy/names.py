"""The names of engines that are needed before the list of engines is imported, if it ever is."""

PRESOLVE = "presolve"
GREEDY = "greedy"
LINEAR_RELAXATION = "linear relaxation"
SMALL_TREE = "small tree"
DYNAMIC_PROGRAMME = "dynamic programme"
GROUPS = "multiple-choice knapsack"
BRANCH_AND_BOUND = "branch and bound"
