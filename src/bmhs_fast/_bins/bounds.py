"""Bounds on the cost of a packing that need no search among patterns."""

from __future__ import annotations

import math

import numpy as np

from .._model.bins import ANY_FAMILY, REQUIRED, BinProblem, BinRules
from .._run import costs
from .._support.rounding_error import allowance
from .._support.types import Array, Integers
from .progress import Packings


def bound_simply(packings: Packings) -> None:
    run = packings.run
    problem = run.problem
    bins = problem.bins
    counts = problem.counts if problem.values is None else problem.counts * (problem.values == REQUIRED)
    supplied = np.flatnonzero(bins.supply)
    if not counts.any():
        return
    if counts[~bins.taken_by(supplied.tolist())].any():
        packings.needs(math.inf)
        return
    work = costs.SIMPLE_BOUND.on(problem)
    rows = problem.m if run.budget.has_time_for(work) else 1  # the first is the fullest
    run.budget.charge(work)
    packings.fewest_bins = fewest_bins(problem, counts, rows)
    supply = problem.usable_supply.tolist()
    type_costs = bins.costs.tolist()
    packings.needs(_cheapest_cover(packings.fewest_bins, [1] * len(supply), type_costs, supply))
    for row in range(rows if len(supply) > 1 else 0):
        total = _total(bins.columns[:, row], counts)
        packings.needs(_cheapest_cover(total, bins.capacities[:, row].tolist(), type_costs, supply))


def _total(weights: Integers, counts: Integers) -> int:
    is_small = (weights * counts.astype(float)).sum() < 2**62
    return int(weights @ counts if is_small else weights.astype(object) @ counts.astype(object))


def _cheapest_cover(amount: int, sizes: list[int], type_costs: list[int], supply: list[int]) -> float:
    """The least cost of bins that hold so much, if a bin could be bought in part."""
    cost = 0
    kinds = [kind for kind, size in enumerate(sizes) if size and supply[kind]]
    for kind in sorted(kinds, key=lambda kind: (type_costs[kind] << 128) // sizes[kind]):
        if amount <= sizes[kind] * supply[kind]:
            return cost - (-amount * type_costs[kind] // sizes[kind])
        amount -= sizes[kind] * supply[kind]
        cost += type_costs[kind] * supply[kind]
    return math.inf if amount else cost


def fewest_bins(problem: BinProblem, counts: Integers, rows: int) -> int:
    """Even if all were as large as the largest, by so many of the rows, by the families and by the rules."""
    bins = problem.bins
    largest = bins.capacities[bins.supply > 0].max(axis=0)
    fewest = 1
    for weights, capacity in zip(bins.weights[:rows], largest.tolist(), strict=False):
        order = slice(None) if (weights[1:] <= weights[:-1]).all() else np.argsort(-weights, kind="stable")
        if capacity:
            fewest = max(fewest, _by_one_row(np.minimum(weights[order], capacity), counts[order], capacity))
    if bins.families is not None:
        fewest = max(fewest, int(fewest_for_each_family(problem)[bins.families[family_starts(problem)] >= 0].sum()))
    if bins.rules is not None:
        fewest = max(fewest, _by_rules(bins.rules, counts))
    return fewest


def _by_one_row(weights: Integers, counts: Integers, capacity: int) -> int:
    """For each weight, counting only the items that are as heavy: by how many fit in a bin, and after Martello and
    Toth (1990) by their weight, where those that leave no room for it fill a bin alone."""
    kind = np.int64 if (counts * weights.astype(float)).sum() < 2**62 else object
    number, total = (np.append(0, np.cumsum(one)) for one in (counts.astype(kind), counts * weights.astype(kind)))
    large = np.count_nonzero(weights > capacity // 2)
    weighty = np.count_nonzero(weights)
    alone = np.searchsorted(-weights, weights[large:] - capacity)
    by_weight = number[alone] - (total[alone] - total[large + 1 :]) // capacity
    by_number = -(-number[1 : weighty + 1] // (capacity // weights[:weighty]))
    return int(max(by_weight.max(initial=0), by_number.max(initial=0)))


def family_starts(problem: BinProblem) -> Array:
    assert problem.bins.families is not None
    return np.flatnonzero(np.diff(problem.bins.families, prepend=ANY_FAMILY - 1))


def fewest_for_each_family(problem: BinProblem) -> Integers:
    """By its weights alone."""
    bins = problem.bins
    starts = family_starts(problem)
    totals = np.add.reduceat(bins.columns * problem.counts[:, None].astype(float), starts)
    shares = totals / np.maximum(1, bins.capacities.max(axis=0))
    fewest: Integers = np.maximum(1, np.ceil(shares - allowance(1, problem.n + 4) * shares).max(axis=1)).astype(
        np.int64
    )
    return fewest


def _by_rules(rules: BinRules, counts: Integers) -> int:
    """Each row's whole sum over its limit. A parent's is at least the steps of the rows that any one copy lifts."""
    starts, rows, amounts = rules.entries
    copies = np.repeat(counts, np.diff(starts))
    totals = np.zeros(len(rules.limits), np.int64)
    np.add.at(totals, rows, amounts * copies)
    lifted = np.unique(rows[(rules.parents[rows] >= 0) & (amounts >= rules.thresholds[rows]) & (copies > 0)])
    np.add.at(totals, rules.parents[lifted], rules.steps[lifted])
    return int((-(-totals // np.maximum(1, rules.limits))).max())
