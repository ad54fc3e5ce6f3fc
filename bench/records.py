"""How near does `auto` come to the published records under conflicts, requirements and demands?

`auto` and HiGHS have one thread, and CP-SAT eight workers. Our time limit covers checking the input and building the
model, and theirs does not. A run that returns nothing has a gap of 100%.
"""

from collections.abc import Iterator
from functools import partial
from statistics import mean

from common import arguments, medians, table
from milp import Answer, cp_sat, highs
from rule_files import HALVES, READERS, Problem, mixtures, rule_set

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--half", choices=HALVES, default="held-out")
parser.add_argument("--sets", nargs="+", choices=READERS, default=list(READERS))
parser.add_argument("--limits", type=float, nargs="+", default=[1, 10], help="seconds for auto")
parser.add_argument("--peer-limit", type=float, default=1, help="seconds for the other solvers; 0 leaves them out")
parser.add_argument("--only", choices=["records", "mixtures", "growth"], help="one of the three tables")
given = parser.parse_args()


def auto(problem: Problem, limit: float) -> Answer:
    result = bf.solve(**problem, time_limit=limit)
    return Answer(result.value, result.optimal, result.runtime)


def gap(answer: Answer, record: float) -> float:
    return 1 if answer.value is None else max(0, 1 - answer.value / record)


def records() -> Iterator[list[object]]:
    solvers = {("auto", limit): auto for limit in given.limits}
    if given.peer_limit:
        solvers[("CP-SAT", given.peer_limit)] = lambda problem, limit: cp_sat(bf.Instance(**problem), limit)
        solvers[("HiGHS", given.peer_limit)] = lambda problem, limit: highs(bf.Instance(**problem), limit)
    for name in given.sets:
        files = rule_set(given.instances, name, given.half)
        runs = [[solve(problem, limit) for (_, limit), solve in solvers.items()] for _, problem, _ in files]
        for (solver, limit), answers in zip(solvers, zip(*runs, strict=True), strict=True):
            gaps = [gap(answer, record) for answer, (_, _, record) in zip(answers, files, strict=True)]
            cells = f"{mean(gaps):.3%}", f"{max(gaps):.2%}", gaps.count(0), sum(answer.proven for answer in answers)
            yield [f"{name} ({len(files)})", solver, f"{limit:g} s", *cells]


def mixed() -> Iterator[list[object]]:
    """The gap is to the best of all three runs."""
    files = [one for name in list(READERS)[:2] for one in rule_set(given.instances, name, given.half)[::4]]
    problems = [mixtures(problem) for _, problem, _ in files]
    for kind in problems[0]:
        runs = [(auto(one[kind], 1), auto(one[kind], 5), cp_sat(bf.Instance(**one[kind]), 5)) for one in problems]
        gaps = [[gap(answer, max(one.value or 0 for one in run)) for answer in run] for run in runs]
        yield [kind, len(runs), *(f"{mean(column):.2%}" for column in zip(*gaps, strict=True))]


def growth() -> Iterator[list[object]]:
    """Without harmonies, a run has only what grows with the size: the bound and a first selection."""
    for kind in ("conflicts", "requirements"):
        instances = [bf.generate(kind, items, seed=9101, constraints=items) for items in (20_000, 200_000)]
        starts = medians(*(partial(bf.solve, instance, iterations=0) for instance in instances))
        for instance, start in zip(instances, starts, strict=True):
            result = bf.solve(instance)
            cells = f"{result.gap:.3%}", f"{result.runtime:.2f} s", f"{start:.3f} s"
            yield [kind, f"{instance.n:,}", *cells]


if given.only in (None, "growth"):
    table(["Kind", "Items, and pairs", "Gap", "The default run", "Its start"], growth())
if given.only in (None, "records"):
    table(["Set", "Solver", "Limit", "Mean gap", "Worst", "Records reached", "Proven"], records())
if given.only in (None, "mixtures"):
    table(["Conflicts and", "Problems", "auto, 1 s", "auto, 5 s", "CP-SAT, 5 s"], mixed())
