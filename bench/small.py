"""What does one call cost on a small problem, for each kind of input? And a whole column generation?

All calls take turns, and each time is the mean over twenty problems.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from common import arguments, duration, medians, ratio, table
from ortools.algorithms.python import knapsack_solver
from ortools.linear_solver import pywraplp

import bmhs_fast as bf

parser = arguments(__doc__, instances=False)
parser.add_argument("--seed", type=int, default=1701)
SEED = parser.parse_args().seed
PROBLEMS = 20
SOLVERS = knapsack_solver.SolverType
Call = Callable[[], object]


def or_tools(values: list[int], weights: list[list[int]], capacities: list[int]) -> list[bool]:
    solver = knapsack_solver.KnapsackSolver(SOLVERS.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "")
    solver.init(values, weights, capacities)
    solver.solve()
    return [solver.best_solution_contains(item) for item in range(len(values))]


def calls(random: np.random.Generator) -> dict[str, Call]:
    values, weights = random.integers(1, 1001, (2, 50))
    half, floats, quantity = weights.sum() // 2, random.random((2, 50)), random.integers(1, 5, 50)
    frame, labels = pd.DataFrame({"value": values, "weight": weights}), random.permutation(50) % 10
    few = values[:12].tolist(), weights[:24].reshape(2, 12).tolist(), (weights[:24].reshape(2, 12).sum(1) // 2).tolist()
    capacity, tight = int(half), int(half) // 8
    return {
        "50 int64 items": partial(bf.solve, values, weights, capacity),
        "A NumPy scalar as capacity": partial(bf.solve, values, weights, half),
        "int32 arrays": partial(bf.solve, values.astype(np.int32), weights.astype(np.int32), capacity),
        "Arbitrary floats": partial(bf.solve, *floats, floats[1].sum() / 2),
        "Lists of prices in cents": partial(
            bf.solve, (values / 100).tolist(), (weights / 100).tolist(), capacity / 100
        ),
        "pandas columns": partial(bf.solve, frame["value"], frame["weight"], capacity),
        "12 items and two constraints": partial(bf.solve, *few),
        "The same by OR-Tools": partial(or_tools, *few),
        "Float values with quantities up to 4": partial(bf.solve, floats[0], weights, capacity, quantity=quantity),
        "Unlimited copies": partial(bf.solve, values, weights, capacity, quantity=math.inf),
        "Ten groups, at most one of each": lambda: bf.solve(
            values, weights, tight, rules=[bf.Groups(labels, at_most=1)]
        ),
        "The same with floats": lambda: bf.solve(*floats, 3.0, rules=[bf.Groups(labels, at_most=1)]),
        "At most ten items": lambda: bf.solve(values, weights, tight, rules=[bf.Count(at_most=10)]),
    }


def single_calls() -> Iterator[list[str]]:
    random = np.random.default_rng(SEED)
    problems = [calls(random) for _ in range(PROBLEMS)]

    def all_of(name: str) -> Call:
        listed = [problem[name] for problem in problems] * 10
        return lambda: [call() for call in listed]

    times = [time / PROBLEMS / 10 for time in medians(*map(all_of, problems[0]), budget=10)]
    for name, time in zip(problems[0], times, strict=True):
        yield [name, duration(time), ratio(time, times[0])]


def our_pattern(prices: list[float], lengths: list[int], roll: int, demands: list[int]) -> list[int]:
    return bf.solve(prices, lengths, roll, quantity=demands).counts.tolist()


def or_tools_pattern(prices: list[float], lengths: list[int], roll: int, demands: list[int]) -> list[int]:
    """It takes neither floats nor quantities, so prices are scaled, and copies come in pieces of 1, 2, 4, ..."""
    pieces = []
    for item, (length, demand) in enumerate(zip(lengths, demands, strict=True)):
        left, size = min(demand, roll // length) if prices[item] > 0 else 0, 1
        while left:
            pieces.append((item, size := min(size, left)))
            left, size = left - size, 2 * size
    values = [round(prices[item] * 1e9) * size for item, size in pieces]
    taken, pattern = or_tools(values, [[lengths[item] * size for item, size in pieces]], [roll]), [0] * len(lengths)
    for (item, size), is_taken in zip(pieces, taken, strict=True):
        pattern[item] += size * is_taken
    return pattern


def cutting_stock(pattern_for: Callable[..., list[int]], lengths: list[int], roll: int, demands: list[int]) -> tuple:
    """Gilmore and Gomory's column generation, with GLOP as master: its value, and each pricing step's arguments."""
    master, steps = pywraplp.Solver.CreateSolver("GLOP"), []
    rows = [master.Constraint(demand, math.inf) for demand in demands]
    patterns = np.diag([min(demand, roll // length) for length, demand in zip(lengths, demands, strict=True)]).tolist()
    while True:
        for pattern in patterns:
            rolls = master.NumVar(0, math.inf, "")
            master.Objective().SetCoefficient(rolls, 1)
            for item in np.flatnonzero(pattern):
                rows[item].SetCoefficient(rolls, pattern[item])
        master.Solve()
        steps.append(([row.dual_value() for row in rows], lengths, roll, demands))
        patterns = [pattern_for(*steps[-1])]
        if np.dot(patterns[0], steps[-1][0]) <= 1 + 1e-6:
            return master.Objective().Value(), steps


def column_generation() -> Iterator[list[object]]:
    random, sides = np.random.default_rng(SEED), (our_pattern, or_tools_pattern)
    for sizes in (10, 20, 30):
        order = random.integers(500, 4000, sizes).tolist(), 10_000, random.integers(1, 50, sizes).tolist()
        (rolls, steps), (their_rolls, _) = (cutting_stock(side, *order) for side in sides)
        assert math.isclose(rolls, their_rolls, rel_tol=1e-5)
        whole = medians(*(partial(cutting_stock, side, *order) for side in sides))
        pricing = medians(*(lambda side=side, steps=steps: [side(*step) for step in steps] for side in sides))
        cells = (f"{duration(ours)}, {duration(theirs)} ({ratio(theirs, ours)})" for ours, theirs in (whole, pricing))
        yield [sizes, len(steps), *cells]


table(["Call", "Time", "Multiple"], single_calls())
table(["Lengths", "Steps", "In all: ours, OR-Tools", "The same pricing steps alone"], column_generation())
