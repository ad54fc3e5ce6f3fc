"""What a researcher's algorithm is given: `evaluate`, and the repair."""

import ctypes
import itertools
import math
import time
from decimal import Decimal

import numpy as np
import pytest
from general import all_selections, keeps, random_problem, total
from oracles import exactly
from scipy import LowLevelCallable, sparse

import bmhs_fast as bf
from bmhs_fast.study import BudgetSpent, Evaluate

KIT = bf.Instance([60, 100, 120], [10, 20, 30], 50)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(300))
def test_values_and_feasibility_are_those_of_brute_force(seed):
    problem = random_problem(seed)
    try:
        instance = bf.Instance(**problem)
    except bf.Infeasible:
        assert not all_selections(problem)
        return
    evaluate, rng = Evaluate(instance), np.random.default_rng(seed)
    sign, found = -1 if problem["minimize"] else 1, []
    rooms = problem.get("knapsacks") or [problem.get("capacity", [])]
    quantity = problem.get("quantity", [1] * instance.n)
    for _ in range(60):
        placed = rng.integers(0, 2 if instance.quantity is None else 4, (len(rooms), instance.n))
        placed *= rng.random(placed.shape) < rng.random()
        counts = tuple(placed.sum(axis=0).tolist())
        loads = [
            total(row, inside) <= exactly(limit)
            for inside, room in zip(placed, rooms, strict=True)
            for row, limit in zip(problem.get("weights", []), room, strict=True)
        ]
        value = evaluate(placed if "knapsacks" in problem else placed[0])
        if all(loads) and np.all(np.array(counts) <= quantity) and all(keeps(one, counts) for one in problem["rules"]):
            assert exactly(value) == total(problem["values"], counts)
            found.append(sign * value)
        else:
            assert value == -sign * math.inf
    assert evaluate.count == 60 and evaluate.best_value == (sign * max(found) if found else None)
    assert not found or evaluate(evaluate.best_x) == evaluate.best_value


@pytest.mark.parametrize(
    ("weights", "capacity", "fits"),
    [
        ([0.1, 0.2], 0.3, True),
        ([0.1, 0.2000001], 0.3, False),
        ([2**60, 1], 2**60, False),
        ([2**60, 1], 2**60 + 1, True),
        ([20, 30], Decimal("49.99999999999999999999"), False),
        ([Decimal("1e-18"), Decimal(1)], 1, False),
    ],
)
def test_a_limit_is_kept_as_solve_keeps_it(weights, capacity, fits):
    instance = bf.Instance([1, 1], weights, capacity)
    assert (Evaluate(instance)([1, 1]) == 2) == (bf.solve(instance).value == 2) == fits


def test_sparse_weights():
    instance = bf.Instance(np.arange(600), sparse.eye(600) + sparse.eye(600, k=1), np.ones(600))
    assert Evaluate(instance)([np.arange(600) % 2, np.arange(600) < 2]).tolist() == [300**2, -math.inf]


@pytest.mark.parametrize("kind", [bool, np.uint8, np.int32, np.int64, np.uint64, np.float16, np.float32, float])
def test_every_form_of_a_selection(kind):
    rows = np.array([[0, 1, 1], [1, 1, 1], [1, 0, 0]], kind)
    for batch in (rows, rows.tolist(), list(rows), np.asfortranarray(rows), tuple(map(tuple, rows))):
        assert Evaluate(KIT)(batch).tolist() == [Evaluate(KIT)(row) for row in batch] == [220, -math.inf, 60]
    assert Evaluate(KIT)(rows[:0]).shape == (0,)


