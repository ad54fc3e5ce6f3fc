"""How good are `pack` and `balance`: on five public sets, and on large generated problems?

Every solver has one thread. Our time covers checking the input, and CP-SAT's leaves out building its model. The greedy
rules, binpacking and prtpy take no time limit. A gap is the mean over the files that a solver has packed.
"""

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import mean

import greedy_rules as greedy
import numpy as np
import packing_cases as cases
from common import arguments, duration, table
from milp import Answer, Programme, cp_sat
from placing_files import placing_set
from remote import Remote
from rule_files import HALVES, Problem
from scipy import sparse

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--half", choices=list(HALVES)[:2], default="held-out")
parser.add_argument("--peer-python", type=Path, help="an interpreter with binpacking and prtpy")
parser.add_argument("--only", choices=["public", "generated"], help="one of the two tables")
given = parser.parse_args()

LIMITS = {"vector-bins": 1, "cutting-stock": 5, "bin-sizes": 1, "bins-conflicts": 1, "balance": 1}
MOST_ENTRIES = 1_000_000  # of a model for CP-SAT, which finds nothing in larger ones within these limits
Solver = Callable[[Problem, float], Answer]
PEERS = {
    ("binpacking", "cutting-stock"): "len(binpacking.to_constant_volume(items, size))",
    ("binpacking", "balance"): "max(map(sum, binpacking.to_constant_bin_number(items, size)))",
    ("prtpy", "cutting-stock"): "prtpy.pack(prtpy.packing.first_fit_decreasing, size, items, None, prtpy.out.BinCount)",
    ("prtpy", "balance"): "prtpy.partition(prtpy.partitioning.multifit, size, items, None, prtpy.out.LargestSum)",
}


def call_for(problem: Problem) -> Callable[..., bf.Result]:
    return bf.balance if "bins" in problem else bf.solve if "knapsacks" in problem else bf.pack


def ours(problem: Problem, limit: float) -> Answer:
    result = call_for(problem)(**problem, time_limit=limit)
    return Answer(result.value, result.optimal, result.runtime)


def by_rule(problem: Problem, _: float) -> Answer:
    started = time.perf_counter()
    value = greedy.longest_first(problem) if "bins" in problem else greedy.first_fit_decreasing(problem)[0]
    return Answer(value if value < math.inf else None, False, time.perf_counter() - started)


def by_peer(remote: Remote, problem: Problem, _: float) -> Answer:
    items = greedy.copies_of(problem)[1][:, 0].tolist()
    seconds, value = remote.time({"items": items, "size": problem.get("bins") or problem["capacity"]})
    return Answer(value, False, seconds)


