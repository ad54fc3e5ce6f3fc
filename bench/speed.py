"""How much faster is the core than the same algorithm in Python, and than harmony search in other libraries?"""

import json
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from common import arguments, duration, instance_set, medians, ratio, table
from peers import numpy_bmhs

import bmhs_fast as bf
from bmhs_fast import reference
from bmhs_fast._support.cpu import available_paths

parser = arguments(__doc__)
parser.add_argument("--iterations", type=int, default=50_000, help="the reference, whose cost is flat, does a tenth")
parser.add_argument("--mealpy-python", help="an interpreter that has mealpy")
given = parser.parse_args()
KP13, PATHS = bf.load("KP13"), available_paths()[::-1]


def per_iteration(solve: Callable[..., object], iterations: int = given.iterations) -> float:
    """The whole call included."""
    return medians(partial(solve, iterations=iterations), budget=0.05, least=1)[0] / iterations


def own_cost(instance: bf.Instance, method: str, path: str) -> float:
    os.environ["BMHS_FAST_CPU"] = path
    return per_iteration(partial(bf.solve, instance, method=method, seed=1))


def compared(
    name: str, instance: bf.Instance, peer: Callable[[], float], methods: tuple[str, ...] = ("bmhs",)
) -> Iterator[list[str]]:
    costs = [peer, *(partial(own_cost, instance, method, path) for method in methods for path in PATHS)]
    theirs, *ours = map(statistics.median, zip(*([cost() for cost in costs] for _ in range(3)), strict=True))
    for at, method in enumerate(methods):
        cells = [f"{ratio(theirs, own)} ({duration(own)})" for own in ours[at * len(PATHS) :][: len(PATHS)]]
        yield [method, name, str(instance.name), f"{theirs * 1e6:,.1f} µs", *cells]


def library(python: str, name: str) -> float:
    problem = json.dumps({"values": KP13.values.tolist(), "weights": KP13.weights.tolist(), "capacity": KP13.capacity})
    command = [python, str(Path(__file__).with_name("harmony_libraries.py")), name]
    return float(subprocess.run(command, input=problem, stdout=subprocess.PIPE, text=True, check=True).stdout)


def rows() -> Iterator[list[str]]:
    factor = 10**10 + 1
    wide = bf.Instance(
        KP13.values * factor, KP13.weights * 5 * factor, KP13.capacity * 5 * factor, name="KP13 near 10¹²"
    )
    pisinger = next(instance for instance, _ in instance_set(given.instances, "pisinger") if instance.n == 1000)
    for instance in (*map(bf.load, ("KP11", "KP13", "KP14")), pisinger, wide):
        peer = partial(per_iteration, partial(reference.solve, instance, seed=1), given.iterations // 10)
        yield from compared("reference", instance, peer)
    yield from compared("NumPy", KP13, partial(per_iteration, partial(numpy_bmhs, KP13)))
    yield from compared("NiaPy", KP13, partial(library, sys.executable, "niapy"))
    if given.mealpy_python:
        methods = ("bmhs", "hs", "nghs", "abhs", "dbpso", "crog", "lhs", "hqea")
        yield from compared("mealpy", KP13, partial(library, given.mealpy_python, "mealpy"), methods)


table(["Method", "Peer", "Instance", "Peer's iteration", *PATHS], rows())
