"""The short cut for unlimited copies, against a table of the best value for each capacity."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bmhs_fast as bf
from bmhs_fast._strategy.short_cut import solve_directly


def best_by_table(values, weights, capacity):
    best = [0] * (capacity + 1)
    for value, weight in zip(values, weights, strict=True):
        for room in range(weight, capacity + 1):
            best[room] = max(best[room], best[room - weight] + value)
    return best[capacity]


@given(
    st.lists(st.tuples(st.integers(1, 300), st.integers(-30, 12)), min_size=1, max_size=12),
    st.integers(0, 4000),
    st.sampled_from([1, 3, 6_000_000, 10**11]),
)
def test_it_agrees_with_the_table(items, capacity, scale):
    weights, values = [weight for weight, _ in items], [(weight + extra) * scale for weight, extra in items]
    result = bf.solve(values, weights, capacity, quantity=math.inf)
    assert result.optimal and result.value == result.bound == best_by_table(values, weights, capacity)
    assert result.counts @ np.array(values) == result.value and result.counts @ np.array(weights) == result.weight
    assert result.weight <= capacity and result.items.tolist() == np.flatnonzero(result.counts).tolist()


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_the_general_route(seed):
    instance = bf.generate("unlimited", 1000, seed=seed)
    quick, general = (
        solve_directly(instance, None, None, None, "auto", None, None, None),
        bf.solve(instance, target=1e99),
    )
    assert general.optimal and quick.value == general.value and quick.to_dict().keys() == general.to_dict().keys()
