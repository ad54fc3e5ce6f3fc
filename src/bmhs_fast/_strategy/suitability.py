"""What the declarations of the engines ask about a plan: whether an engine suits it, and how much work it deserves."""

from __future__ import annotations

import math

from .._any_constraints.conflict_prover import MOST_ITEMS, MOST_ROWS
from .._bins import column_generation
from .._bins.parts import MOST_COPIES
from .._model.model import NO_LOW
from .._multiple_knapsacks.forms import least_copies
from .._one_constraint.groups import grouping
from .._run import costs
from .._run.budget import SECOND
from .._run.shares import PROOF_SHARE
from .plan import Plan
from .structure import MODEL, PACKING

# Shares.
TOKEN = 1 / 32  # enough to keep a prover's forecast up to date
SLIGHT = 1 / 8  # enough to show whether an engine delivers
MINOR = 1 / 4  # for an engine that finds better selections now and then
HALF = 1 / 2  # just low enough to earn more by delivering
MAJOR = 3

# Gaps between the best selection and the bound, as a share of those: up to which the relaxation is a good guide, and
# from which it is a poor one.
NARROW_GAP, WIDE_GAP = 0.04, 0.12
HOPELESS_GAP = 0.6  # from which it is not even worth finishing, if the rows are mostly pairs
ROOT_SHARE = 1 / 5  # of a short run, at most, for branch and cut while local searches wait to improve a selection

MANY_ITEMS = 1000  # to pack, from which more tries in best fill gain more than repacking does
FEW_TO_PLACE = 450  # items and knapsacks, up to which column generation soon has a bound and a dive
MANY_ROWS = 16  # from which matching seldom comes across a better selection on its way
# Conflicts for each item: from which cliques may bound better than the linear relaxation, and from which they do.
SOME_CONFLICTS, MANY_CONFLICTS = 3, 10
MOSTLY_DENSE = 0.5  # the share of amounts that are not zero, from which a core of 64 items with all its rows is best
SMALL_TABLEAU = 30_000  # entries, up to which cheap nodes may outdo cuts and strong branching
MOST_REPACKED = 300  # items with several weights, beyond which exchanges gain more in the same work
MOST_FLIPS = 20_000  # variables, beyond which weighing every flip for each step is slower than drawing moves


def is_assignment(plan: Plan) -> bool:
    return plan.structure.assignment is not None


def side_row_share(plan: Plan) -> float:
    assert plan.structure.assignment is not None
    return float(plan.structure.assignment.side_rows.size / plan.problem.size)


def has_two_limits(plan: Plan) -> bool:
    return bool(plan.problem.m == 1 and plan.problem.low[0] > NO_LOW)


def has_a_range(plan: Plan) -> bool:
    return has_two_limits(plan) and bool(plan.problem.low[0] < plan.problem.high[0])


def conflicts_per_item(plan: Plan) -> float:
    """0 if the tree on bit sets cannot take the problem."""
    structure, problem = plan.structure, plan.problem
    if not len(structure.conflicts) or structure.has_copies or problem.n > MOST_ITEMS:
        return 0
    checked = problem.m - len(structure.conflicts) - (problem.low[structure.groups] < 1).sum()
    return len(structure.conflicts) / problem.n if checked <= MOST_ROWS else 0


def has_dense_rows(plan: Plan) -> bool:
    """A core of 64 items has all rows, so they must be mostly dense. A swap almost never keeps an exact sum."""
    structure, problem = plan.structure, plan.problem
    if structure.kind == PACKING:
        return True
    is_dense = problem.size >= MOSTLY_DENSE * problem.n * problem.m
    return is_dense and not structure.has_copies and not structure.has_exact_sums


def is_a_knapsack(plan: Plan) -> bool:
    """Whether a dense tableau and matching suit it better than branch and cut does."""
    return plan.structure.is_a_knapsack or has_dense_rows(plan)


def suits_a_tableau(plan: Plan) -> bool:
    return is_a_knapsack(plan) or plan.problem.n * plan.problem.m <= SMALL_TABLEAU


def has_few_conflicts(plan: Plan) -> bool:
    return conflicts_per_item(plan) < MANY_CONFLICTS


def suits_the_clique_tree(plan: Plan) -> bool:
    return conflicts_per_item(plan) >= SOME_CONFLICTS and not plan.structure.has_cliques


def has_scattered_conflicts(plan: Plan) -> bool:
    """So many, and in such small cliques, that the linear relaxation says little."""
    return conflicts_per_item(plan) >= MANY_CONFLICTS and not plan.structure.has_cliques


def suits_flips(plan: Plan) -> bool:
    structure, problem = plan.structure, plan.problem
    if structure.has_exact_sums or problem.n > MOST_FLIPS:
        return False
    if not structure.has_copies:
        return True
    has_pairs = len(structure.dense) + len(structure.left_over) < problem.m  # else annealing moves copies more freely
    pieces: float = problem.n + sum(map(math.log2, problem.upper.tolist()))
    return bool(has_pairs) and pieces <= MOST_FLIPS


