"""With one constraint, how long does each standard class take, beside another checkout of this package?"""

from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from common import arguments, instance_set, table
from remote import Remote, in_turns

import bmhs_fast as bf
from bmhs_fast.datasets import KINDS

parser = arguments(__doc__)
parser.add_argument("baseline", type=Path, help="the other checkout, built in place")
parser.add_argument("--seeds", type=int, nargs="+", default=range(9101, 9109))
parser.add_argument("--only", nargs="+", default=[""], help="classes whose names start so")
parser.add_argument("--each", action="store_true", help="a row for each problem too")
given = parser.parse_args()

SETUP = "import numpy as np, bmhs_fast as bf; values, weights = np.array(values), np.array(weights)"
CALL = "bf.solve(values, weights, capacity)", "outcome.value, outcome.optimal"
solvers = [Remote(SETUP, *CALL, path=given.baseline / "src"), Remote(SETUP, *CALL)]


def generated(kind: str, sizes: list[int], ranges: list[int]) -> Iterator[tuple[str, Any, Any, Any]]:
    for n, r, seed in product(sizes, ranges, given.seeds):
        instance = bf.generate("subset-sum" if kind == "kplib's circle" else kind, n, seed=seed, data_range=r)
        values = instance.values
        if kind == "kplib's circle":  # whose values are, in fact, on a line
            values = (2 / 3 * np.sqrt(r - 1) * instance.weights).astype(np.int64)
        yield f"n {n}, range {r}, seed {seed}", values, instance.weights, instance.capacity


def from_files(name: str) -> Iterator[tuple[str, Any, Any, Any]]:
    for instance, _ in instance_set(given.instances, name):
        yield instance.name, instance.values, instance.weights, instance.capacity


def row(name: str, times: Any, proven: Any, count: int) -> list[object]:
    cells = [f"{1000 * seconds:,.3f}" for seconds in times]
    return [name, count, f"{proven[0]} and {proven[1]}", *cells, f"{times[0] / times[1]:,.1f}×"]


def rows() -> Iterator[list[object]]:
    kinds = [*KINDS[1:-1], "kplib's circle"]
    sets = {kind: generated(kind, [100, 1000, 10_000], [1000, 10_000]) for kind in kinds}
    sets["wide almost-strongly-correlated"] = generated("almost-strongly-correlated", [2000], [10**7])
    sets |= {f"{name} files": from_files(name) for name in ("kplib", "jooken")}
    for name in (name for name in sets if name.startswith(tuple(given.only))):
        total, proofs, count = np.zeros(2), np.zeros(2, int), 0
        for label, values, weights, capacity in sets[name]:
            problem = {"values": values.tolist(), "weights": weights.tolist(), "capacity": capacity}
            times, reports = zip(*in_turns(solvers, problem), strict=True)
            proven = [int(optimal) for _, optimal in reports]
            assert all(value == max(reports)[0] for value, optimal in reports if optimal), (name, label, reports)
            total, proofs, count = total + times, proofs + proven, count + 1
            if given.each:
                yield row(label, times, proven, 1)
        yield row(name, total, proofs, count)


table(["Class", "Problems", "Proven", "Baseline (ms)", "This (ms)", "Ratio"], rows())
