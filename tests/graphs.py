"""Random 0-1 problems with many conflicts and requirements, and their selections by brute force."""

import os
from fractions import Fraction

import numpy as np

import bmhs_fast as bf
from bmhs_fast._formulation.encoding import encode
from bmhs_fast._model.restriction import restricted
from bmhs_fast._run.state import Run, Settings

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 10)


def random_graph(seed, requirements=True):
    """The arguments of an Instance, and the value of its best selection, or None."""
    draw = np.random.default_rng(seed)
    n = int(draw.integers(5, 14))
    x = np.arange(2**n)[:, None] >> np.arange(n) & 1
    values = draw.integers(draw.choice([1, 1, -15]), 30, n) * draw.choice([1, 1, 6, 2**52 + 1])
    weights = draw.integers(0, 20, (draw.choice([1, 1, 3]), n))
    capacity = (weights.sum(axis=1) * draw.choice([0.2, 0.5, 1])).astype(int)
    conflicts = np.argwhere(np.triu(draw.random((n, n)) < draw.choice([0.05, 0.2, 0.5, 0.9]), 1))
    needs = draw.integers(0, n, (draw.choice([0, 2, n, 2 * n]) * requirements, 2))
    if len(needs) > 2:
        conflicts = conflicts[:3]
    rules = [bf.Conflicts(conflicts), bf.Requires(needs)]
    fits = (x @ weights.T <= capacity).all(axis=1) & ~(x[:, conflicts[:, 0]] & x[:, conflicts[:, 1]]).any(axis=1)
    fits &= (x[:, needs[:, 0]] <= x[:, needs[:, 1]]).all(axis=1)
    further, labels, amounts = draw.integers(7), np.arange(n) % 3, draw.integers(-9, 20, n)
    in_groups = x @ (labels[:, None] == np.arange(3))
    if further < 4:
        rule, kept = [
            (bf.Count(exactly=2), x.sum(axis=1) == 2),
            (bf.Groups(labels, exactly=1), (in_groups == 1).all(axis=1)),
            (bf.Groups(labels, at_most=2), (in_groups <= 2).all(axis=1)),
            (bf.Total(amounts, at_least=12), x @ amounts >= 12),
        ][further]
        rules, fits = [*rules, rule], fits & kept
    problem = {"values": values, "weights": weights, "capacity": capacity, "rules": rules}
    return problem, int((x @ values)[fits].max()) if fits.any() else None


def presolved_run(problem, method=None):
    """A run on the presolved model, and what to add to its values to get the caller's; None if nothing is left."""
    encoding = encode(bf.Instance(**problem))
    left, _ = restricted(encoding.problem)
    if left is None or not left.model.n:
        return None
    assert Fraction(encoding.units.unit) == 1
    return Run(left.model, encoding.units, Settings(method or bf.Exact())), left.offset + encoding.problem.floor


def graph_runs(batch, **options):
    """Each with its best value in the run's own terms, or -1."""
    for seed in range(40 * batch, 40 * batch + 40):
        problem, best = random_graph(seed, **options)
        if (made := presolved_run(problem)) is not None:
            yield made[0], -1 if best is None else best - made[1]
