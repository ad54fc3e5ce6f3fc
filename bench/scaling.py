"""Does an iteration of BMHS cost in proportion to the items, and does memory stay flat as iterations grow? (Unix)"""

import resource
from collections.abc import Iterator
from functools import partial

from common import arguments, medians, table

import bmhs_fast as bf

arguments(__doc__, instances=False).parse_args()


def memory() -> Iterator[list[str]]:
    for iterations in (10**4, 10**6, 10**7):
        bf.solve(bf.load("KP13"), method="bmhs", seed=1, iterations=iterations)
        yield [f"{iterations:,}", f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.1f} MB"]


def costs() -> Iterator[list[str]]:
    for iterations in (2000, 50_000):
        solve = partial(bf.solve, method="bmhs", seed=1, iterations=iterations)
        works = (partial(solve, bf.generate("paper", n)) for n in (1000, 10_000, 100_000))
        times = [total / iterations for total in medians(*works)]
        yield [f"{iterations:,}", *(f"{cost * 1e9:,.0f} ns" for cost in times), f"{times[2] / times[0]:.0f}×"]


table(["Iterations on KP13", "Peak memory"], memory())
table(["Iterations", "1,000 items", "10,000", "100,000", "Growth for 100× the items"], costs())
