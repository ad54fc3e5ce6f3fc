"""Floats from 1e-12 to 1e30 in one problem, with rules, quantities and knapsacks, against exact fractions."""

import itertools
import math
import os
from fractions import Fraction
from random import Random

import numpy as np
import pytest
from general import can_be_placed, keeps, random_rule, total
from oracles import exactly
from scipy import sparse

import bmhs_fast as bf

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 10)
TOLERANCE = Fraction(1, 10**9)


def column(rng, n, signs):
    """Of a few magnitudes, so that some numbers compete and others cancel exactly."""
    powers = [rng.choice([rng.randint(-12, 30), rng.randint(-2, 2)]) for _ in range(rng.randint(1, 4))]
    digits = rng.choice([["1"], ["1", "2", "0.31", "0.12"], [repr(rng.uniform(1, 10)) for _ in range(2 * n)]])
    return [rng.choice(signs) * float(f"{rng.choice(digits)}e{rng.choice(powers)}") for _ in range(n)]


def some_sum(rng, numbers):
    return math.fsum(number for number in numbers if rng.random() < 0.4) * rng.choice([0, 0.7, 1, 1, 1.3])


def mixed_problem(seed):
    rng = Random(seed)
    with_quantity = rng.random() < 0.4
    n = rng.randint(2, 4 if with_quantity else 7)
    problem = {"values": column(rng, n, rng.choice([[1], [1, 1, -1], [1, -1, 0]])), "minimize": rng.random() < 0.4}
    rules = [rule for _ in range(rng.randint(0, 2)) if not isinstance(rule := random_rule(rng, n), bf.Total)]
    if rng.random() < 0.5:
        amounts = column(rng, n, rng.choice([[1], [1, -1], [1, -1, 0]]))
        sides = rng.choice([["at_least"], ["at_most"], ["exactly"], ["at_least", "at_most"]])
        rules.append(bf.Total(amounts, **dict(zip(sides, sorted(some_sum(rng, amounts) for _ in sides), strict=True))))
    if not rules or rng.random() < 0.6:
        rows = problem["weights"] = [column(rng, n, [1, 1, 1, 0]) for _ in range(rng.choice([1, 1, 2]))]
        rooms = [[some_sum(rng, row) for row in rows] for _ in range(rng.choice([1, 1, 2, 3]))]
        problem |= {"capacity": rooms[0]} if len(rooms) == 1 else {"knapsacks": rooms}
    if with_quantity:
        problem["quantity"] = [rng.randint(1, 3) for _ in range(n)]
    return problem | {"rules": rules}


def rooms_of(problem):
    return [tuple(map(exactly, one)) for one in problem.get("knapsacks") or [problem.get("capacity", [])]]


def exact_selections(problem):
    """The value, to be maximised, of each selection that keeps every limit in exact arithmetic."""
    n, sign, found = len(problem["values"]), -1 if problem["minimize"] else 1, {}
    for counts in itertools.product(*(range(copies + 1) for copies in problem.get("quantity", [1] * n))):
        columns = [
            tuple(exactly(row[item]) for row in problem["weights"])
            for item in range(n if "weights" in problem else 0)
            for _ in range(counts[item])
        ]
        kept = all(keeps(rule, counts) for rule in problem["rules"])
        if kept and can_be_placed(sorted(columns, reverse=True), rooms_of(problem)):
            found[counts] = sign * total(problem["values"], counts)
    return found


def check_limits(problem, counts, contents):
    """Only what is taken counts towards a tolerance."""
    for rule in problem["rules"]:
        if isinstance(rule, bf.Total):
            amount, slack = total(rule.amounts, counts), TOLERANCE * total(np.abs(rule.amounts), counts)
            assert all(amount + slack >= exactly(one) for one in (rule.at_least, rule.exactly) if one is not None)
            assert all(amount - slack <= exactly(one) for one in (rule.at_most, rule.exactly) if one is not None)
        else:
            assert keeps(rule, counts)
    placed = [[inside.get(item, 0) for item in range(len(counts))] for inside in contents] if contents else [counts]
    assert tuple(np.sum(placed, axis=0)) == counts
    for inside, rooms in zip(placed, rooms_of(problem), strict=True):
        for row, room in zip(problem.get("weights", []), rooms, strict=True):
            assert total(row, inside) <= room * (1 + TOLERANCE)


