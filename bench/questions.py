"""How much sooner do `explain` and `frontier` answer than a loop over a solver, and how good is `solve` with `Bonus`?

A loop makes each changed problem as a user would, and has no time limit. Loops over the items are timed on every
`--stride`-th item, and scaled up. HiGHS gets a fifth of those, and its times leave out building its models.
"""

import csv
import math
import time
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
from common import arguments, duration, medians, ratio, table
from milp import highs
from portfolios import portfolio, unrelated_portfolio, with_bonuses

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--only", choices=["portfolio", "one", "frontier", "bonus"], help="one of the four tables")
parser.add_argument("--seed", type=int, default=9101)
parser.add_argument("--stride", type=int, default=10)
given = parser.parse_args()


def with_the_opposite(instance: bf.Instance, result: bf.Result, item: int) -> bf.Instance:
    return instance.replace(rules=[*instance.rules, (bf.Exclude if result.x[item] else bf.Include)([item])])


def portfolios() -> Iterator[list[object]]:
    kinds = {"In proportion to costs": portfolio, "Unrelated to costs": unrelated_portfolio}
    for kind, seed in product(kinds, range(given.seed, given.seed + 2)):
        instance = kinds[kind](seed)
        why = bf.explain(instance, time_limit=math.inf)
        ours = theirs = 0.0
        for item in range(0, instance.n, given.stride):
            started = time.perf_counter()
            changed = with_the_opposite(instance, why.result, item)
            assert why.result.value - bf.solve(changed, time_limit=math.inf).value == why.loss[item]
            ours += given.stride * (time.perf_counter() - started)
            row = bf.Total(np.arange(instance.n) == item, exactly=int(not why.result.x[item]))
            if item % (5 * given.stride) == 0:
                theirs += 5 * given.stride * highs(instance.replace(rules=[*instance.rules, row]), 60).seconds
        loops = (f"{duration(loop)} ({ratio(loop, why.runtime)})" for loop in (ours, theirs))
        yield [kind, seed, int(why.proven.sum()), duration(why.runtime), *loops]


def one_constraint() -> Iterator[list[object]]:
    problems = {f"knapPI_{kind}_10000_1000_1": None for kind in (1, 2, 3)}
    problems = {name: bf.read(next((given.instances / "pisinger").glob(f"{name}*"))) for name in problems}
    for kind in ("uncorrelated", "weakly-correlated", "strongly-correlated", "subset-sum"):
        problems[kind] = bf.generate(kind, 10_000, seed=given.seed)
    for name, instance in problems.items():
        plain = instance.values, instance.weights, instance.capacity
        solving, explaining = medians(partial(bf.solve, *plain), partial(bf.explain, instance), least=1)
        yield [name, f"{bf.explain(instance).proven.sum():,}", duration(explaining), f"{explaining / solving:,.0f}"]


def by_loop(instance: bf.Instance, amounts: np.ndarray) -> list[tuple[int, int]]:
    """The second total is a further capacity, or else the only one, which is quicker than a rule."""
    is_budget = instance.m == 1 and np.array_equal(instance.rows[0], amounts)
    weights = amounts if is_budget else np.vstack([*instance.rows, amounts])
    limit, found = instance.capacities[0] if is_budget else int(amounts.sum()), []
    while limit >= 0:
        capacity = limit if is_budget else [*instance.capacities, limit]
        result = bf.solve(instance.values, weights, capacity, rules=instance.rules or None, time_limit=math.inf)
        limit = int(amounts @ result.x) - 1
        if found and found[-1][1] == result.value:
            found.pop()
        found.append((limit + 1, result.value))
    return found[::-1]


def frontiers() -> Iterator[list[object]]:
    rng = np.random.default_rng(given.seed)
    values, costs, risks = rng.integers(1, 1000, (3, 200))
    budget = bf.Instance(values[:100], costs[:100], costs[:100].sum() // 2)
    projects = portfolio(given.seed, 80, 3)
    for name, instance, amounts in [
        ("100 items: the budget itself", budget, costs[:100]),
        ("100 items under a budget: risk", budget, risks[:100]),
        ("80 projects, three budgets, dependencies: risk", projects, risks[:80]),
    ]:
        points = bf.frontier(instance, amounts, time_limit=math.inf)
        assert [(total, result.value) for total, result in points] == by_loop(instance, amounts)
        tracing = partial(bf.frontier, instance, amounts, time_limit=math.inf)
        ours, loop = medians(tracing, partial(by_loop, instance, amounts), budget=2, least=1)
        yield [name, f"{len(points):,}", duration(ours), f"{duration(loop)} ({ratio(loop, ours)})"]


def bonuses() -> Iterator[list[object]]:
    with open(given.instances / "quadratic/values.csv", newline="") as file:
        records = {row["file"]: int(row["value"]) for row in csv.DictReader(file)}
    for name, optimum in records.items():
        problem = with_bonuses(given.instances / "quadratic" / name)
        result = bf.solve(**problem, time_limit=1)
        first = bf.solve(**problem, time_limit=1, target=optimum)
        reached = duration(first.runtime) if first.value == optimum else ""
        yield [
            name.removesuffix(".txt"),
            f"{len(problem['rules'][0].sets):,}",
            f"{1 - result.value / optimum:.3%}",
            reached,
            f"{result.gap:.2%}",
        ]


bf.frontier(portfolio(0, 30), np.arange(30)), bf.explain(portfolio(0, 30))  # imports the engines
if given.only in (None, "portfolio"):
    table(["Values", "Seed", "Proven", "`explain`", "A loop over `solve`", "A loop over HiGHS"], portfolios())
if given.only in (None, "one"):
    table(["10,000 items", "Proven", "`explain`", "In solves"], one_constraint())
if given.only in (None, "frontier"):
    table(["Problem and second total", "Points", "`frontier`", "A loop over `solve`"], frontiers())
if given.only in (None, "bonus"):
    table(["File", "Pairs", "Gap to the optimum", "Reached after", "Gap to our bound"], bonuses())
