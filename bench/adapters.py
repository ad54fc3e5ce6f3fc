"""How much sooner does a model for SciPy's `milp` or for PuLP end if it is given to our stand-in?

Each kind of `bmhs generate` is written as rows. A time is that of the solving call alone, with the model already made.
The peers have their default gaps. A run that ends at the limit counts with the limit, whichever side it is on.
"""

import math
import statistics
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pulp
from common import arguments, duration, medians, ratio, seconds, table
from milp import Programme, programme
from scipy import optimize

import bmhs_fast as bf
from bmhs_fast.optimize import milp
from bmhs_fast.pulp import BMHS_FAST

parser = arguments(__doc__, instances=False)
parser.add_argument("--items", type=int, default=200)
parser.add_argument("--seed", type=int, default=9101)
parser.add_argument("--limit", type=float, default=5, help="seconds for each run")
parser.add_argument("--kinds", nargs="+", default=[*bf.datasets.KINDS, *bf.datasets.FAMILIES])
parser.add_argument("--without-peers", action="store_true")
given = parser.parse_args()
warnings.simplefilter("ignore", DeprecationWarning)  # PuLP's, about its next release

SLACK = 0.001  # seconds that a stand-in may take beyond twice our own call


def for_pulp(task: Programme) -> Any:
    problem = pulp.LpProblem("bench", pulp.LpMaximize)
    x = [pulp.LpVariable(f"x{at}", 0, most, pulp.LpInteger) for at, most in enumerate(task.upper.tolist())]
    problem += pulp.LpAffineExpression(zip(x, task.gains.tolist(), strict=True))
    matrix = task.matrix
    for start, stop, low, high in zip(matrix.indptr, matrix.indptr[1:], task.low, task.high, strict=False):
        terms = zip([x[at] for at in matrix.indices[start:stop]], matrix.data[start:stop].tolist(), strict=True)
        total = pulp.LpAffineExpression(terms)
        if low == high:
            problem += total == float(low)
            continue
        if low > 0:
            problem += total >= float(low)
        if high < math.inf:
            problem += total <= float(high)
    return problem


def calls_for(instance: bf.Instance) -> list[Callable[[], Any]]:
    """Ours, the two stand-ins, and their two peers."""
    task = programme(instance)
    is_dense = task.matrix.nnz > task.matrix.shape[0] * task.matrix.shape[1] / 4
    model = {
        "c": -task.gains,
        "integrality": np.ones(len(task.gains)),
        "bounds": optimize.Bounds(0, task.upper),
        "constraints": optimize.LinearConstraint(
            task.matrix.toarray() if is_dense else task.matrix, task.low, task.high
        ),
    }
    problem = for_pulp(task)
    own = {name: one for name, one in instance.arguments.items() if name not in ("names", "constraint_names")}
    return [
        partial(bf.solve, **own, time_limit=given.limit),
        lambda: milp(**model, options={"time_limit": given.limit}),
        lambda: (problem.solve(BMHS_FAST(msg=False, timeLimit=given.limit)), problem)[1],
        lambda: optimize.milp(**model, options={"time_limit": given.limit}),
        lambda: problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=given.limit)),
    ]


def rows() -> Iterator[list[object]]:
    measured = []
    for kind in given.kinds:
        instance = bf.generate(kind, given.items, seed=given.seed)
        *ours, highs, cbc = calls_for(instance)
        result, found, problem = (call() for call in ours)
        sign = -1 if instance.minimize else 1
        assert not (result.optimal and found.success) or -sign * found.fun == result.value
        assert not (result.optimal and problem.sol_status == 1) or sign * problem.objective.value() == result.value
        times = medians(*ours, least=1)
        for peer in () if given.without_peers else (highs, cbc):
            first = seconds(peer)
            times.append(first if first > 0.3 else medians(peer)[0])
        measured.append([min(given.limit, time) for time in times])
        yield [kind, *cells(measured[-1])]
    yield ["Geometric mean", *cells([statistics.geometric_mean(column) for column in zip(*measured, strict=True)])]
    within = [sum(times[at] <= 2 * times[0] + SLACK for times in measured) for at in (1, 2)]
    yield ["Within twice our own call, plus 1 ms", "", *(f"{count} of {len(measured)}" for count in within), "", ""]


def cells(times: list[float]) -> list[str]:
    peers = [f"{duration(peer)} ({ratio(peer, ours)})" for ours, peer in zip(times[1:], times[3:], strict=False)]
    return [*map(duration, times[:3]), *peers]


table(["Kind", "`solve`", "Our `milp`", "`BMHS_FAST`", "SciPy's `milp`", "PuLP's default"], rows())
