"""How much faster is the core than the same algorithm in Python, and than harmony search in other libraries?"""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from common import arguments, fastest, instance_set, seconds, table
from peers import numpy_bmhs

import bmhs_fast as bf
from bmhs_fast import reference
from bmhs_fast._support.cpu import available_paths

parser = arguments(__doc__)
parser.add_argument("--iterations", type=int, default=50_000, help="on both sides of each ratio")
parser.add_argument("--mealpy-python", help="an interpreter that has mealpy")
given = parser.parse_args()
KP13, PATHS = bf.load("KP13"), available_paths()[::-1]


def costs(instance: bf.Instance, method: str = "bmhs") -> list[float]:
    """Seconds per iteration on each CPU path, the whole call included."""
    found = []
    for path in PATHS:
        os.environ["BMHS_FAST_CPU"] = path
        found.append(fastest(partial(bf.solve, instance, method=method, seed=1, iterations=given.iterations)))
    del os.environ["BMHS_FAST_CPU"]
    return [total / given.iterations for total in found]


def row(peer: str, instance: bf.Instance, cost: float, method: str = "bmhs") -> list[str]:
    ours = [f"{cost / own:,.0f}× ({own * 1e9:,.0f} ns)" for own in costs(instance, method)]
    return [method, peer, str(instance.name), f"{cost * 1e6:,.1f} µs", *ours]


def library(python: str, name: str) -> float:
    problem = json.dumps({"values": KP13.values.tolist(), "weights": KP13.weights.tolist(), "capacity": KP13.capacity})
    command = [python, str(Path(__file__).with_name("harmony_libraries.py")), name]
    return float(subprocess.run(command, input=problem, stdout=subprocess.PIPE, text=True, check=True).stdout)


def rows() -> Iterator[list[str]]:
    factor = 10**10 + 1
    wide = bf.Instance(
        KP13.values * factor, KP13.weights * 5 * factor, KP13.capacity * 5 * factor, name="KP13 near 10¹²"
    )
    pisinger = [instance for instance, _ in instance_set(given.instances, "pisinger") if instance.n == 1000]
    for instance in (*map(bf.load, ("KP11", "KP12", "KP13", "KP14")), *pisinger, wide):
        total = seconds(partial(reference.solve, instance, seed=1, iterations=given.iterations))
        yield row("reference", instance, total / given.iterations)
    yield row("NumPy", KP13, fastest(partial(numpy_bmhs, KP13, given.iterations)) / given.iterations)
    yield row("NiaPy", KP13, library(sys.executable, "niapy"))
    if given.mealpy_python:
        cost = library(given.mealpy_python, "mealpy")
        for method in ("bmhs", "hs", "nghs", "abhs", "dbpso", "crog", "lhs", "hqea"):
            yield row("mealpy", KP13, cost, method)


table(["Method", "Peer", "Instance", "Peer's iteration", *PATHS], rows())
