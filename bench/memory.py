"""Is memory in proportion to the input and the results, for many copies, knapsacks, selections, pairs or bins? (Linux)

Each case runs at its size and at a tenth, in a process of its own whose address space is capped.
"""

import math
import multiprocessing
import resource
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import packing_cases
from common import arguments, peak_megabytes, seconds, table

import bmhs_fast as bf

CAP = 2 << 30
Call = Callable[[], list[bf.Result]]


def copies(scale: int) -> Call:
    return lambda: [bf.solve([3, 5], [2, 3], knapsacks=[10**9 * scale] * 2, quantity=math.inf)]


def knapsacks(scale: int) -> Call:
    values, weights = np.random.default_rng(1).integers(1, 101, (2, 20_000 * scale))
    return lambda: [bf.solve(values, weights, knapsacks=[500] * (500 * scale))]


def selections(scale: int) -> Call:
    instance = bf.generate("uncorrelated", 20_000 * scale, seed=1)
    return lambda: bf.top(instance, 100)


def pairs(kind: str, scale: int) -> Call:
    instance = bf.generate(kind, 20_000 * scale, seed=9101, constraints=20_000 * scale)
    return lambda: [bf.solve(instance)]


def items_in_bins(scale: int) -> Call:
    weights = np.random.default_rng(1).integers(1, 10**9, 100_000 * scale)
    return lambda: [bf.pack(weights, 2 * 10**9)]


def copies_in_bins(scale: int) -> Call:
    weights = np.random.default_rng(1).integers(500, 5000, 100)
    return lambda: [bf.pack(weights, 10_000, 10**6 * scale)]


def texts_in_rows(scale: int) -> Call:
    problem = packing_cases.sequences(9101, 100_000 * scale, None)
    return lambda: [bf.pack(**problem)]


def timings(scale: int) -> Call:
    problem = packing_cases.timings(9101, 100_000 * scale, 100 * scale, "log-normal")
    return lambda: [bf.balance(**problem)]


CASES = {
    "Unlimited copies in two knapsacks of 10¹⁰": copies,
    "200,000 items in 5,000 knapsacks": knapsacks,
    "The 100 best selections of 200,000 items": selections,
    "200,000 items and as many conflicts": partial(pairs, "conflicts"),
    "200,000 items and as many requirements": partial(pairs, "requirements"),
    "10⁶ items in the fewest bins": items_in_bins,
    "10⁹ copies of 100 sizes in the fewest bins": copies_in_bins,
    "10⁶ items, at most six in a bin": texts_in_rows,
    "10⁶ items balanced on 1,000 bins": timings,
}


def measure(case: Callable[[int], Call], scale: int) -> list[str]:
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    call, results = case(scale), []
    time, memory = peak_megabytes(lambda: seconds(lambda: results.extend(call())))
    held = sum(one.x.nbytes + one.items.nbytes + np.asarray(vars(one).get("counts", ())).nbytes for one in results)
    proven = sum(one.optimal for one in results)
    return [f"{proven} of {len(results)}", f"{time:.2f} s", f"{memory:.0f} MB", f"{held / 2**20:.0f} MB"]


def rows() -> Iterator[list[str]]:
    for name, case in CASES.items():
        for label, scale in ((name, 10), ("A tenth of that", 1)):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                yield [label, *process.submit(measure, case, scale).result()]


if __name__ == "__main__":
    arguments(__doc__, instances=False).parse_args()
    table(["Case", "Proven", "Time", "Memory beyond the input", "Of that, the results"], rows())
