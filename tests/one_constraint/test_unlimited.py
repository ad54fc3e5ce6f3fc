"""Copies under one capacity, against a table of the best value for each capacity."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import table_optimum

import bmhs_fast as bf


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
def test_it_agrees_with_the_search_of_pieces(seed):
    """Values beyond 31 bits are left to that."""
    instance = bf.generate("unlimited", 1000, seed=seed)
    quick, in_pieces = bf.solve(instance), bf.solve(instance.replace(values=instance.values << 22))
    assert quick.optimal and in_pieces.optimal and quick.value << 22 == in_pieces.value


def test_all_copies_together_may_overflow_if_few_can_matter():
    values, weights = [10**9 + 3 * k for k in range(40)], [7 + k % 2 for k in range(40)]
    result = bf.solve(values, weights, 7 * 10**9 + 2, quantity=math.inf)
    assert result.optimal and result.counts[38:].tolist() == [10**9 - 2, 2]


@given(
    st.lists(st.tuples(st.integers(1, 40), st.integers(-8, 8), st.integers(0, 30)), min_size=1, max_size=8),
    st.integers(0, 900),
    st.sampled_from([1, 10**9, 1 / 3]),
)
def test_limited_copies_agree_with_the_table(items, capacity, scale):
    weights, values, copies = np.int64([(weight, weight + extra, count) for weight, extra, count in items]).T
    optimum = table_optimum(np.repeat(values, copies), np.repeat(weights, copies), capacity)
    result = bf.solve(values * scale, weights, capacity, quantity=copies)
    assert result.optimal and result.counts @ values == optimum and (result.counts <= copies).all()
    assert (
        bf.solve(values * scale, weights, capacity, quantity=copies, initial=result, time_limit=0).value == result.value
    )
