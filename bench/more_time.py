"""Is more time ever worse? Every kind gets limits of 0.01, 0.1, 1 and 3 seconds.

Each column has the mean distance from the best of a problem's four runs. A setback is how far a run falls short of
one with a shorter limit. A run has given up if it ends without a proof before nine tenths of its limit.
"""

import statistics
from collections.abc import Iterator

from common import arguments, table
from kinds import add_options, chosen_kinds, loss, outcome_of

LIMITS = 0.01, 0.1, 1, 3
parser = arguments(__doc__)
parser.add_argument("--most", type=int, default=3, help="problems of each kind")
add_options(parser)
given = parser.parse_args()


def rows() -> Iterator[list[object]]:
    for name, cases in chosen_kinds(given):
        cases[0].run(time_limit=0.02)  # imports the engines
        cases = cases[:: -(-len(cases) // given.most)]
        runs = [[outcome_of(case, case.run(time_limit=limit)) for limit in LIMITS] for case in cases]
        means = [statistics.fmean(loss(run[at], max(run)) for run in runs) for at in range(len(LIMITS))]
        setback = max(loss(run[at], max(run[: at + 1])) for run in runs for at in range(len(LIMITS)))
        given_up = sum(
            not outcome.proven and outcome.seconds < 0.9 * limit
            for run in runs
            for outcome, limit in zip(run, LIMITS, strict=True)
        )
        yield [name, *(f"{mean:.3%}" for mean in means), f"{setback:.3%}", given_up]


table(["Kind", *(f"{limit} s" for limit in LIMITS), "Worst setback", "Given up"], rows())