def gap_of(plan: Plan) -> float:
    """0 while there is no selection."""
    run = plan.run
    size = max(abs(run.bound + plan.problem.floor), abs(run.value + plan.problem.floor), 1)
    return float((run.bound - run.goal) / size) if run.goal else 0


def by_gap(plan: Plan, narrow: float, wide: float) -> float:
    """One share for a narrow gap, another for a wide gap, and their mean between."""
    gap = gap_of(plan)
    if gap < NARROW_GAP:
        return narrow
    return wide if gap > WIDE_GAP else math.sqrt(narrow * wide)


def is_mostly_pairs(plan: Plan) -> bool:
    """Where the relaxation of such a model is loose, the search by flips does far better than anything else."""
    return bool(2 * (len(plan.structure.conflicts) + len(plan.structure.requirements)) > plan.problem.m)


def harmony_share(plan: Plan, wide: float) -> float:
    if plan.is_bmhs_plus or is_a_knapsack(plan):
        return 1
    return by_gap(plan, SLIGHT, wide)


def neighbourhoods_share(plan: Plan) -> float:
    return by_gap(plan, MINOR, TOKEN if is_mostly_pairs(plan) else HALF)


def weighting_share(plan: Plan) -> float:
    if not plan.run.goal:
        return HALF
    return TOKEN if is_mostly_pairs(plan) or is_a_knapsack(plan) else by_gap(plan, SLIGHT, HALF)


def branch_and_cut_share(plan: Plan) -> float:
    engine = plan.branch_and_cut
    if not root_work(plan):
        return TOKEN
    if engine.is_starting and not (is_mostly_pairs(plan) and gap_of(plan) > HOPELESS_GAP):
        return MAJOR
    return by_gap(plan, MAJOR if engine.may_prove else MINOR, TOKEN if is_mostly_pairs(plan) else HALF)


def root_work(plan: Plan) -> float:
    """What branch and cut usually needs for its relaxation and a first selection, where those are worth having."""
    has_better_engines = is_a_knapsack(plan) or plan.structure.budgets is not None
    if has_better_engines or has_scattered_conflicts(plan) or plan.branch_and_cut.is_out_of_reach:
        return 0
    usual = min(SECOND / 10, costs.ROOT.on(plan.problem))
    return min(usual, 1 + plan.run.budget.share(ROOT_SHARE)) if plan.run.goal else usual


def matching_finds_selections(plan: Plan) -> bool:
    return bool(plan.structure.kind == MODEL or plan.problem.m < MANY_ROWS)


def may_fit_whole(plan: Plan) -> bool:
    """Whether repacking has a fair chance of placing all of the surrogate's selection."""
    return bool(len(plan.problem.knapsacks.weights) == 1 or plan.problem.n <= MOST_REPACKED)


def has_many_copies(plan: Plan) -> bool:
    return bool(plan.problem.copies > MOST_COPIES)


def has_a_choice_of_stock(plan: Plan) -> bool:
    costs = plan.problem.bins.costs
    return bool(len(costs) > 1 and costs.any() and plan.problem.values is None)


def suits_column_generation(plan: Plan) -> bool:
    return bool(0 < plan.problem.n <= column_generation.MOST_ITEMS - len(plan.problem.bins.costs))


def has_many_lengths(plan: Plan) -> bool:
    """Too many for column generation, and the items differ in nothing else."""
    problem = plan.problem
    is_plain = problem.values is None and problem.bins.has_only_capacities
    return is_plain and problem.n > column_generation.MOST_ITEMS and problem.bins.has_one_size


def best_fill_share(plan: Plan) -> float:
    """A packing that it leaves unfinished is of no use, so the first has nearly all the work."""
    if "best_filling" not in vars(plan) or not plan.best_filling.packings_made:
        return PROOF_SHARE
    return 1 if plan.best_filling.is_promising and plan.problem.n > MANY_ITEMS else TOKEN


def repacking_share(plan: Plan) -> float:
    if not suits_column_generation(plan):
        return 1
    return MINOR if has_many_copies(plan) else HALF


def share_left_by_families(plan: Plan) -> float:
    return 0 if plan.each_family.are_apart else 1


def as_bins_share(plan: Plan) -> float:
    if not has_only_required_items(plan):
        return SLIGHT
    return PROOF_SHARE if plan.problem.n + len(plan.capacities) <= FEW_TO_PLACE else 1


def has_only_required_items(plan: Plan) -> bool:
    """As its rules."""
    return not least_copies(plan.problem)[1].m


def has_quick_pieces(plan: Plan) -> bool:
    """Whether an exact engine will solve the pieces into which the k best are partitioned."""
    return bool(plan.problem.m <= 1 or grouping(plan.problem) is not None)
