"""What do millions of uncorrelated items cost, beside sorting their ratios? (Linux, for the memory figure)"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from common import arguments, medians, peak_megabytes, table

import bmhs_fast as bf

arguments(__doc__, instances=False).parse_args()


def rows() -> Iterator[list[object]]:
    for n, top in ((10**5, 10**4), (10**6, 10**4), (10**7, 10**4), (10**6, 10**3), (10**6, 10**7)):
        values, weights = np.random.default_rng(1).integers(1, top + 1, (2, n))
        solve = partial(bf.solve, values, weights, int(weights.sum()) // 2)
        result, memory = peak_megabytes(solve)
        ours, sort = medians(solve, partial(np.argsort, values / weights), budget=2)
        yield [f"{n:,}", f"{top:,}", result.optimal, f"{ours * 1e3:.1f} ms", f"{ours / sort:.2f}×", f"{memory:.0f} MB"]


table(["Items", "Numbers up to", "Proven", "Time", "Of `argsort`", "Memory beyond the input"], rows())
