"""On easy problems, is `auto` as quick as the fastest OR-Tools solver for each? Both start from Python lists."""

from collections.abc import Iterator
from functools import partial

from common import arguments, duration, instance_set, medians, ratio, table
from peers import ortools

import bmhs_fast as bf
from bmhs_fast.datasets import NAMES

folder = arguments(__doc__).parse_args().instances


def rows() -> Iterator[list[object]]:
    for instance in (*map(bf.load, NAMES), *(instance for instance, _ in instance_set(folder, "pisinger"))):
        values, weights, capacity = instance.values.tolist(), instance.weights.tolist(), instance.capacity
        if instance.name == "KP5":  # OR-Tools takes only integers
            values, weights, capacity = [round(v * 1e6) for v in values], [round(w * 1e6) for w in weights], 375_000_000
        result = bf.solve(values, weights, capacity)
        solvers = [f"MULTIDIMENSION_{name}" for name in ("BRANCH_AND_BOUND", "CBC_MIP", "SCIP_MIP", "CP_SAT")]
        solvers += ["64ITEMS"] * (instance.n <= 64) + ["BRUTE_FORCE"] * (instance.n <= 23)
        solvers += ["DYNAMIC_PROGRAMMING", "DIVIDE_AND_CONQUER"] * (instance.n * capacity < 10**8)
        times, peers = {}, {}
        for solver in solvers:
            peer = partial(
                ortools, solver, values, weights, capacity, min(2, 0.05 + 3 * min(times.values(), default=2))
            )
            if peer() == (result.value, True):
                times[solver], peers[solver] = medians(peer, budget=0.03, least=1)[0], peer
        best, work = min(times, key=times.__getitem__, default=None), partial(bf.solve, values, weights, capacity)
        ours, theirs = medians(work, peers[best], budget=0.1) if best else (*medians(work), 2)
        yield [
            instance.name,
            result.optimal,
            duration(ours),
            duration(theirs),
            best.removeprefix("MULTIDIMENSION_").lower() if best else "none within 2 s",
            ratio(theirs, ours),
        ]


table(["Instance", "Proven", "auto", "OR-Tools", "Its fastest solver", "Ratio"], rows())
