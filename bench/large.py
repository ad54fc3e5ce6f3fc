"""What do millions of uncorrelated items cost, beside sorting their ratios? (Linux, for the memory figure)"""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from common import arguments, medians, table

import bmhs_fast as bf

arguments(__doc__, instances=False).parse_args()


def megabytes(field: str) -> float:
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def rows() -> Iterator[list[object]]:
    for n, top in ((10**5, 10**4), (10**6, 10**4), (10**7, 10**4), (10**6, 10**3), (10**6, 10**7)):
        values, weights = np.random.default_rng(1).integers(1, top + 1, (2, n))
        solve = partial(bf.solve, values, weights, int(weights.sum()) // 2)
        Path("/proc/self/clear_refs").write_text("5")  # resets the peak
        before = megabytes("VmRSS")
        proven, memory = solve().optimal, megabytes("VmHWM") - before
        ours, sort = medians(solve, partial(np.argsort, values / weights), budget=2)
        yield [f"{n:,}", f"{top:,}", proven, f"{ours * 1e3:.1f} ms", f"{ours / sort:.2f}×", f"{memory:.0f} MB"]


table(["Items", "Numbers up to", "Proven", "Time", "Of `argsort`", "Memory beyond the input"], rows())
