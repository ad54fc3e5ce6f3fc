"""Prints a line for each of many seeded runs, which between them reach every engine, to compare two platforms by."""

import hashlib
import json

import numpy as np

import bmhs_fast as bf

PUBLISHED = ("bmhs", "hs", "nghs", "abhs", "dbpso", "crog", "lhs", "hqea")
ONE_CONSTRAINT = ("uncorrelated", "strongly-correlated", "subset-sum", "spanner-weakly-correlated", "circle")
WITH_RULES = {
    "quantities": 300,
    "unlimited": 300,
    "one-of-each": 500,
    "squad": 300,
    "knapsacks": 30,
    "cover": 100,
    "exact-sum": 60,
    "conflicts": 300,
    "many-conflicts": 300,
    "requirements": 300,
    "bookings": 300,
}


def runs():
    rng = np.random.default_rng(1)
    plain = [bf.load("KP5"), bf.load("KP13"), bf.generate("uncorrelated", 130, data_range=10**12, tightness=0.1)]
    constrained = [bf.generate("chu-beasley", n, constraints=m) for n, m in ((100, 5), (60, 12), (200, 30))]
    for method in (*PUBLISHED, "bmhs+"):
        for number, instance in enumerate(plain + constrained):
            yield f"{method} {number}", bf.solve(instance, method=method, seed=1, iterations=5000)
    for kind in ONE_CONSTRAINT:
        yield kind, bf.solve(bf.generate(kind, 1000))
    for instance in constrained:
        yield f"{instance.m} constraints, two workers", bf.solve(instance, workers=2)
    for kind, items in WITH_RULES.items():
        yield kind, bf.solve(bf.generate(kind, items))
    values, weights = rng.random(200), rng.random((2, 200))
    yield "floats", bf.solve(values, weights, [30.5, 41.25])
    yield "fifth best", bf.top(bf.generate("squad", 300), 5, differ_by=3)[-1]
    yield "bins", bf.pack(rng.integers(20, 101, 120), 150)
    yield "cutting stock", bf.pack(rng.integers(500, 5000, 30), 10_000, 1000)
    sizes, (job, agent) = rng.integers(1, 100, 300), np.divmod(np.arange(300), 5)
    rules = [bf.Groups(job, exactly=1), bf.Total(sizes, by=agent, at_most=480)]
    yield "assignment", bf.solve(111 - sizes + rng.integers(-10, 11, 300), rules=rules, minimize=True)
    pairs = rng.integers(0, 100, (50, 50))
    yield "function", bf.solve(lambda x: int(x @ pairs @ x), rng.integers(1, 50, 50), 500, iterations=5000)


if __name__ == "__main__":
    for name, result in runs():
        fields = json.dumps(result.to_dict() | {"runtime": 0})
        print(name, result.value, result.bound, result.iterations, hashlib.sha256(fields.encode()).hexdigest()[:16])
