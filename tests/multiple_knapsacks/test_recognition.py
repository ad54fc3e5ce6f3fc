"""Several knapsacks that are written as rows get their engines, and models that only look so do not."""

import os

import numpy as np
import pytest
from scipy import optimize

import bmhs_fast as bf

SEEDS = range(int(os.environ.get("PROPERTY_EXAMPLES") or 150))


def as_rows(rng):
    """With a variable for each item in each knapsack: the values, the quantities, the matrix and its limits."""
    n, count, rows = rng.integers(4, 9), rng.integers(2, 4), rng.integers(1, 3)
    quantity = rng.integers(1, rng.choice([2, 4]), n)
    values = rng.permutation(40)[:n] - rng.choice([0, 12])
    totals = np.tile(np.eye(n, dtype=int), count)
    side = rng.integers(-2, 5, (rng.integers(0, 2), n)) @ totals
    matrix = np.vstack([totals, np.kron(np.eye(count, dtype=int), rng.integers(1, 12, (rows, n))), side])
    high = np.concatenate([quantity, rng.integers(8, 25, count * rows), np.full(len(side), 8)])
    low = np.append(rng.random(n) < 0.1, np.full(len(matrix) - n, -np.inf))
    return np.tile(values, count), np.tile(quantity, count), matrix, low, high


def solved(values, quantity, matrix, low, high, **options):
    """Whether the knapsacks' engines ran."""
    theirs = optimize.milp(
        -values, integrality=1, bounds=(0, quantity), constraints=(matrix, low, high), options={"presolve": False}
    )
    try:
        result = bf.solve(values, quantity=quantity, rules=[bf.Linear(matrix, low, high)], **options)
    except bf.Infeasible:
        assert theirs.status == 2
        return False
    assert result.optimal and result.value == round(-theirs.fun)
    return "surrogate relaxation" in [one.name for one in result.statistics]


def test_knapsacks_in_any_order():
    recognised = 0
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        values, quantity, matrix, low, high = as_rows(rng)
        order = rng.permutation(len(values))
        warm = {"initial": rng.integers(0, 2, len(values)), "repair": True} if seed % 3 == 0 else {}
        recognised += solved(values[order], quantity[order], matrix[:, order], low, high, **warm)
    assert recognised > len(SEEDS) / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_with_one_number_changed(seed):
    rng = np.random.default_rng(seed)
    model = as_rows(rng)
    changed = model[rng.choice([0, 1, 2, 2, 2, 3])]
    changed.flat[rng.integers(changed.size)] = rng.choice([0, 0, 1, 2, 7])
    solved(*model)
