"""Seconds per evaluation of a library's fastest harmony search, on a JSON problem from standard input.

speed.py runs this as a child, because mealpy pins an old NumPy and needs an environment of its own.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

problem = json.load(sys.stdin)
values, weights = np.array(problem["values"], float), np.array(problem["weights"], float)
evaluations = 0


def loss(position: Any) -> float:
    global evaluations
    evaluations += 1
    x = position >= 0.5
    return 1e3 * max(0, weights @ x - problem["capacity"]) - values @ x


def mealpy_runs() -> Iterator[Callable[[], object]]:
    from mealpy import FloatVar
    from mealpy.music_based import HS

    task = {"obj_func": loss, "bounds": FloatVar([0] * len(values), [1] * len(values)), "minmax": "min", "log_to": None}
    for kind in (HS.DevHS, HS.OriginalHS):
        for size in (5, 50):
            yield lambda kind=kind, size=size: kind(epoch=500 // size, pop_size=size).solve(task, seed=1)


def niapy_runs() -> Iterator[Callable[[], object]]:
    from niapy.algorithms.basic import HarmonySearch, HarmonySearchV1
    from niapy.problems import Problem
    from niapy.task import Task

    class Knapsack(Problem):
        def _evaluate(self, x: Any) -> float:
            return loss(x)

    for kind in (HarmonySearch, HarmonySearchV1):
        yield lambda kind=kind: kind(population_size=5, seed=1).run(Task(Knapsack(len(values), 0, 1), max_evals=200))


costs = []
for run in {"mealpy": mealpy_runs, "niapy": niapy_runs}[sys.argv[1]]():
    run()  # the first pays for imports
    evaluations, started = 0, time.perf_counter()
    run()
    costs.append((time.perf_counter() - started) / evaluations)
print(min(costs))
