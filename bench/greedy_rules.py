"""The textbook greedy rule for each kind of packing, in NumPy. They take the arguments of our own calls."""

import heapq
import math
from typing import Any

import numpy as np
from rule_files import Problem

import bmhs_fast as bf


def types_of(problem: Problem) -> list[bf.Bin]:
    given = problem["capacity"]
    return given if isinstance(given, list) and isinstance(given[0], bf.Bin) else [bf.Bin(given, 1)]


def copies_of(problem: Problem) -> tuple[Any, Any]:
    """Each copy's item, and its weights."""
    columns = np.atleast_2d(problem["weights"]).T
    items = np.repeat(np.arange(len(columns)), problem.get("quantity", 1))
    return items, columns[items]


def first_fit_decreasing(problem: Problem) -> tuple[float, int]:
    """The cost, and the bins. A new bin is of the type that costs least for its size, and ends as the cheapest that
    holds as much. It knows conflicts, but no other rule."""
    types = types_of(problem)
    capacities = np.array([np.atleast_1d(one.capacity) for one in types])
    costs, supply = np.array([[one.cost, one.available] for one in types], float).T
    items, columns = copies_of(problem)
    in_conflict = np.zeros((items.max() + 1,) * 2, bool)
    for rule in problem.get("each_bin", ()):
        in_conflict[rule.pairs[:, 0], rule.pairs[:, 1]] = in_conflict[rule.pairs[:, 1], rule.pairs[:, 0]] = True
    rooms, kinds, is_barred = np.zeros_like(columns), [], np.zeros((len(items), len(in_conflict)), bool)
    for copy in np.argsort(-(columns / capacities.max(axis=0)).sum(axis=1), kind="stable"):
        fits = (rooms[: len(kinds)] >= columns[copy]).all(axis=1) & ~is_barred[: len(kinds), items[copy]]
        at = int(np.argmax(np.append(fits, True)))
        if at == len(kinds):
            is_possible = (supply > 0) & (capacities >= columns[copy]).all(axis=1)
            if not is_possible.any():
                return math.inf, len(items)
            kinds.append(np.argmin(np.where(is_possible, costs / capacities[:, 0], np.inf)))
            supply[kinds[-1]] -= 1
            rooms[at] = capacities[kinds[-1]]
        rooms[at] -= columns[copy]
        is_barred[at] |= in_conflict[items[copy]]
    total = 0.0
    for room, kind in zip(rooms, kinds, strict=False):
        supply[kind] += 1
        is_possible = (supply > 0) & (capacities >= capacities[kind] - room).all(axis=1)
        cheapest = np.argmin(np.where(is_possible, costs, np.inf))
        supply[cheapest] -= 1
        total += costs[cheapest]
    return total, len(kinds)


def longest_first(problem: Problem) -> float:
    """It knows no rules."""
    loads = [0.0] * problem["bins"]
    for weight in np.sort(problem["weights"])[::-1].tolist():
        heapq.heapreplace(loads, loads[0] + weight)
    return max(loads)


def nearest_to_the_mean(problem: Problem) -> int:
    """The bins for whole lengths under a most number. Each takes the longest, then those nearest to an equal share of
    its room, and last the longest that fits."""
    capacity, most = problem["capacity"], problem["each_bin"][0].at_most
    counts, bins = np.bincount(problem["weights"], minlength=capacity + 1), 0
    while counts.any():
        room, bins = capacity, bins + 1
        for places in range(most, 0, -1):
            fitting = np.flatnonzero(counts[: room + 1])
            if len(fitting):
                length = fitting[-1 if places == most else np.argmin(np.abs(fitting - room / places))]
                counts[length] -= 1
                room -= length
    return bins


def densest_first(problem: Problem) -> int:
    """The value in several knapsacks. Included items come first, and each item goes where it leaves the least room."""
    columns, rooms = problem["weights"].T, problem["knapsacks"].copy()
    density = problem["values"] / (columns / rooms.sum(axis=0)).sum(axis=1)
    for rule in problem.get("rules", ()):
        density[rule.items] = np.inf
    total = 0
    for item in np.argsort(-density, kind="stable"):
        left = rooms - columns[item]
        fitting = np.flatnonzero((left >= 0).all(axis=1))
        if len(fitting):
            rooms[fitting[np.argmin(left[fitting].sum(axis=1))]] -= columns[item]
            total += problem["values"][item]
    return int(total)
