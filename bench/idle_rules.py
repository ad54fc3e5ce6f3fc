"""Does a rule that changes nothing cost anything? Each public file is solved as it is, and with two such rules.

They are one pair of `Conflicts` and one of `Requires`, drawn so that the best selection of a longer run keeps them.
Each has one item of that selection, so that presolve cannot drop it. A loss is of the mean value over the seeds.
"""

import statistics
from collections.abc import Iterator

import numpy as np
from common import arguments, table
from placing_files import placing_set
from rule_files import HALVES, Problem, rule_set

import bmhs_fast as bf

SETS = ["assignment", "conflicts-hifi", "conflicts-bettinelli", "demands"]
parser = arguments(__doc__)
parser.add_argument("--half", choices=HALVES, default="held-out")
parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
parser.add_argument("--limit", type=float, default=1, help="seconds for each run")
parser.add_argument("--seeds", type=int, default=3)
given = parser.parse_args()


def with_idle_rules(problem: Problem, best: bf.Result, seed: int) -> Problem:
    draw = np.random.default_rng(seed)
    taken = draw.choice(best.items, 2)
    left_out = draw.choice(np.flatnonzero(~best.x), 2, replace=False)
    idle = [bf.Conflicts([(taken[0], left_out[0])]), bf.Requires([(left_out[1], taken[1])])]
    return problem | {"rules": [*problem["rules"], *idle]}


def loss(problem: Problem) -> float:
    best = bf.solve(**problem, time_limit=2 * given.limit, seed=given.seeds)
    plain = ruled = 0
    for seed in range(given.seeds):
        plain += bf.solve(**problem, time_limit=given.limit, seed=seed).value
        ruled += bf.solve(**with_idle_rules(problem, best, seed), time_limit=given.limit, seed=seed).value
    return (ruled - plain) / plain if problem.get("minimize") else (plain - ruled) / plain


def rows() -> Iterator[list[object]]:
    for name in given.sets:
        files = (placing_set if name == "assignment" else rule_set)(given.instances, name, given.half)
        losses = [loss(problem) for _, problem, _ in files]
        yield [f"{name} ({len(files)})", f"{statistics.fmean(losses):.3%}", f"{max(losses):.3%}"]


table(["Set", "Mean loss", "Worst"], rows())
