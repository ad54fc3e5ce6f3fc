"""Several knapsacks where splitting one selection is not enough."""

import os
from random import Random

import numpy as np
import pytest
from engines import leave_out
from general import all_selections, check_general

import bmhs_fast as bf
from bmhs_fast._run import budget

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 10)


def tight_problem(seed):
    """Two or three items fill a knapsack, so that much room is wasted."""
    rng = Random(seed)
    n, m = rng.randint(3, 7), rng.choice([1, 1, 2])
    capacities = [[rng.randint(9, 16) for _ in range(m)] for _ in range(rng.randint(1, 3))]
    rules = [bf.Include(rng.sample(range(n), rng.randint(1, 3))), bf.Count(at_most=4), bf.Exclude([0])]
    return {
        "values": [rng.randint(rng.choice([1, 1, -20]), 30) for _ in range(n)],
        "weights": [[rng.randint(rng.choice([0, 4, 4]), 11) for _ in range(n)] for _ in range(m)],
        "knapsacks": [rng.choice(capacities) for _ in range(rng.randint(2, 4))],
        "quantity": [rng.randint(1, 3 if n < 5 else 1) for _ in range(n)],
        "rules": [rule for rule in rules if rng.random() < 0.3],
        "minimize": rng.random() < 0.1,
    }


@pytest.mark.parametrize("batch", BATCHES)
def test_against_brute_force(batch, monkeypatch):
    if batch % 2:  # so that diving, and then the assignment, have more to do
        leave_out(monkeypatch, "repacking", "next best")
    for seed in range(25 * batch, 25 * batch + 25):
        problem = tight_problem(seed)
        if selections := all_selections(problem):
            result = bf.solve(**problem, seed=seed)
            check_general(result, problem, selections, (min if problem["minimize"] else max)(selections.values()))
            assert result.optimal
        else:
            with pytest.raises(bf.Infeasible):
                bf.solve(**problem, seed=seed)


def test_equal_knapsacks_are_not_searched_in_every_order():
    rng = np.random.RandomState(1)
    weights = rng.randint(34, 50, 60)  # two in each, which all knapsacks as one do not see
    values = weights + rng.randint(0, 10, 60)
    result = bf.solve(values, weights, knapsacks=[100] * 20, seed=1)
    assert result.optimal and result.value == np.sort(values)[-40:].sum()


@pytest.mark.parametrize("time_limit", [None, 1e-3])
def test_what_first_fit_decreasing_packs_is_packed(time_limit):
    weights = np.random.RandomState(2).randint(20, 101, 120)
    bins = bf.pack(weights, 150, time_limit=1e-9).value
    everything = [bf.Include(range(120))]
    assert bf.solve(weights, weights, knapsacks=[150] * bins, rules=everything, time_limit=time_limit).x.all()


def trucks(items, count):
    draw = np.random.default_rng(1)
    weights = draw.integers(50, 600, (2, items))
    capacities = (draw.uniform(0.5, 1.5, (count, 2)) * weights.sum(axis=1) / (2 * count)).astype(int)
    return bf.Instance(draw.integers(1, 1000, items), weights, knapsacks=capacities)


def test_many_trucks_use_their_whole_limit():
    result = bf.solve(trucks(10_000, 1000), time_limit=0.5)
    assert result.stop_reason == "time_limit" and result.runtime >= 0.5


@pytest.mark.parametrize("quantity", [None, 3])
def test_exchanges_improve_on_first_fit_and_keep_the_rules_whatever_the_workers(quantity, monkeypatch):
    monkeypatch.setattr(budget, "SECOND", 5 * 10**6)
    rules = [bf.Include(range(20)), bf.Conflicts(np.arange(20, 60).reshape(-1, 2))]
    instance = trucks(1000, 100).replace(quantity=quantity, rules=rules)
    result = bf.solve(instance)
    assert result == bf.solve(instance, workers=3)
    leave_out(monkeypatch, "exchanges")
    assert result.value > bf.solve(instance).value
    assert result.x[:20].all() and result.x[20:60].reshape(-1, 2).sum(axis=1).max() <= 1
