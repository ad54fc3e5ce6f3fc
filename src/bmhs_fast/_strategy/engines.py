"""The list of engines. To add one, add its declaration here, and a row to the table in docs/algorithms.md.

The order is that of the openings. `Declaration` says what each field means, and `_run/shares.py` how work is shared.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from .._any_constraints.conflict_prover import ConflictProver
from .._any_constraints.few_items import search_few_items, suits_a_small_tree
from .._any_constraints.product_search import ProductSearch
from .._any_constraints.prover import TreeProver
from .._any_constraints.regions import RegionSolver
from .._bins.aims import Aims
from .._bins.balancing import LevellingSearch, longest_first_packing, start_with_longest_first
from .._bins.enumeration import PatternEnumeration
from .._bins.greedy import start_with_first_fit
from .._bins.repacking import Repacking
from .._bins.rounded_sizes import RoundedSizes
from .._bins.stock_relaxation import StockRelaxation
from .._bmhs_plus.search import annealing_search, core_search, flip_search, offer_greedy
from .._branch_and_cut.weighting_search import WeightingSearch
from .._few_constraints.prover import MatchingProver
from .._multiple_knapsacks.as_bins import SurrogatePlacing, as_bins
from .._multiple_knapsacks.assigning import JobAnnealing, JobProver
from .._multiple_knapsacks.exchanging import ExchangeSearch
from .._multiple_knapsacks.forms import can_expand, in_every_knapsack
from .._multiple_knapsacks.next_best import NextBestSearch
from .._multiple_knapsacks.packer import MOST_KNAPSACKS
from .._one_constraint.groups import GroupProver
from .._one_constraint.nested import NestedBudgets
from .._one_constraint.prover import OneConstraintProver
from .._run import costs
from .._run.budget import SECOND
from .._run.engine import BETTER, BOUNDS, FIRST, PROOFS, Declaration
from ..methods import BMHS, Exact
from . import names, subproblems
from .plan import Plan
from .structure import BALANCE, BINS, FUNCTION, KNAPSACKS, MODEL, OFFCUT, PACKING, TOP
from .subproblems import KnapsackRelaxation, Reformulation
from .suitability import (
    HALF,
    MAJOR,
    MINOR,
    TOKEN,
    as_bins_share,
    best_fill_share,
    branch_and_cut_share,
    harmony_share,
    has_a_choice_of_stock,
    has_a_range,
    has_dense_rows,
    has_few_conflicts,
    has_many_copies,
    has_many_lengths,
    has_only_required_items,
    has_quick_pieces,
    has_two_limits,
    is_a_knapsack,
    is_assignment,
    is_mostly_pairs,
    matching_finds_selections,
    may_fit_whole,
    neighbourhoods_share,
    repacking_share,
    root_work,
    share_left_by_families,
    side_row_share,
    suits_a_tableau,
    suits_column_generation,
    suits_flips,
    suits_the_clique_tree,
    weighting_share,
)
from .top import Enumeration

# Openings, in units of work.
ONE_TURN = 1
QUICK_TRY = 300_000  # for a tree to end, or for harmony search to find what a proof can start from
WARM_UP = 100_000  # the same under rules, where a tree has had its try first
WORK_PER_PRODUCT = 1000  # for tabu search, which is what the relaxation needs for its first bound
UNTIL_DONE = math.inf

MANY_LENGTHS = 100_000  # from which rounding them gives a good packing sooner than best fill does
FEW_ITEMS = 40  # up to which a quick try of branch and bound often ends with a proof on dense rows too

FAMILIES = "each family"
BUDGETS = "separate budgets"
JOB_ANNEALING = "assignment annealing"
CORES = "harmony search on cores"
FLIPS = "harmony search by flips"
SPECIALISTS = (names.DYNAMIC_PROGRAMME, names.GROUPS, JOB_ANNEALING)


def once(step: Callable[[Plan], object]) -> Callable[[Plan], None]:
    """The start of an engine that does all its work in one go."""

    def start(plan: Plan) -> None:
        step(plan)

    return start


def subproblem(make: Callable[[Any], Any]) -> Callable[[Plan], Reformulation]:
    """The start of an engine that is a subproblem, which `make` derives from the run."""
    return lambda plan: Reformulation(partial(make, plan.run))


def tableau_opening(plan: Plan) -> float:
    return QUICK_TRY if plan.structure.kind == MODEL or plan.problem.n <= FEW_ITEMS else 0


ENGINES = (
    # Exact engines for a knapsack, with or without groups or budgets.
    Declaration(
        names.SMALL_TREE,
        solves=(PACKING,),
        applies=lambda plan: suits_a_small_tree(plan.problem),
        gives=(FIRST, PROOFS),
        start=once(lambda plan: search_few_items(plan.run)),
        opening=ONE_TURN,
    ),
    Declaration(
        names.DYNAMIC_PROGRAMME,
        solves=(PACKING,),
        applies=lambda plan: plan.problem.m == 1,
        gives=(FIRST, BETTER, BOUNDS, PROOFS),
        start=lambda plan: OneConstraintProver(plan.run, plan.memory_limit),
        opening=UNTIL_DONE,
    ),
    Declaration(
        names.GROUPS,
        solves=(MODEL,),
        applies=lambda plan: plan.structure.choices is not None,
        gives=(FIRST, BETTER, BOUNDS, PROOFS),
        start=lambda plan: GroupProver(plan.run, plan.structure.choices, plan.memory_limit),
        opening=UNTIL_DONE,
    ),
    Declaration(
        BUDGETS,
        solves=(MODEL,),
        applies=lambda plan: plan.structure.budgets is not None,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: NestedBudgets(plan.run, plan.structure.budgets, plan.memory_limit),
        set_up=costs.BUDGETS.on,
        opening=SECOND,
        share=MINOR,
    ),
    # Relaxations that those engines can solve.
    Declaration(
        "upper limit alone",
        solves=(MODEL,),
        applies=has_a_range,
        gives=(FIRST, BETTER, BOUNDS, PROOFS),
        start=subproblem(subproblems.under_the_upper_limit),
        opening=SECOND / 10,
        in_bmhs_plus=True,
    ),
    Declaration(
        "lower limit alone",
        solves=(MODEL,),
        applies=has_a_range,
        gives=(FIRST, BETTER, BOUNDS, PROOFS),
        start=subproblem(subproblems.over_the_lower_limit),
        opening=SECOND / 10,
        in_bmhs_plus=True,
    ),
    Declaration(
        "exact sum",
        solves=(MODEL,),
        applies=has_two_limits,
        gives=(FIRST, BETTER, BOUNDS, PROOFS),
        start=subproblem(subproblems.filled_first),
        opening=SECOND / 2,
        share=MAJOR,
        in_bmhs_plus=True,
    ),
    Declaration(
        "knapsack relaxation",
        solves=(MODEL,),
        applies=lambda plan: len(plan.structure.knapsack_rows),
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: KnapsackRelaxation(plan.run, plan.structure.knapsack_rows),
        set_up=costs.PRESOLVE.on,
        opening=lambda plan: costs.KNAPSACK_RELAXATION.on(plan.problem),
        share=MINOR,
    ),
    # An assignment, with or without side rows.
    Declaration(
        "assignment relaxation",
        solves=(MODEL,),
        applies=is_assignment,
        gives=(FIRST, BOUNDS),
        start=once(lambda plan: plan.assignment.assign_greedily()),
        opening=ONE_TURN,
    ),
    Declaration(
        JOB_ANNEALING,
        solves=(MODEL,),
        applies=is_assignment,
        gives=(BETTER,),
        start=lambda plan: JobAnnealing(plan.assignment),
        opening=lambda plan: JobAnnealing.first_episode(plan.structure.assignment),
        leaves_out=side_row_share,
        counts_iterations=True,
    ),
    Declaration(
        "assignment tree",
        solves=(MODEL,),
        applies=is_assignment,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: JobProver(plan.assignment),
    ),
    # Many bonuses.
    Declaration(
        "tabu search on products",
        solves=(MODEL,),
        applies=lambda plan: plan.structure.products is not None,
        gives=(FIRST, BETTER),
        start=lambda plan: ProductSearch(plan.run, plan.structure.products),
        set_up=costs.RECOGNITION.on,
        opening=lambda plan: min(SECOND / 5, WORK_PER_PRODUCT * plan.problem.n),
        in_bmhs_plus=True,
    ),
    # The general engines.
    Declaration(
        names.BRANCH_AND_BOUND,
        solves=(PACKING, MODEL),
        applies=suits_a_tableau,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: TreeProver(plan.run, plan.memory_limit, plan.relaxation),
        set_up=costs.RELAXATION.on,
        opening=tableau_opening,
        share=TOKEN,
        replaced_by=SPECIALISTS,
    ),
    Declaration(
        names.BRANCH_AND_CUT,
        solves=(MODEL,),
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: plan.branch_and_cut.start(),
        set_up=costs.BRANCH_AND_CUT.on,
        opening=root_work,
        share=branch_and_cut_share,
        replaced_by=SPECIALISTS,
    ),
    Declaration(
        names.LINEAR_RELAXATION,
        solves=(PACKING, MODEL),
        gives=(BOUNDS,),
        start=once(lambda plan: plan.relaxation),
        set_up=costs.RELAXATION.on,
        opening=ONE_TURN,
        replaced_by=SPECIALISTS,
        in_bmhs_plus=True,
    ),
    Declaration(
        names.GREEDY,
        solves=(MODEL,),
        gives=(FIRST,),
        start=once(lambda plan: offer_greedy(plan.run, plan.greedy)),
        set_up=costs.RELAXATION.on,
        opening=ONE_TURN,
        replaced_by=SPECIALISTS,
        in_bmhs_plus=True,
    ),
    Declaration(
        "row weighting",
        solves=(MODEL,),
        applies=lambda plan: plan.structure.has_demands and not has_dense_rows(plan),
        gives=(FIRST, BETTER),
        start=lambda plan: WeightingSearch(plan.run, plan.relaxation),
        set_up=costs.ANNEALING.on,
        opening=lambda plan: costs.MENDING.on(plan.problem),
        share=weighting_share,
        replaced_by=SPECIALISTS,
    ),
    Declaration(
        CORES,
        solves=(PACKING,),
        gives=(FIRST, BETTER),
        start=lambda plan: core_search(plan.run, plan.harmony_parameters, plan.relaxation, None),
        opening=QUICK_TRY,
        replaced_by=SPECIALISTS,
        counts_iterations=True,
        in_bmhs_plus=True,
    ),
    Declaration(
        CORES,
        solves=(MODEL,),
        applies=has_dense_rows,
        gives=(BETTER,),
        start=lambda plan: core_search(plan.run, plan.harmony_parameters, plan.relaxation, plan.greedy),
        set_up=costs.RELAXATION.on,
        opening=WARM_UP,
        replaced_by=SPECIALISTS,
        counts_iterations=True,
        in_bmhs_plus=True,
    ),
    Declaration(
        FLIPS,
        solves=(MODEL,),
        applies=suits_flips,
        gives=(BETTER,),
        start=lambda plan: flip_search(plan.run, plan.harmony_parameters, plan.relaxation, plan.greedy),
        set_up=costs.FLIPS.on,
        opening=WARM_UP,
        share=lambda plan: harmony_share(plan, 1),
        replaced_by=(*SPECIALISTS, CORES),
        counts_iterations=True,
        in_bmhs_plus=True,
    ),
    Declaration(
        "harmony search by annealing",
        solves=(MODEL,),
        gives=(BETTER,),
        start=lambda plan: annealing_search(plan.run, plan.harmony_parameters, plan.relaxation, plan.greedy),
        set_up=costs.ANNEALING.on,
        opening=WARM_UP,
        share=lambda plan: harmony_share(plan, 1 if is_mostly_pairs(plan) else MINOR),
        replaced_by=(*SPECIALISTS, CORES, FLIPS),
        counts_iterations=True,
        in_bmhs_plus=True,
    ),
    Declaration(
        "matching",
        solves=(PACKING, MODEL),
        applies=has_few_conflicts,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: MatchingProver(plan.run, plan.memory_limit, plan.relaxation),
        set_up=costs.RELAXATION.on,
        opening=lambda plan: QUICK_TRY if matching_finds_selections(plan) else 0,
        share=lambda plan: MINOR if matching_finds_selections(plan) else TOKEN,
        replaced_by=SPECIALISTS,
    ),
    Declaration(
        "clique tree",
        solves=(MODEL,),
        applies=suits_the_clique_tree,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: ConflictProver(plan.run, plan.relaxation),
        share=TOKEN,
        replaced_by=SPECIALISTS,
    ),
    Declaration(
        "neighbourhood search",
        solves=(MODEL,),
        applies=has_few_conflicts,
        gives=(BETTER,),
        start=lambda plan: RegionSolver(plan.run, plan.memory_limit, plan.relaxation),
        set_up=costs.RELAXATION.on,
        share=MINOR,
        replaced_by=SPECIALISTS,
    ),
    Declaration(
        "large neighbourhoods",
        solves=(MODEL,),
        applies=lambda plan: not is_a_knapsack(plan),
        gives=(BETTER,),
        start=lambda plan: plan.neighbourhoods(),
        set_up=costs.RELAXATION.on,
        share=neighbourhoods_share,
        replaced_by=SPECIALISTS,
    ),
    # Several knapsacks.
    Declaration(
        "surrogate relaxation",
        solves=(KNAPSACKS,),
        gives=(FIRST, BOUNDS, PROOFS),
        start=lambda plan: Reformulation(lambda: plan.surrogate),
        opening=SECOND / 10,
        share=MINOR,
        in_bmhs_plus=True,
    ),
    Declaration(
        "first fit",
        solves=(KNAPSACKS,),
        gives=(FIRST,),
        start=once(lambda plan: plan.splitter.offer_first_fit()),
        opening=lambda plan: 0 if len(plan.problem.knapsacks.weights) == 1 else ONE_TURN,
        in_bmhs_plus=True,
    ),
    Declaration(
        "splitting",
        solves=(KNAPSACKS,),
        gives=(FIRST, BETTER),
        start=lambda plan: plan.splitter,
        opening=ONE_TURN,
        share=MINOR,
        in_bmhs_plus=True,
    ),
    Declaration(
        "placing",
        solves=(KNAPSACKS,),
        gives=(BETTER,),
        start=lambda plan: SurrogatePlacing(plan.run, plan.capacities, plan.surrogate),
        opening=lambda plan: costs.FIRST_PLACING.on(plan.problem) if may_fit_whole(plan) else 0,
        share=lambda plan: MINOR if may_fit_whole(plan) else TOKEN,
        in_bmhs_plus=True,
    ),
    Declaration(
        "knapsacks as bins",
        solves=(KNAPSACKS,),
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: Reformulation(lambda: as_bins(plan.run, plan.capacities)),
        opening=lambda plan: costs.FIRST_BINS.on(plan.problem) if has_only_required_items(plan) else 0,
        share=as_bins_share,
        in_bmhs_plus=True,
    ),
    Declaration(
        "next best",
        solves=(KNAPSACKS,),
        applies=lambda plan: len(plan.problem.knapsacks.capacities) <= MOST_KNAPSACKS,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: NextBestSearch(plan.run, plan.capacities, plan.surrogate, plan.surrogate_bands()),
        opening=SECOND / 20,
    ),
    Declaration(
        "exchanges",
        solves=(KNAPSACKS,),
        gives=(BETTER,),
        start=lambda plan: ExchangeSearch(plan.run, plan.capacities),
        in_bmhs_plus=True,
    ),
    Declaration(
        "item in each knapsack",
        solves=(KNAPSACKS,),
        applies=lambda plan: can_expand(plan.problem),
        gives=(FIRST, BETTER, BOUNDS, PROOFS),
        start=lambda plan: Reformulation(lambda: in_every_knapsack(plan.run, plan.capacities)),
        set_up=lambda model: costs.PLACES.of(model.n * len(model.knapsacks.capacities)),
        share=HALF,
        in_bmhs_plus=True,
    ),
    # Bins.
    Declaration(
        "first fit",
        solves=(BINS,),
        gives=(FIRST, BOUNDS),
        start=once(lambda plan: start_with_first_fit(plan.packings)),
        opening=ONE_TURN,
        in_bmhs_plus=True,
    ),
    Declaration(
        "stock relaxation",
        solves=(BINS,),
        applies=has_a_choice_of_stock,
        gives=(BOUNDS,),
        start=lambda plan: StockRelaxation(plan.packings, plan.diving if suits_column_generation(plan) else None),
        opening=QUICK_TRY,
        share=MAJOR,
    ),
    Declaration(
        "rounded sizes",
        solves=(BINS,),
        applies=has_many_lengths,
        gives=(BETTER, BOUNDS),
        start=lambda plan: RoundedSizes(plan.packings),
        opening=lambda plan: RoundedSizes.first_round(plan.problem) if plan.problem.n > MANY_LENGTHS else 0,
    ),
    Declaration(
        "best fill",
        solves=(BINS,),
        applies=lambda plan: not plan.problem.bins.least,
        gives=(BETTER,),
        start=lambda plan: plan.best_filling,
        opening=lambda plan: costs.FIRST_FILL.on(plan.problem),
        share=best_fill_share,
        in_bmhs_plus=True,
    ),
    Declaration(
        FAMILIES,
        solves=(BINS,),
        applies=lambda plan: plan.problem.bins.families is not None,
        gives=(BETTER, BOUNDS),
        start=lambda plan: plan.each_family,
        leaves_out=share_left_by_families,
        share=MAJOR,
    ),
    Declaration(
        "repacking",
        solves=(BINS,),
        applies=lambda plan: plan.problem.values is None,
        gives=(BETTER,),
        start=lambda plan: Repacking(plan.packings),
        opening=lambda plan: 0 if has_many_copies(plan) else WARM_UP,
        share=repacking_share,
        replaced_by=(FAMILIES,),
        in_bmhs_plus=True,
    ),
    Declaration(
        "column generation",
        solves=(BINS,),
        applies=suits_column_generation,
        gives=(BETTER, BOUNDS),
        start=lambda plan: plan.diving,
        replaced_by=(FAMILIES,),
    ),
    Declaration(
        "pattern enumeration",
        solves=(BINS,),
        applies=suits_column_generation,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: PatternEnumeration(plan.diving),
        share=HALF,
    ),
    # Balancing, and the largest offcut.
    Declaration(
        "longest first",
        solves=(BALANCE,),
        gives=(FIRST, BOUNDS),
        start=once(lambda plan: start_with_longest_first(plan.run)),
        opening=ONE_TURN,
    ),
    Declaration(
        "levelling",
        solves=(BALANCE,),
        gives=(BETTER,),
        start=lambda plan: LevellingSearch(plan.run),
        opening=lambda plan: costs.LEVELLING.on(plan.problem),
        share=MINOR,
    ),
    Declaration(
        "aims",
        solves=(BALANCE, OFFCUT),
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: Aims(plan.run, partial(longest_first_packing, plan.run)),
        set_up=costs.AIM.on,
    ),
    # The k best.
    Declaration(
        "partitioning",
        solves=(TOP,),
        gives=(FIRST, BETTER, BOUNDS, PROOFS),
        start=lambda plan: plan.partitioning,
        opening=ONE_TURN,
        in_bmhs_plus=True,
    ),
    Declaration(
        "enumeration",
        solves=(TOP,),
        applies=lambda plan: plan.problem.knapsacks is None,
        gives=(BETTER, BOUNDS, PROOFS),
        start=lambda plan: Enumeration(plan.partitioning),
        opening=lambda plan: SECOND / 20 if has_quick_pieces(plan) else 20 * SECOND,
        share=1 / 10,
        in_bmhs_plus=True,
    ),
    # The caller's own function.
    Declaration(
        "bmhs",
        solves=(FUNCTION,),
        applies=lambda plan: isinstance(plan.run.settings.method, BMHS),
        gives=(FIRST, BETTER),
        start=once(lambda plan: plan.function.run_the_paper()),
        opening=ONE_TURN,
    ),
    Declaration(
        "enumeration",
        solves=(FUNCTION,),
        applies=lambda plan: not isinstance(plan.run.settings.method, BMHS),
        gives=(FIRST, BETTER, PROOFS),
        start=once(lambda plan: plan.function.enumerate_if_short()),
        opening=ONE_TURN,
    ),
    Declaration(
        "harmony search on a function",
        solves=(FUNCTION,),
        applies=lambda plan: not isinstance(plan.run.settings.method, BMHS | Exact),
        gives=(FIRST, BETTER),
        start=lambda plan: plan.function.harmony_search(plan.harmony_parameters),
        opening=UNTIL_DONE,
        in_bmhs_plus=True,
    ),
)
