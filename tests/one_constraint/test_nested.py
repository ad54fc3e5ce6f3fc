"""Separate budgets under a common limit, against branch and bound."""

import numpy as np
import pytest
from engines import spend
from graphs import BATCHES, presolved_run

import bmhs_fast as bf
from bmhs_fast._any_constraints.prover import TreeProver
from bmhs_fast._one_constraint import nested


def budgets(seed, n, count):
    draw = np.random.default_rng(seed)
    cost, department = draw.integers(1, draw.choice([8, 100]), n), draw.integers(0, count + 1, n)
    values = [draw.integers(1, 50, n), cost + draw.integers(0, 9, n), draw.integers(1, 2**55 // n, n)][seed % 3]
    amounts = [cost, draw.integers(1, 30, n), np.ones(n, int)][draw.integers(3)]
    limits = {
        label: int(amounts[department == label].sum() * draw.uniform(0.2, 0.9)) for label in set(department) - {0}
    }
    return {
        "values": values,
        "weights": cost,
        "capacity": int(cost.sum() * draw.choice([0.1, 0.3, 0.5, 9])),
        "quantity": draw.integers(1, 4, n) if seed % 4 == 0 else None,
        "rules": [bf.Total(amounts, by=department, at_most=limits)],
    }


@pytest.mark.parametrize("batch", BATCHES)
def test_values_and_bounds(batch, monkeypatch):
    monkeypatch.setattr(nested, "_FEWEST_ITEMS", 1)
    monkeypatch.setattr(nested, "_FIRST_WIDTH", 1 + batch % 2 * 63)
    proven = 0
    for seed in range(30 * batch, 30 * batch + 30):
        (run, _), (other, _) = presolved_run(budgets(seed, 22, 4)), presolved_run(budgets(seed, 22, 4))
        if (nest := nested.nesting(run.problem)) is not None:
            spend(other, TreeProver(other, 2**30, None))
            spend(run, nested.NestedBudgets(run, nest, 2**30), 10**8)
            assert other.proven and run.value <= other.value <= run.bound
            assert run.value < 0 or (run.problem.fits(run.x) and run.problem.value_of(run.x) == run.value)
            proven += run.proven
    assert proven > 15


@pytest.mark.parametrize("scale", [1, np.pi])
def test_ten_thousand_projects_in_a_hundred_departments_are_proven(scale):
    draw = np.random.default_rng(1)
    cost, department = draw.integers(1000, 100_000, 10_000), draw.integers(0, 100, 10_000)
    rules = [bf.Total(cost, by=department, at_most=1_700_000)]
    assert bf.solve(scale * draw.integers(1, 1000, 10_000), cost, 150_000_000, rules=rules).optimal
