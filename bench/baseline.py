"""Has a change made any kind of problem worse? This checkout and another one take turns on every kind.

A loss is the distance from the better of the two. Times are compared where both have a proof.
"""

import statistics
from collections.abc import Iterator
from pathlib import Path

from common import arguments, table
from kinds import Outcome, add_options, chosen_kinds, loss
from remote import Remote

parser = arguments(__doc__)
parser.add_argument("baseline", type=Path, help="the other checkout, built in place")
parser.add_argument("--limit", type=float, default=1, help="seconds for each run")
parser.add_argument("--seeds", type=int, nargs="+", default=[0], help="of the runs")
add_options(parser)
given = parser.parse_args()

SETUP = "import kinds"
CALL = "case.run(time_limit=limit, seed=seed)", "kinds.outcome_of(case, outcome)"
SIDES = [Remote(SETUP, *CALL, path=given.baseline / "src"), Remote(SETUP, *CALL)]


def timed(side: Remote, variables: dict[str, object]) -> Outcome:
    seconds, outcome = side.time(variables)
    return outcome._replace(seconds=seconds)


def rows() -> Iterator[list[object]]:
    has_linear = (given.baseline / "src/bmhs_fast/rules/_linear.py").exists()
    has_stock = (given.baseline / "src/bmhs_fast/stock.py").exists()
    for name, cases in chosen_kinds(given):
        if not has_linear and "Linear(" in repr(cases[0].arguments.get("rules")):
            continue
        if not has_stock and (
            cases[0].call == "balance"
            or "each_bin" in cases[0].arguments
            or "Bin(" in repr(cases[0].arguments.get("capacity"))
        ):
            continue
        for side in SIDES:  # so that neither is timed while it imports its engines
            side.time({"case": cases[0], "limit": 0.02, "seed": 0})
        runs = [{"case": case, "limit": given.limit, "seed": seed} for case in cases for seed in given.seeds]
        pairs = [[timed(side, run) for side in SIDES] for run in runs]
        losses = [statistics.fmean(loss(pair[side], max(pair)) for pair in pairs) for side in (0, 1)]
        proofs = [sum(pair[side].proven for pair in pairs) for side in (0, 1)]
        ratios = [ours.seconds / theirs.seconds for theirs, ours in pairs if theirs.proven and ours.proven]
        ratio = f"{statistics.geometric_mean(ratios):.2f}×" if ratios else ""
        yield [name, len(pairs), *(f"{one:.4%}" for one in losses), *proofs, ratio]


table(["Kind", "Runs", "Its loss", "Our loss", "Its proofs", "Our proofs", "Our time over its time"], rows())
