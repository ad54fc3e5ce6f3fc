"""How well are all items placed: jobs on agents, items in the fewest bins, and in given knapsacks?

We and HiGHS have one thread, and CP-SAT eight workers. Our time covers checking the input, and theirs leaves out
building the model. mknapsack and binpacking take no time limit, and run with their defaults. A run that returns
nothing has a gap of 100%.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np
from common import arguments, duration, medians, ratio, table
from milp import Answer, Programme, cp_sat, highs
from placing_files import placing_set
from remote import Remote
from rule_files import HALVES, Problem
from scipy import sparse

import bmhs_fast as bf

parser = arguments(__doc__)
parser.add_argument("--half", choices=HALVES, default="held-out")
parser.add_argument("--limit", type=float, default=1, help="seconds for each file")
parser.add_argument("--peer-python", type=Path, help="an interpreter with mknapsack and binpacking")
parser.add_argument("--problems", type=Path, nargs="*", default=[], help="files with knapsacks, for the last table")
parser.add_argument("--only", choices=["assignment", "bins", "large", "knapsacks"], help="one of the four tables")
given = parser.parse_args()

FEW_JOBS = 60
Solver = Callable[[Problem], Answer]
ASSIGN = """
import numpy as np, mknapsack
def assign():
    method = "mtg" if len(costs) <= 10 and len(costs[0]) <= 100 else "mthg"
    try:
        agents = mknapsack.solve_generalized_assignment(costs, sizes, capacities, maximize=False, method=method) - 1
    except (mknapsack.NoSolutionError, mknapsack.ProblemSizeError, mknapsack.FortranInputCheckError):
        return None
    return sum(costs[agent][job] for job, agent in enumerate(agents))
"""
PACKERS = {
    "mknapsack": "len(set(mknapsack.solve_bin_packing(weights, capacity)))",
    "binpacking": "len(binpacking.to_constant_volume(weights, capacity))",
}


def peer(setup: str, call: str, variables: Callable[[Problem], Problem]) -> Solver:
    remote = Remote(setup, call, "outcome", python=given.peer_python)

    def solve(problem: Problem) -> Answer:
        seconds, value = remote.time(variables(problem))
        return Answer(value, False, seconds)

    return solve


def packer(name: str) -> Solver:
    return peer(f"import {name}", PACKERS[name], lambda problem: problem | {"weights": problem["weights"].tolist()})


def ours(call: Callable[..., bf.Result], problem: Problem) -> Answer:
    result = call(**problem, time_limit=given.limit)
    return Answer(result.value, result.optimal, result.runtime)


def as_matrices(problem: Problem) -> Problem:
    total = problem["rules"][1]
    costs, sizes = (np.reshape(one, (len(total.at_most), -1)).tolist() for one in (problem["values"], total.amounts))
    return {"costs": costs, "sizes": sizes, "capacities": list(map(int, total.at_most.values()))}


def assignment() -> Iterator[list[object]]:
    files = placing_set(given.instances, "assignment", given.half)
    solvers: dict[str, Solver] = {
        "auto": partial(ours, bf.solve),
        "CP-SAT": lambda problem: cp_sat(bf.Instance(**problem), given.limit),
        "HiGHS": lambda problem: highs(bf.Instance(**problem), given.limit),
    }
    if given.peer_python:
        solvers["mknapsack"] = peer(ASSIGN, "assign()", as_matrices)
    runs = [[solve(problem) for solve in solvers.values()] for _, problem, _ in files]
    are_small = [len(as_matrices(problem)["costs"][0]) <= FEW_JOBS for _, problem, _ in files]
    for solver, answers in zip(solvers, zip(*runs, strict=True), strict=True):
        gaps = [
            1 if one.value is None else max(0, 1 - file[2] / one.value)
            for one, file in zip(answers, files, strict=True)
        ]
        small = [one for one, is_small in zip(answers, are_small, strict=True) if is_small]
        proofs = f"{sum(one.proven for one in answers)} of {len(files)}"
        slowest = f"{sum(one.proven for one in small)} of {len(small)}, {max(one.seconds for one in small):.3f} s"
        yield [solver, f"{mean(gaps):.3%}", f"{max(gaps):.2%}", gaps.count(0), proofs, slowest]


def bins_by_cp_sat(problem: Problem) -> Answer:
    """A variable for each item in each of first fit's bins, and one for each bin in use. Item j is in bins up to j."""
    weights, count = np.sort(problem["weights"])[::-1], bf.pack(**problem, time_limit=1e-9).value
    n, each = len(weights), sparse.eye_array(count, dtype=int)
    loads = [sparse.kron(each, weights[None]), -problem["capacity"] * each]
    matrix = sparse.block_array([[sparse.hstack([sparse.eye_array(n, dtype=int)] * count), None], loads], format="csr")
    upper, gains = np.append(1 - np.tri(count, n, -1, int), [1] * count), np.append([0] * (n * count), [-1] * count)
    low, high = np.append([1] * n, [-np.inf] * count), np.append([1] * n, [0] * count)
    return cp_sat(Programme(gains, upper, matrix, low, high, -1), given.limit)


