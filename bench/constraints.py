"""How close does `auto` come to the best-known values with several constraints, beside HiGHS and CP-SAT?"""

import statistics
from collections.abc import Iterator
from functools import partial
from itertools import groupby

from common import arguments, instance_set, table
from milp import Answer, cp_sat, highs

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--files", default="check-chu-beasley", help="the folder of Chu and Beasley's problems to use")
parser.add_argument("--long", type=float, default=10, help="seconds for the longer run")
given = parser.parse_args()
problems = sorted(instance_set(given.instances, given.files), key=lambda pair: (pair[0].m, pair[0].n))
large = instance_set(given.instances, "glover-kochenberger")
bf.solve(problems[0][0], time_limit=0.1)  # imports the engines


def auto(instance: bf.Instance, limit: float) -> Answer:
    result = bf.solve(instance, time_limit=limit)
    return Answer(result.value, result.optimal, result.runtime)


def cells(runs: list[tuple[Answer, float]]) -> list[object]:
    gaps = [1 - (answer.value or 0) / best for answer, best in runs]
    times = [answer.seconds for answer, _ in runs if answer.proven]
    spread = f" ({statistics.median(times):.2f} s, {max(times):.2f} s)" if times else ""
    return [f"{statistics.fmean(gaps):.4%}", sum(gap <= 0 for gap in gaps), f"{len(times)}{spread}"]


def by_size() -> Iterator[list[object]]:
    everything: list[list[tuple[Answer, float]]] = [[], []]
    for (m, n), group in groupby(problems, lambda pair: (pair[0].m, pair[0].n)):
        members = list(group)
        runs = [[(auto(instance, limit), best) for instance, best in members] for limit in (1, given.long)]
        everything = [before + more for before, more in zip(everything, runs, strict=True)]
        yield [f"{m} × {n}", *cells(runs[0]), *cells(runs[1])]
    yield [f"All {len(problems)}", *cells(everything[0]), *cells(everything[1])]


def beside_others() -> Iterator[list[object]]:
    solvers = {"auto": auto, "HiGHS": highs, "CP-SAT": partial(cp_sat, workers=2)}
    for name, limit in (("auto", 0.02), ("auto", 1), ("HiGHS", 1), ("CP-SAT", 1)):
        own, others = (
            [1 - (solvers[name](instance, limit).value or 0) / best for instance, best in pairs]
            for pairs in (problems, large)
        )
        gaps = statistics.fmean(own), max(own[-6:]), statistics.fmean(others), others[-1]
        yield [name, f"{limit} s", *(f"{gap:.3%}" for gap in gaps)]


table(
    ["Solver", "Limit", "Chu-Beasley, mean", "Worst of the six largest", "Glover-Kochenberger, mean", "gk11"],
    beside_others(),
)
headings = ["Mean gap", "Best known", "Proven (median, longest)"]
table(["Size", *(f"{limit:g} s: {heading}" for limit in (1, given.long) for heading in headings)], by_size())
