"""How does `auto` do on the hard classes with one constraint, beside OR-Tools' branch and bound?"""

import statistics
import time
from collections.abc import Iterator

from common import arguments, instance_set, table
from peers import ortools

import bmhs_fast as bf

folder = arguments(__doc__).parse_args().instances


def ours(values: list[int], weights: list[int], capacity: int, limit: float) -> tuple[int, bool]:
    result = bf.solve(values, weights, capacity, time_limit=limit)
    return result.value, result.optimal


def theirs(values: list[int], weights: list[int], capacity: int, limit: float) -> tuple[int, bool]:
    return ortools("MULTIDIMENSION_BRANCH_AND_BOUND", values, weights, capacity, limit)


def rows() -> Iterator[list[object]]:
    for name, limit in (("kplib", 1), ("jooken", 1)):
        instances = instance_set(folder, name)
        for label, solve, seconds in (("auto", ours, limit), ("OR-Tools", theirs, limit)):
            times, gaps, proven = [], [], 0
            for instance, optimum in instances:
                problem, started = (instance.values.tolist(), instance.weights.tolist()), time.perf_counter()
                value, optimal = solve(*problem, instance.capacity, seconds)
                times.append(time.perf_counter() - started)
                gaps.append(1 - value / optimum)
                proven += optimal
            figures = [
                proven,
                gaps.count(0),
                f"{statistics.fmean(gaps):.1e}",
                f"{sum(times):.2f} s",
                f"{max(times):.2f} s",
            ]
            yield [f"{name} ({len(instances)})", label, f"{seconds} s", *figures]


table(["Set", "Solver", "Limit", "Proven", "Optimal", "Mean gap", "Total time", "Longest"], rows())
