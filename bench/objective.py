"""With a function as a black box, how good is the answer, and what does our own part of an evaluation cost?

The problems are quadratic knapsacks. The compiled function needs a C compiler called `cc`.
"""

import csv
import ctypes
import statistics
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, medians, table
from portfolios import quadratic
from remote import Remote
from scipy import LowLevelCallable

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--mealpy-python", type=Path, help="an interpreter that has mealpy")
parser.add_argument("--seeds", type=int, default=5)
given = parser.parse_args()
EVALUATIONS = 20_000

# mealpy has no constraints, so an overweight selection scores less than any that fits.
MEALPY = """
import numpy as np
from mealpy import GA, HS, BinaryVar
pairs, weights = np.array(pairs), np.array(weights)
def score(x):
    x = np.clip(x, 0, 1).astype(int)  # as BinaryVar decodes it
    excess = weights @ x - capacity
    return x @ pairs @ x if excess <= 0 else -excess
task = {"obj_func": score, "bounds": BinaryVar(len(weights)), "minmax": "max", "log_to": None}
"""
RIVALS = {"mealpy's harmony search": "HS.OriginalHS", "mealpy's genetic algorithm": "GA.BaseGA"}
CHEAP = """
#include <stdint.h>
double cheap(const uint64_t *x, intptr_t n) { /* a byte for each item, read eight at a time */
    uint64_t sum = 0;
    for (intptr_t word = 0; word < n / 8; word++) sum += (x[word] * 0x0307010802060405u >> 56) * (10 + word);
    return (double)sum;
}
double repeat(const uint64_t *x, intptr_t n, intptr_t times) {
    double (*volatile call)(const uint64_t *, intptr_t) = cheap, sum = 0;
    while (times--) sum += call(x, n);
    return sum;
}
"""


with open(given.instances / "quadratic/values.csv", newline="") as file:
    problems = [
        (*quadratic(given.instances / "quadratic" / row["file"]), int(row["value"])) for row in csv.DictReader(file)
    ]
problems = [problem for problem in problems if len(problem[1]) <= 200]


def ours(pairs: Any, weights: Any, capacity: int, seed: int, method: str, vectorized: bool = False) -> float:
    objective = bf.Objective(lambda x: ((x @ pairs) * x).sum(axis=-1), vectorized=vectorized)
    return bf.solve(objective, weights, capacity, method=method, seed=seed, iterations=EVALUATIONS).value


def quality() -> Iterator[list[str]]:
    for name, *how in (("auto", "auto"), ("auto, vectorized", "auto", True), ("bmhs", "bmhs")):
        gaps = [1 - ours(*problem, seed, *how) / best for *problem, best in problems for seed in range(given.seeds)]
        yield [name, f"{statistics.fmean(gaps):.3%}", f"{max(gaps):.3%}"]
    for name, kind in RIVALS.items() if given.mealpy_python else ():
        call = f"{kind}(epoch={EVALUATIONS // 50 - 1}, pop_size=50).solve(task, seed=1)"
        peer, gaps = Remote(MEALPY, call, "float(outcome.target.fitness)", python=given.mealpy_python), []
        for pairs, weights, capacity, best in problems:
            _, value = peer.time({"pairs": pairs.tolist(), "weights": weights.tolist(), "capacity": capacity})
            gaps.append(1 - max(0, value) / best)
        yield [name, f"{statistics.fmean(gaps):.3%}", f"{max(gaps):.3%}"]


def own_time(folder: Path) -> Iterator[list[str]]:
    """A whole run, less the same number of calls in a bare loop."""
    _, weights, capacity, _ = next(problem for problem in problems if len(problem[1]) == 200)
    subprocess.run(
        ["cc", "-O2", "-shared", "-fPIC", "-xc", "-", "-o", folder / "f.so"], input=CHEAP.encode(), check=True
    )
    library, x = ctypes.CDLL(folder / "f.so"), np.arange(200) % 2 == 0
    library.cheap.restype, library.cheap.argtypes = ctypes.c_double, [ctypes.POINTER(ctypes.c_bool), ctypes.c_ssize_t]
    library.repeat.argtypes = [ctypes.c_void_p, ctypes.c_ssize_t, ctypes.c_ssize_t]
    dot = (weights + np.arange(200) % 7).astype(float).dot
    kinds = {
        "Python": (dot, lambda times: [dot(x) for _ in range(times)]),
        "Compiled": (LowLevelCallable(library.cheap), partial(library.repeat, x.ctypes.data, 200)),
    }
    for name, (function, bare) in kinds.items():
        cells = []
        for times in (EVALUATIONS, 10 * EVALUATIONS):
            run = partial(bf.solve, function, weights, capacity, iterations=times)
            assert run().iterations == times
            whole, calls = medians(run, partial(bare, times), budget=1)
            cells.append(f"{(whole - calls) / times * 1e9:,.0f} ns")
        yield [name, *cells]
    if given.mealpy_python:
        call = "GA.BaseGA(epoch=39, pop_size=50).solve(task, seed=1)"
        peer = Remote(MEALPY + "task['obj_func'] = weights.dot", call, "0", python=given.mealpy_python)
        times = [peer.time({"pairs": [], "weights": weights.tolist(), "capacity": capacity})[0] for _ in range(3)]
        yield ["mealpy's genetic algorithm", f"{statistics.median(times) / 2000 * 1e9:,.0f} ns", ""]


table([f"{EVALUATIONS:,} evaluations", "Mean gap", "Worst"], quality())
with tempfile.TemporaryDirectory() as scratch:
    table(["Own time, 200 items", f"Each of {EVALUATIONS:,}", f"Of {10 * EVALUATIONS:,}"], own_time(Path(scratch)))