def bins() -> Iterator[list[object]]:
    files = placing_set(given.instances, "bins", given.half)
    solvers: dict[str, Solver] = {"pack": partial(ours, bf.pack), "CP-SAT": bins_by_cp_sat}
    if given.peer_python:
        solvers |= {name: packer(name) for name in PACKERS}
    runs = [[solve(problem) for solve in solvers.values()] for _, problem, _ in files]
    for solver, answers in zip(solvers, zip(*runs, strict=True), strict=True):
        over = [one.value - file[2] for one, file in zip(answers, files, strict=True) if one.value is not None]
        times = [one.seconds for one in answers]
        cells = len(over), over.count(0), max(over, default="-"), sum(one.proven for one in answers)
        yield [solver, *cells, f"{1000 * median(times):.1f} ms", f"{max(times):.2f} s"]


def large() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    numbers = rng.random(10**6)
    cases = {
        "10⁶ items of 20 to 100, in 150": (rng.integers(20, 101, 10**6), 150),
        "10⁶ items up to 10⁹, in 2 × 10⁹": (rng.integers(1, 10**9, 10**6), 2 * 10**9),
        "10⁶ floats": (numbers, 1.5),
        "10⁹ copies of 100 sizes": (rng.integers(500, 5000, 100), 10_000, 10**7),
    }
    for name, case in cases.items():
        result = bf.pack(*case)
        packing, sorting = medians(partial(bf.pack, *case), numbers.argsort)
        cells = duration(packing), f"argsort, {duration(sorting)} ({ratio(sorting, packing)})"
        yield [name, f"{result.value:,}", result.value - result.bound, *cells]
    if given.peer_python:
        problem = {"weights": rng.integers(20, 101, 10**4), "capacity": 150}
        theirs, result = packer("binpacking")(problem), bf.pack(**problem)
        name = f"10⁴ items of 20 to 100 (binpacking: {theirs.value:,} bins)"
        cells = (
            duration(result.runtime),
            f"binpacking, {duration(theirs.seconds)} ({ratio(theirs.seconds, result.runtime)})",
        )
        yield [name, f"{result.value:,}", result.value - result.bound, *cells]


def knapsacks() -> Iterator[list[object]]:
    for path in given.problems:
        instance = bf.read(path)
        runs = [(bf.solve(instance), cp_sat(instance, 10)) for _ in range(5)]
        result, theirs = runs[0][0], median(answer.seconds for _, answer in runs)
        time = median(one.runtime for one, _ in runs)
        yield [path.stem, result.value, result.optimal, f"{1000 * time:.1f} ms", f"CP-SAT, {1000 * theirs:.1f} ms"]
    if given.peer_python:
        problem = {"weights": np.random.default_rng(1).integers(20, 101, 120), "capacity": 150}
        weights, count = problem["weights"], bf.pack(**problem, time_limit=1e-9).value
        solve = partial(bf.solve, weights, weights, knapsacks=[150] * count, rules=[bf.Include(range(120))])
        (time,), theirs, result = medians(solve), packer("binpacking")(problem).seconds, solve()
        name = "120 items, all included, in first fit's bins"
        yield [name, result.value, result.optimal, f"{1000 * time:.1f} ms", f"binpacking, {1000 * theirs:.1f} ms"]


if given.only in (None, "assignment"):
    headings = ["Solver", "Mean gap", "Worst", "Records reached", "Proven", f"Up to {FEW_JOBS} jobs: proven, slowest"]
    table(headings, assignment())
if given.only in (None, "bins"):
    table(["Solver", "Packed", "Fewest bins", "Most over", "Proven", "Median time", "Longest"], bins())
if given.only in (None, "large"):
    table(["Items", "Bins", "Above the bound", "Time", "Beside"], large())
if given.only in (None, "knapsacks"):
    table(["Problem", "Value", "Proven", "auto", "Peer"], knapsacks())