@pytest.mark.parametrize(
    ("x", "message"),
    [
        ([1, 0], r"shape \(3,\), or \(k, 3\) for k of them, not the shape \(2,\)"),
        (np.zeros((3, 1)), r"not the shape \(3, 1\)"),
        ([[1, 0, 0], [1]], "rows of different lengths"),
        ([1, 0.4, 0], "only 0 and 1, or False and True, not 0.4"),
        ([1, 2, 0], "not 2"),
        ([1, -1, 0], "not -1"),
        ([1, math.nan, 0], "selection"),
        (["1", "0", "0"], "bools, integers or floats"),
        ({0, 2}, "must be a sequence"),
    ],
)
def test_what_is_no_selection(x, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Evaluate(KIT)(x)


def test_the_budget_ends_within_a_batch():
    evaluate = Evaluate(KIT, 4)
    evaluate([[1, 0, 0], [1, 1, 1]])
    assert evaluate.progress == 0.5
    with pytest.raises(BudgetSpent):
        evaluate([[1, 0, 0], [1, 1, 0], [0, 1, 1]])
    assert (evaluate.count, evaluate.history, evaluate.best_x.tolist()) == (4, [(1, 60), (4, 160)], [True, True, False])


def test_the_time_limit():
    evaluate = Evaluate(KIT, time_limit=0.01)
    time.sleep(0.03)
    with pytest.raises(BudgetSpent):
        evaluate([0, 0, 0])
    assert (evaluate.count, evaluate.progress) == (0, 1)


def test_a_function_is_asked_about_feasible_selections_only():
    asked = []

    def squared(x):
        asked.append(x.tolist())
        return int(x.sum()) ** 2

    kind = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_int8), ctypes.c_ssize_t)
    compiled = LowLevelCallable(kind(lambda x, n: sum(x[:n]) ** 2))
    for function in (squared, bf.Objective(lambda rows: rows.sum(axis=1) ** 2, vectorized=True), compiled):
        assert Evaluate(bf.Instance(function, [1, 2, 3], 5))([[1, 1, 1], [0, 1, 1]]).tolist() == [-math.inf, 4]
    assert asked == [[False, True, True]]
    with pytest.raises(ZeroDivisionError):
        Evaluate(bf.Instance(LowLevelCallable(kind(lambda x, n: 1 / x[0])), [1, 2, 3], 5))([0, 1, 0])


@pytest.mark.parametrize("seed", range(40))
def test_repair_and_fill_follow_their_description(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 12), rng.integers(1, 4)
    values, weights = rng.random(n) - 0.2, rng.integers(1, 30, (m, n))
    capacity = np.minimum(rng.integers(29, 80, m), weights.sum(axis=1) - 1).clip(weights.max(axis=1))
    instance, x = bf.Instance(values, weights, capacity), rng.random(n) < 0.7
    binds = weights.sum(axis=1) > capacity
    shares = (weights[binds] / (capacity[binds, None] + 1)).sum(axis=0)
    order = np.argsort(-values / np.maximum(shares, 1e-300), kind="stable")

    def fits(selection):
        return (weights @ selection <= capacity).all()

    expected = x.copy()
    for item in order[::-1]:
        expected[item] &= fits(expected)
    assert bf.Repair(instance, fill=False)(x).tolist() == expected.tolist()
    for item in order:
        expected[item] |= values[item] > 0 and fits(expected | (np.arange(n) == item))
    assert bf.Repair(instance)([x, x]).tolist() == [expected.tolist()] * 2
    dropped = bf.Repair(instance, seed, drop="random", fill=False)(x)
    assert fits(dropped) and not (dropped & ~x).any() and ((dropped == x).all() == fits(x))


def test_random_repair_is_seeded_and_fair():
    instance = bf.Instance([1, 2, 3, 4], [1, 1, 1, 1], 2)
    first, again, other = (bf.Repair(instance, seed, drop="random")(np.ones((6000, 4))) for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()
    for pair in itertools.combinations(range(4), 2):
        assert 880 < first[:, pair].all(axis=1).sum() < 1120


def test_repair_knows_items_that_never_or_always_fit():
    assert bf.Repair(bf.Instance([5, 5, 0, 5], [9.5, 0, 1, 2.5], 3.5))([1, 0, 1, 0]).tolist() == [False, *[True] * 3]
    assert bf.Repair(bf.Instance(sum, [3, 1, 2], 3))([0, 0, 0]).tolist() == [False, True, True]
    assert bf.Repair(bf.Instance([1], [2], 1))([1]).tolist() == [False]
    with pytest.raises(ValueError, match="does not cover Count"):
        bf.Repair(KIT.replace(rules=[bf.Count(at_most=1)]))