def check(result, problem, rivals):
    """`rivals` are the values of the selections that its bound must cover."""
    counts, sign = tuple(result.counts.tolist()), -1 if problem["minimize"] else 1
    check_limits(problem, counts, result.contents)
    value, best = sign * total(problem["values"], counts), max(rivals, default=-math.inf)
    assert abs(sign * Fraction(result.value) - value) <= abs(value) / 10**12
    assert best <= (value + TOLERANCE * abs(value) if result.optimal else sign * exactly(result.bound))
    assert sign * result.bound >= sign * result.value and result.history[-1].value == result.value


def cases(batch):
    for seed in range(40 * batch, 40 * batch + 40):
        problem = mixed_problem(seed)
        yield problem, bf.Instance(**problem), exact_selections(problem)


@pytest.mark.parametrize("batch", BATCHES)
def test_the_best(batch):
    for problem, instance, selections in cases(batch):
        for method, iterations in (("auto", None), ("exact", None), ("exact", 2), ("bmhs+", 500)):
            try:
                result = bf.solve(instance, method=method, iterations=iterations, seed=1)
            except bf.Infeasible:
                assert not selections
            except bf.NoSelection:
                assert iterations
            else:
                check(result, problem, selections.values())
                assert iterations or (result.optimal and result.stop_reason == "optimal")


@pytest.mark.parametrize("batch", BATCHES)
def test_the_k_best(batch):
    for problem, instance, selections in cases(batch):
        if not selections:
            continue
        results = bf.top(instance, 5)
        listed = {tuple(result.counts.tolist()) for result in results}
        values = [result.value for result in results]
        assert len(listed) == len(results) >= min(5, len(selections))
        assert values == sorted(values, reverse=not problem["minimize"])
        for result in results:
            check(result, problem, [value for counts, value in selections.items() if counts not in listed])
            assert result.optimal


