"""How long does each vectorised kernel take on each CPU path? Every path does the same work, with the same result."""

import os
from collections.abc import Iterator
from functools import partial
from typing import Any

from common import arguments, medians, table

import bmhs_fast as bf
from bmhs_fast._support.cpu import available_paths

arguments(__doc__, instances=False).parse_args()
PATHS = available_paths()[::-1]
BASE = "avx2" if "avx2" in PATHS else PATHS[0]
KP13 = bf.load("KP13")


def constrained(items: int, constraints: int) -> bf.Instance:
    return bf.generate("chu-beasley", items, constraints=constraints, seed=9101)


CASES: dict[str, tuple[bf.Instance, dict[str, Any]]] = {
    **{
        f"`{method}` on KP13": (KP13, {"method": method})
        for method in ("bmhs", "hs", "nghs", "abhs", "dbpso", "crog", "lhs", "hqea")
    },
    "`bmhs+`, 5 constraints": (constrained(250, 5), {"method": "bmhs+", "iterations": 300_000}),
    "`bmhs+`, 30 constraints": (constrained(250, 30), {"method": "bmhs+", "iterations": 300_000}),
    "`bmhs+`, many conflicts": (bf.generate("many-conflicts", 1000), {"method": "bmhs+", "iterations": 100_000}),
    "Matching, 5 constraints": (constrained(250, 5), {"method": "exact"}),
    "Matching, 10 constraints": (constrained(80, 10), {"method": "exact"}),
}


def solve_on(path: str, instance: bf.Instance, options: dict[str, Any]) -> bf.Result:
    os.environ["BMHS_FAST_CPU"] = path
    return bf.solve(instance, seed=1, **options)


def rows() -> Iterator[list[str]]:
    for name, case in CASES.items():
        runs = [partial(solve_on, path, *case) for path in PATHS]
        first, *others = (run() for run in runs)
        if any(result != first for result in others):
            raise RuntimeError(f"{name}: the paths disagree")
        times = dict(zip(PATHS, medians(*runs, budget=1), strict=True))
        yield [name, f"{1000 * times[BASE]:,.1f} ms", *(f"{time / times[BASE]:.2f}×" for time in times.values())]


table(["Kernel", f"Time on {BASE}", *PATHS], rows())
