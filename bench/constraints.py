"""How close does `auto` come to the best-known values with several constraints, beside HiGHS and CP-SAT?"""

import statistics
from collections.abc import Iterator

from common import arguments, instance_set, table
from peers import cp_sat, highs

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--runs", choices=["short", "long"], help="only those of up to 2 s, or only those of 10 s")
given = parser.parse_args()
instances = instance_set(given.instances, "chu-beasley")
bf.solve(instances[0][0], time_limit=0.1)  # imports the engines


def auto(instance: bf.Instance, limit: float | None) -> float:
    return bf.solve(instance, time_limit=limit).value


def rows() -> Iterator[list[object]]:
    plans = {
        "short": [(auto, 0.1), (auto, None), (auto, 1), (highs, 1), (cp_sat, 1)],
        "long": [(auto, 10), (highs, 10)],
    }
    for solve, limit in plans.get(given.runs, plans["short"] + plans["long"]):
        gaps = [(instance.m, 1 - solve(instance, limit) / best) for instance, best in instances]
        by_size = [statistics.fmean(gap for m, gap in gaps if size in (m, None)) for size in (None, 5, 10, 30)]
        yield [solve.__name__, f"{limit} s" if limit else "none", *(f"{gap:.4%}" for gap in by_size)]


def large() -> Iterator[list[object]]:
    instance = bf.generate("chu-beasley", 20_000, constraints=10, seed=1)
    bound = bf.solve(instance, iterations=1).bound
    for solve in (auto, highs, cp_sat):
        yield [solve.__name__, f"{1 - solve(instance, 2) / bound:.5%}"]


table(["Solver", "Limit", "Mean gap", "5 constraints", "10", "30"], rows())
if given.runs != "long":
    table(["20,000 items, 10 constraints, 2 s", "Gap to the LP bound"], large())
