"""The harmony search on a function, where the selections are too many to list."""

import itertools

import numpy as np
import pytest

import bmhs_fast as bf
from bmhs_fast._objective.listing import Listing
from bmhs_fast._strategy import objective


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("constraints", [1, 2, 5, 32, 33])
@pytest.mark.parametrize("scale", [1, 10**15])
def test_under_capacities_alone_every_question_fits_and_is_new(vectorized, constraints, scale):
    rng, asked = np.random.default_rng(constraints), []
    weights = rng.integers(0, 30, (constraints, 70)) * scale + rng.integers(0, 2, 70)
    capacity = weights.sum(axis=1) // 3
    weights[0, :2], weights[:, 2] = [capacity[0] + 1, capacity[0]], 0

    def function(x):
        asked.extend(np.atleast_2d(x))
        return x @ np.arange(-10, 60)

    result = bf.solve(bf.Objective(function, vectorized=vectorized), weights, capacity, iterations=3000)
    assert len(np.unique(asked, axis=0)) == len(asked) == 3000
    assert (np.array(asked) @ weights.T <= capacity).all()
    assert result.value == max(function(np.array(asked)))


def test_room_is_saved_up_for_one_more_item():
    """Every item is worth a little more than a lighter one, and far more than none."""
    gaps = []
    for seed in range(10):
        weights = np.random.default_rng(seed).integers(20, 60, 100)
        values, capacity = 1000 + 3 * weights, np.sort(weights)[:50].sum() + 2
        result = bf.solve(values.dot, weights, capacity, iterations=3000)
        gaps.append(50 - len(result.items))
    assert gaps == [0] * 10


def test_a_bulky_item_displaces_more_small_ones_than_a_move_holds():
    weights, values = np.array([90] + [1] * 200), np.array([1000] + [10] * 200)
    start = np.arange(201) > 100
    assert bf.solve(values.dot, weights, 100, initial=start, iterations=10_000).value == 1100


def test_a_budget_of_nearly_all_selections_is_spent():
    values = 2 ** np.arange(10)
    assert bf.solve(bf.Objective(values.dot, 10), iterations=950).iterations == 950


def test_a_walk_shows_that_selections_are_too_many_only_if_they_are(monkeypatch):
    weights, verdicts = np.random.default_rng(0).integers(1, 50, (6, 4)), []
    count = sum(sum(one) <= 150 for one in itertools.product(*weights))

    def walk(task, start, _):
        verdicts.extend(Listing(task, task.model, 0).reaches_more_than(task, start, most) for most in (100, count))

    monkeypatch.setattr(objective, "_listing_if_short", walk)
    bf.solve(sum, weights.ravel(), 150, rules=[bf.Groups(np.arange(24) // 4, exactly=1)], iterations=1)
    assert verdicts == [True, False]
