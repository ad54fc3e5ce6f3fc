"""What does each part of BMHS+ contribute? Mean gap to the best-known values, at equal time, on one thread."""

import statistics
from collections.abc import Iterator

from common import arguments, instance_set, table

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--seconds", type=float, default=0.25)
parser.add_argument("--seeds", type=int, default=4)
given = parser.parse_args()
instances = [pair for pair in instance_set(given.instances, "chu-beasley") if pair[0].m > 5]
VARIANTS = [
    {},
    {"memories": 1},
    {"memories": 8},
    {"cooperation": False},
    {"opposition": 0.5},
    {"repair": False},
    {"core": 32},
]


def rows() -> Iterator[list[str]]:
    for change in VARIANTS:
        options = {"method": bf.BMHSPlus(**change), "time_limit": given.seconds}
        means = [
            statistics.fmean(
                1 - bf.solve(one, seed=seed, target=best, **options).value / best for one, best in instances
            )
            for seed in range(given.seeds)
        ]
        label = ", ".join(f"`{key}={setting}`" for key, setting in change.items()) or "defaults"
        yield [label, f"{statistics.fmean(means):.4%}", f"{statistics.stdev(means) / len(means) ** 0.5:.4%}"]


table(["Variant", "Mean gap", "Standard error"], rows())
