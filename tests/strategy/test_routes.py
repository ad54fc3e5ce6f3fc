"""Each family gets the engine that suits it, however it is stated; checked against plainer methods."""

import io
import math
import pickle
import tracemalloc

import numpy as np
import pytest
from engines import engines_of
from oracles import table_optimum
from scipy import sparse

import bmhs_fast as bf
from bmhs_fast.datasets import FAMILIES
from bmhs_fast.io.writing import instance_text


def best_of_each(values, weights, labels, capacity, optional):
    best = np.zeros(capacity + 1)
    for label in np.unique(labels):
        options = [
            np.append(np.full(w, -np.inf), best + v)[: capacity + 1]
            for v, w in zip(values[labels == label], weights[labels == label], strict=True)
        ]
        best = np.max(options + [best] * optional, axis=0)
    return best[-1]


@pytest.mark.parametrize("seed", range(30))
def test_one_of_each_against_the_table(seed):
    rng, optional = np.random.default_rng(seed), seed % 2
    labels, weights = rng.integers(0, 40, 250), rng.integers(0, 100, 250)
    values = [rng.integers(-20, 100, 250), weights + rng.integers(0, 6, 250), np.rint(10 * weights**0.7).astype(int)][
        seed % 3
    ]
    rule = bf.Groups(labels, **{"at_most" if optional else "exactly": 1})
    optimum, factor = best_of_each(values, weights, labels, 1500, optional), [1, 2**40 + 1][seed % 5 == 0]
    instance = bf.Instance(values * factor, weights * factor, 1500 * factor, rules=[rule])
    result, early = bf.solve(instance), bf.solve(instance, method="exact", iterations=3)
    assert (
        result.optimal and early.value <= result.value == int(optimum) * factor <= early.bound and not result.iterations
    )


@pytest.mark.parametrize("seed", range(30))
def test_quantities_against_the_table(seed):
    rng = np.random.default_rng(seed)
    weights, quantity = rng.integers(3, [12, 200][seed % 2], 25), rng.integers(0, [5, 80, 3000][seed % 3], 25)
    values = weights + rng.integers(0, [1, 3, 50][seed // 10], 25)
    capacity = min(4000, int(weights @ quantity) // 2)
    copies = np.minimum(quantity, capacity // weights)
    result = bf.solve(values, weights, capacity, quantity=quantity)
    assert result.optimal and result.value == table_optimum(values.repeat(copies), weights.repeat(copies), capacity)


def test_a_billion_copies():
    result = bf.solve([7, 12, 25], [6, 10, 21], 10**10 + 3, quantity=[10**9, 10**9 + 1, math.inf])
    assert result.optimal and result.value == 12 * (10**9 - 6) + 75 and result.counts.tolist() == [0, 10**9 - 6, 3]


@pytest.mark.parametrize(
    ("kind", "n", "number"),
    [
        ("quantities", 3000, None),
        ("unlimited", 500, None),
        ("one-of-each", 20_000, None),
        ("one-of-each", 400, 4),
        ("squad", 600, None),
        ("knapsacks", 60, 5),
        ("knapsacks", 500, 10),
        ("cover", 100, None),
        ("conflicts", 120, None),
        ("requirements", 150, None),
        ("bookings", 40, None),
    ],
)
def test_the_families_are_proven_and_harmony_search_comes_near(kind, n, number):
    instance = bf.generate(kind, n, constraints=number, seed=1)
    result, searched = bf.solve(instance), bf.solve(instance, method="bmhs+", seed=1, iterations=60_000)
    assert result.optimal and min(searched.value, searched.bound) <= result.value <= max(searched.value, searched.bound)
    assert abs(searched.value - result.value) <= 0.04 * result.value


@pytest.mark.parametrize("kind", FAMILIES)
def test_a_family_repeats_whatever_the_workers(kind):
    instance = bf.generate(kind, 90, seed=3)
    assert instance == bf.generate(kind, 90, seed=3) != bf.generate(kind, 90, seed=4)
    assert bf.solve(instance, iterations=30_000) == bf.solve(instance, iterations=30_000, workers=3)


@pytest.mark.parametrize("seed", range(5))
def test_an_exact_sum_is_found(seed):
    instance = bf.generate("exact-sum", 60, seed=seed)
    (rule,), result = instance.rules, bf.solve(instance)
    assert result.optimal and rule.amounts @ result.counts == rule.exactly


def test_a_sum_that_cannot_be_made():
    amounts = np.random.default_rng(1).integers(1, 10**12, 24)
    with pytest.raises(bf.Infeasible):
        bf.solve([1] * 24, rules=[bf.Total(amounts, exactly=int(amounts[:9].sum()) + 1)])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_matrix, sparse.coo_array])
@pytest.mark.parametrize("groups", [30, 400])
def test_groups_written_as_rows_get_their_engine(form, groups):
    stated = bf.generate("one-of-each", 10 * groups)
    stated = stated.replace(rules=[bf.Groups(stated.rules[0].labels, at_most=1)])
    rows = np.vstack([stated.weights, np.kron(np.eye(groups, dtype=int), np.ones(10, int))])
    written = bf.Instance(stated.values, form(rows), [stated.capacity] + [1] * groups)
    result = bf.solve(written)
    assert engines_of(result) - {"presolve"} == {"multiple-choice knapsack"}
    assert result.optimal and result.value == bf.solve(stated).value
    assert result.weight.tolist() == (rows @ result.x).tolist()
    assert written == pickle.loads(pickle.dumps(written)) == bf.read(io.StringIO(instance_text(written, "json")))
    assert bf.solve(written, method="bmhs", iterations=5).value <= result.value


def test_a_sparse_matrix_is_checked():
    matrix = sparse.csr_array(np.eye(600))
    for bad, message in (
        (-matrix, r"weights\[0\]\[0\] is negative"),
        (matrix * np.nan, "not finite"),
        (matrix[:, :9], "transpose"),
    ):
        with pytest.raises(ValueError, match=message):
            bf.Instance([1] * 600, bad, [1] * 600)
    assert bf.solve([1] * 600, matrix / 3, [1 / 3, 0.3] * 300).value == 300


@pytest.mark.parametrize(("kind", "n", "pairs"), [("one-of-each", 100_000, None), ("conflicts", 20_000, 100_000)])
def test_structure_stays_sparse(kind, n, pairs):
    tracemalloc.start()
    result = bf.solve(bf.generate(kind, n, constraints=pairs), iterations=1000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.value > 0 and peak < 1000 * (n + (pairs or 0))  # written out, each row would take 8 * n bytes


@pytest.mark.parametrize(
    "instance", [bf.load("KP14"), bf.generate("strongly-correlated", 200), bf.generate("squad", 300)]
)
def test_the_k_best_agree_with_leaving_out_an_item(instance):
    results = bf.top(instance, 12)
    values = [result.value for result in results]
    assert all(result.optimal for result in results) and values == sorted(values, reverse=True)
    assert len({result.x.tobytes() for result in results}) == 12 and values[0] == bf.solve(instance).value
    for item in np.flatnonzero(results[0].x != results[-1].x):
        other = bf.solve(
            instance.replace(rules=[*instance.rules, (bf.Exclude if results[0].x[item] else bf.Include)([item])])
        )
        assert other.value == max(one.value for one in results if one.x[item] != results[0].x[item])


def test_the_k_best_without_time_for_a_proof():
    results = bf.top(bf.generate("chu-beasley", 200, constraints=25), 4, time_limit=0.5)
    assert results and not any(one.optimal for one in results) and all(one.bound > one.value > 0 for one in results)