@pytest.mark.parametrize("batch", BATCHES[: len(BATCHES) // 2])
def test_a_function_is_asked_about_the_feasible_selections_alone(batch):
    for problem, _, selections in cases(batch):
        if selections and "knapsacks" not in problem:
            asked = set()
            function = bf.Objective(lambda x, asked=asked: asked.add(tuple(map(int, x))) or 0, len(problem["values"]))
            bf.solve(**problem | {"values": function}, method="exact")
            assert asked >= selections.keys()
            for counts in asked:
                check_limits(problem, counts, None)


ONE = [bf.Count(exactly=1)]


@pytest.mark.parametrize(
    ("problem", "value"),
    [
        ({"values": [0.52, 1e28, 0.17, 0.4], "minimize": True, "rules": ONE}, 0.17),
        ({"values": [2.5, -1e22], "weights": [1, 1], "capacity": 3, "quantity": 3}, 7.5),
        (
            {"values": [1 / 7 + 1e-8, 1 / 7], "quantity": 10**13, "minimize": True, "rules": [bf.Count(at_least=7)]},
            1,
        ),
        ({"values": [1e25, -1e25, 0.3, 0.4], "rules": [bf.Requires([(0, 1), (3, 0)]), bf.Conflicts([(2, 3)])]}, 0.4),
        ({"values": [-20, 4, 5, 6], "rules": [bf.Total([-1e16, 0.27, 0.21, 0.19], at_most=0.45)]}, 11),
        ({"values": [-20, -20, 4, 5], "rules": [bf.Total([-1e27, 1e27, 1 / 3, 1 / 7], at_least=0, at_most=0.4)]}, 5),
        ({"values": [9, 9, 4, 5], "rules": [bf.Total([-1e15, 1e15, 0.27, 0.21], at_most=0.45)]}, 23),
        ({"values": [1, -50], "rules": [bf.Total([1 / 9, -1e13], at_most=0)]}, 0),
        ({"values": [9, 1, 2], "weights": [1e20, 1 / 3, 1 / 3], "knapsacks": [1e20 - 1e12, 0.0]}, 3),
        ({"values": [1 / 3, 1 / 7], "weights": [2, 1], "capacity": 10**12 + 1, "quantity": math.inf}, 5e11 / 3 + 1 / 7),
    ],
)
def test_large_numbers_beside_small_ones(problem, value):
    result = bf.solve(**problem)
    assert result.optimal and result.value == pytest.approx(value, rel=1e-9, abs=0)


def test_a_small_knapsack_beside_a_huge_one_is_not_overfilled():
    result = bf.solve([9, 1, 2], [1e20, 1 / 3, 1 / 3], knapsacks=[0.5, 2e20])
    assert result.value == 12 and len(result.contents[0]) <= 1


def test_a_margin_above_all_open_values_hides_no_selection():
    values, weights = [3e-12, 2e-12, 7e25, 5e13 / 3], [1, 9, 0, 0]
    instance = bf.Instance(values, weights, knapsacks=[5, 9], minimize=True, rules=[bf.Count(exactly=3)])
    assert len(bf.top(instance, 5)) == 4


def test_the_k_best_of_all_sizes():
    results = bf.top(bf.Instance([4e-10, 1e13, 6e-10, 5e-10], [2, 3, 2, 2], 3), 5)
    assert [(one.value, one.optimal) for one in results] == [(value, True) for value in (1e13, 6e-10, 5e-10, 4e-10, 0)]
    results = bf.top(bf.Instance([5, 10**18, 4], [1, 1, 1], knapsacks=[2, 2], rules=[bf.Include([1])]), 4)
    assert [one.value - 10**18 for one in results] == [9, 5, 4, 0]


@pytest.mark.parametrize("penalty", [1e12, 1e30])
def test_a_penalty_in_each_of_many_groups_is_as_good_as_a_ban(penalty):
    rng = np.random.default_rng(1)
    costs, weights, banned = rng.random(1200), rng.integers(1, 100, 1200), np.arange(1200) % 4 == 2
    rules, seen = [bf.Groups(np.arange(1200) // 4, exactly=1)], []
    best = bf.solve(costs, weights, 12_000, rules=[*rules, bf.Exclude(banned)], minimize=True).value
    instance = bf.Instance(np.where(banned, penalty, costs), weights, 12_000, rules=rules, minimize=True)
    result = bf.solve(instance, callback=seen.append)
    assert result.optimal and result.value == pytest.approx(best, rel=1e-9)
    assert seen and all(one.bound <= best <= one.value * (1 + 1e-9) for one in seen)
    assert all(step.value >= result.value for step in result.history)
    assert bf.solve(instance, target=1.01 * best).value <= 1.01 * best
    assert bf.solve(instance, initial=result, method="bmhs+", iterations=0).value == result.value


def test_where_the_integers_cannot_carry_a_proof_the_bound_is_still_true():
    result = bf.solve([1 / 3, 1 / 7], [2, 3], knapsacks=[10**12] * 2, quantity=math.inf)
    assert not result.optimal and result.value <= 10**12 / 3 < result.bound and result.gap < 1e-5


def test_float32_decimals_stay_decimals_beside_large_numbers():
    rows = np.array([[0.1, 0.2, 0.3, 0], [0, 0, 0, 300_000], [1 / 3, 0, 0, 0]], np.float32)
    assert bf.solve([4, 4, 5, 0], np.array([0.1, 0.2, 0.3, 300_000], np.float32), 0.3).value == 8
    assert bf.solve([4, 4, 7, 0], sparse.csr_array(rows), [0.3, 1e6, 1]).value == 8
