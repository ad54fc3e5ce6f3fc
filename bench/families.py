"""With quantities, rules or several knapsacks, how does `auto` do beside HiGHS, CP-SAT and mknapsack?

`auto` has one thread and a second. The others have ten seconds, and CP-SAT eight workers.
"""

import math
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from common import arguments, duration, medians, ratio, table
from milp import Answer, cp_sat, highs
from remote import Remote, in_turns

import bmhs_fast as bf

parser = arguments(__doc__, instances=False)
parser.add_argument("--mknapsack-python", type=Path, help="an interpreter with mknapsack, which needs NumPy 1")
parser.add_argument("--seeds", type=int, nargs="+", default=[9101, 9102])
parser.add_argument("--only", nargs="+", default=[""], help="kinds whose names start so")
parser.add_argument("--limit", type=float, default=10, help="seconds for the other solvers; 0 leaves them out")
given = parser.parse_args()

KINDS = {  # the arguments of `generate`: kind, items, constraints
    "quantities": ("quantities", 10_000, None),
    "unlimited": ("unlimited", 1000, None),
    "one of each": ("one-of-each", 10_000, None),
    "one of each, 5 limits": ("one-of-each", 1000, 5),
    "squad": ("squad", 600, None),
    "5 knapsacks": ("knapsacks", 60, 5),
    "10 knapsacks": ("knapsacks", 1000, 10),
    "small knapsacks": ("knapsacks", 40, 12),
    "cover": ("cover", 200, None),
    "exact sum": ("exact-sum", 60, None),
    "conflicts": ("conflicts", 300, None),
    "many conflicts": ("many-conflicts", 500, None),
    "requirements": ("requirements", 500, None),
    "bookings": ("bookings", 400, None),
}
OURS = Remote(
    "import bmhs_fast as bf", "bf.solve(**problem, time_limit=1)", "outcome.value, outcome.optimal"
)  # so that both sides of a ratio with mknapsack are timed alike, from the caller's own data
MKNAPSACK = {
    "unlimited": ("solve_unbounded_knapsack(values, weights, capacity, method_kwargs={'require_exact': 1})", "outcome"),
    "5 knapsacks": ("solve_multiple_knapsack(values, weights, knapsacks, method='mtm')", "(outcome > 0)"),
    "10 knapsacks": ("solve_multiple_knapsack(values, weights, knapsacks, method='mtm')", "(outcome > 0)"),
}


def cell(answer: Answer, ours: Answer) -> str:
    if answer.proven:
        assert not ours.proven or answer.value == ours.value, (answer, ours)
        return duration(answer.seconds) + f" ({ratio(answer.seconds, ours.seconds)})" * (answer is not ours)
    if answer.value is None or answer is ours:
        return "nothing" if answer.value is None else "no proof"
    return f"no proof, {answer.value - ours.value:+,}"


def rows() -> Iterator[list[object]]:
    for name in (name for name in KINDS if name.startswith(tuple(given.only))):
        kind, items, constraints = KINDS[name]
        for seed in given.seeds:
            instance = bf.generate(kind, items, seed=seed, constraints=constraints)
            problem = {
                "values": instance.values,
                "rules": instance.rules or None,
                "minimize": instance.minimize or None,
            }
            problem |= {"quantity": math.inf if kind == "unlimited" else instance.quantity}
            problem |= {"knapsacks": instance.knapsacks}
            if instance.m:
                problem |= {"weights": instance.weights, "capacity": None if instance.knapsacks else instance.capacity}
            lists = {key: getattr(instance, key).tolist() for key in ("values", "weights")[: 1 + instance.m]}
            seconds, (value, proven) = in_turns([OURS], {"problem": problem})[0]
            peers = [peer(instance, given.limit) if given.limit else None for peer in (highs, cp_sat)]
            ours, special = Answer(value, proven, seconds), ""
            if given.mknapsack_python and name in MKNAPSACK:
                call, counts = MKNAPSACK[name]
                peer = Remote("from mknapsack import *", call, f"int({counts} @ values)", python=given.mknapsack_python)
                lists |= {"capacity": instance.capacities[0], "knapsacks": list(instance.knapsacks or ())}
                runs = [(OURS.time({"problem": problem}), peer.time(lists)) for _ in range(5)]
                (seconds, _), (theirs, reached) = (sorted(side)[2] for side in zip(*runs, strict=True))
                special = f"{duration(seconds)}, {duration(theirs)} ({ratio(theirs, seconds)})"
                special += f", {reached - value:+,}" * (reached != value)
            cells = ["" if answer is None else cell(answer, ours) for answer in (ours, *peers)]
            yield [name, seed, f"{value:,}", *cells, special]


def growth() -> Iterator[list[str]]:
    for kind in ("quantities", "one-of-each"):
        instances = [bf.generate(kind, items, seed=given.seeds[0]) for items in (10**4, 10**5, 10**6)]
        times = medians(*(partial(bf.solve, instance) for instance in instances))
        proven = all(bf.solve(instance).optimal for instance in instances)
        yield [kind, *(f"{1000 * seconds:,.0f} ms" for seconds in times), str(proven)]


def best_squads() -> Iterator[list[object]]:
    for seed in given.seeds:
        work = partial(bf.top, bf.generate("squad", 600, seed=seed), 100)
        yield [seed, f"{medians(work)[0]:.2f} s", sum(result.optimal for result in work())]


table(["Kind", "Seed", "Value", "auto", "HiGHS", "CP-SAT", "mknapsack"], rows())
table(["Kind", "10,000 items", "100,000", "1,000,000", "Proven"], growth())
table(["Seed", "The 100 best squads", "Proven"], best_squads())