def by_cp_sat(problem: Problem, limit: float) -> Answer:
    """A variable for each item in each bin. Then one for each bin's use, or one for the highest load."""
    weights = np.atleast_2d(problem["weights"])
    rows, n = weights.shape
    if "bins" in problem:
        count, gains, upper = problem["bins"], [-1], [weights.sum()]
        limits = sparse.csr_array(np.ones((count, 1), int))
    else:
        needed = greedy.first_fit_decreasing(problem)[1]
        bins = [one for one in greedy.types_of(problem) for _ in range(min(one.available, needed))]
        count, gains, upper = len(bins), [-one.cost for one in bins], [1] * len(bins)
        limits = sparse.block_diag([np.reshape(one.capacity, (rows, 1)) for one in bins])
    pairs = np.concatenate([np.zeros((0, 2), int), *(rule.pairs for rule in problem.get("each_bin", ()))])
    if count * ((rows + 1) * n + pairs.size) > MOST_ENTRIES:
        return Answer(None, False, 0)
    apart = sparse.csr_array((np.ones(pairs.size, int), (np.arange(pairs.size) // 2, pairs.ravel())), (len(pairs), n))
    each, quantity = sparse.eye_array(count, dtype=int), np.broadcast_to(problem.get("quantity", 1), n)
    blocks = [[sparse.hstack([sparse.eye_array(n, dtype=int)] * count), None], [sparse.kron(each, weights), -limits]]
    matrix = sparse.block_array([*blocks, [sparse.kron(each, apart), None]], format="csr")
    low = np.append(quantity, [-np.inf] * (matrix.shape[0] - n))
    high = np.concatenate([quantity, [0] * (count * rows), [1] * (count * len(pairs))])
    task = Programme(
        np.append([0] * (n * count), gains), np.append(np.tile(quantity, count), upper), matrix, low, high, -1
    )
    return cp_sat(task, limit, 1)


def public() -> Iterator[list[object]]:
    for name, limit in LIMITS.items():
        solvers: dict[str, Solver] = {"bmhs-fast": ours, "The greedy rule": by_rule, "CP-SAT": by_cp_sat}
        for (peer, kind), call in PEERS.items():
            if given.peer_python and kind == name:
                solvers[peer] = partial(by_peer, Remote(f"import {peer}", call, "outcome", python=given.peer_python))
        files = placing_set(given.instances, name, given.half)
        runs = [[solve(problem, limit) for solve in solvers.values()] for _, problem, _ in files]
        for solver, answers in zip(solvers, zip(*runs, strict=True), strict=True):
            packed = [(one, file[2]) for one, file in zip(answers, files, strict=True) if one.value is not None]
            gaps = [max(0, one.value / record - 1) for one, record in packed]
            cells = (f"{mean(gaps):.3%}", duration(mean(one.seconds for one, _ in packed))) if packed else ("", "")
            yield [
                f"{name} ({len(files)})",
                solver,
                len(packed),
                cells[0],
                gaps.count(0),
                sum(one.proven for one in answers),
                cells[1],
            ]


def generated() -> Iterator[list[object]]:
    seed = 1 if given.half == "tuning" else 9101
    million = 10**6
    texts, trucks, timings = (partial(make, seed) for make in (cases.sequences, cases.trucks, cases.timings))
    densest, longest = greedy.densest_first, greedy.longest_first
    exact = {"each_bin": [bf.Count(exactly=100)]}

    def first_fit(problem: Problem) -> float:
        return greedy.first_fit_decreasing(problem)[0]

    for name, make, limit, rule in [
        ("300,000 texts, at most six in a row", texts, 1, greedy.nearest_to_the_mean),
        ("A million, of any length", lambda: texts(million, None), 2, None),
        ("10,000 items with three rows", lambda: cases.three_rows(seed), 1, first_fit),
        ("A cutting list with 12 materials", lambda: cases.workshop(seed), 1, None),
        ("600 services on three types of host", lambda: cases.cluster(seed), 1, None),
        ("3,000 items, two rows, 300 trucks, a tenth included", lambda: trucks(3000, 300, 2, 0.1), 1, densest),
        ("10,000 items, two rows, 1,000 trucks", lambda: trucks(10_000, 1000, 2), 1, densest),
        ("The same with three rows, a tenth included", lambda: trucks(10_000, 1000, 3, 0.1), 1, densest),
        ("300 items, three rows, 30 trucks", lambda: trucks(300, 30, 3), 1, densest),
        ("A million timings on 1,000 workers", lambda: timings(million, 1000, "log-normal"), 2, longest),
        ("On 10,000, exactly 100 each", lambda: timings(million, 10_000, "log-normal") | exact, 2, None),
        ("From 50 to 100, on 400,000", lambda: timings(million, 400_000, "uniform"), 2, longest),
    ]:
        problem = make()
        result = call_for(problem)(**problem, time_limit=limit)
        theirs = f"{float(rule(problem)):,.7g}" if rule else ""
        yield [name, f"{float(result.value):,.7g}", theirs, f"{result.gap:.2%}", duration(result.runtime)]


bf.pack([1], 1), bf.balance([1], 1), bf.solve(**cases.trucks(0, 30, 3, 2), time_limit=0.1)  # imports the engines
if given.only in (None, "public"):
    table(["Set", "Solver", "Packed", "Mean gap", "Records reached", "Proven", "Mean time"], public())
if given.only in (None, "generated"):
    table(["Problem", "Ours", "The greedy rule", "Gap to our bound", "Time"], generated())
