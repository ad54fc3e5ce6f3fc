"""What is lost without each engine? Every kind is solved with all engines, and again without each one that ran.

A loss is the distance from the better of the two runs. Times are compared where the run with all engines has a proof,
and a run that then has none counts with its whole limit. Kinds on which an engine makes no difference are left out.
"""

import statistics
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from common import arguments, table
from kinds import Case, Outcome, add_options, chosen_kinds, loss, outcome_of

import bmhs_fast as bf
from bmhs_fast._call import course
from bmhs_fast._call.settings import checked_settings
from bmhs_fast._strategy import names, planning, presolve, small_calls

parser = arguments(__doc__)
parser.add_argument("--limit", type=float, default=1, help="seconds for each run")
parser.add_argument("--engines", nargs="+", default=[""], help="those whose names start so")
add_options(parser)
given = parser.parse_args()

NEEDED = {
    names.PRESOLVE,
    names.LINEAR_RELAXATION,
    "assignment relaxation",
    "surrogate relaxation",
    "partitioning",
    "longest first",
}
NOTABLE_LOSS, NOTABLE_RATIO = 1e-4, 1.3
QUICK = 0.05  # seconds: a quicker run is timed several times


@contextmanager
def without(name: str) -> Iterator[None]:
    """Also on the path for small calls, which does not consult the list."""

    def solve(time_limit: float, method: str = "auto", **problem: object) -> bf.Result:
        instance = problem["values"] if len(problem) == 1 else bf.Instance(**problem)
        settings = checked_settings(method, None, None, time_limit, None, None)
        return course.find_best(instance, settings, None, None, False, planning.search)

    with ExitStack() as stack:
        stack.enter_context(patch.object(planning, "ENGINES", [one for one in planning.ENGINES if one.name != name]))
        if name in (names.SMALL_TREE, names.DYNAMIC_PROGRAMME, names.GROUPS):
            stack.enter_context(patch.object(planning, "try_at_once", lambda *_: None))
            stack.enter_context(patch.object(bf, "solve", solve))
        if name == names.GROUPS:
            stack.enter_context(patch.object(small_calls, "grouping", lambda _: None))
        if name == names.BRANCH_AND_BOUND:
            stack.enter_context(patch.object(presolve, "try_a_bare_tree", lambda *_: None))
        yield


def measured(case: Case) -> tuple[Outcome, set[str]]:
    """With the names of the engines that ran."""
    runs = [case.run(time_limit=given.limit)]
    while runs[-1] and runs[-1][-1].runtime < QUICK and len(runs) < 5:
        runs.append(case.run(time_limit=given.limit))
    outcomes = sorted((outcome_of(case, results) for results in runs), key=lambda outcome: outcome.seconds)
    ran = {record.name for result in runs[0][:1] for record in result.statistics}
    return outcomes[len(outcomes) // 2], ran


def compared(cases: list[Case]) -> dict[str, list[tuple[Outcome, Outcome]]]:
    """For each engine, the outcomes with and without it, on the problems where it ran."""
    pairs = defaultdict(list)
    for case in cases:
        whole, ran = measured(case)
        for name in sorted(ran - NEEDED):
            is_only_start = name == "first fit" and case.call != "solve"
            if name.startswith(tuple(given.engines)) and not is_only_start:
                with without(name):
                    pairs[name].append((whole, measured(case)[0]))
    return pairs


def rows() -> Iterator[list[object]]:
    for kind, cases in chosen_kinds(given):
        cases[0].run(time_limit=0.02)  # imports the engines
        for name, pairs in compared(cases).items():
            lost = statistics.fmean(loss(pair[1], max(pair)) - loss(pair[0], max(pair)) for pair in pairs)
            proofs = sum(whole.proven - part.proven for whole, part in pairs)
            ratios = [min(part.seconds, given.limit) / whole.seconds for whole, part in pairs if whole.proven]
            ratio = statistics.geometric_mean(ratios) if ratios else 1
            if abs(lost) >= NOTABLE_LOSS or proofs or not 1 / NOTABLE_RATIO < ratio < NOTABLE_RATIO:
                yield [name, kind, len(pairs), f"{lost:+.3%}", proofs, f"{ratio:.2f}×" if ratios else ""]


table(["Without", "Kind", "Problems", "Value lost", "Proofs lost", "Time to a proof"], rows())
