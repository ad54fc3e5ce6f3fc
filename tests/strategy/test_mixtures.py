"""Mixtures of rules that have no engine of their own, through `solve`, against answers found in other ways."""

import numpy as np
import pytest
from engines import engines_of, leave_out
from models import random_model, selections
from scipy import sparse
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp

import bmhs_fast as bf


def test_a_matching_is_proven():
    costs = np.random.default_rng(0).integers(1, 1000, (80, 80))
    rules = [bf.Groups(labels, exactly=1) for labels in np.divmod(np.arange(costs.size), 80)]
    result = bf.solve(costs.ravel(), rules=rules, minimize=True)
    assert result.optimal and result.value == costs[linear_sum_assignment(costs)].sum()


@pytest.mark.parametrize("unit", [1, 0.01, np.pi])
def test_ties_among_floats_do_not_hide_a_proof(unit):
    costs = np.random.default_rng(0).integers(1, 4, (60, 60)) + np.arange(60) % 3
    rules = [bf.Groups(labels, exactly=1) for labels in np.divmod(np.arange(costs.size), 60)]
    result = bf.solve(costs.ravel() * unit, rules=rules)
    assert result.optimal and result.value == pytest.approx(unit * costs[linear_sum_assignment(-costs)].sum())


def test_a_shuffled_chain_of_requirements_gives_its_best_prefix():
    draw = np.random.default_rng(1)
    values, weights, order = draw.integers(-300, 700, 2000), draw.integers(1, 100, 2000), draw.permutation(2000)
    result = bf.solve(values, weights, 50_000, rules=[bf.Requires(np.column_stack([order[1:], order[:-1]]))])
    assert result.optimal and result.value == values[order].cumsum()[weights[order].cumsum() <= 50_000].max()


def test_overlapping_bookings_give_the_best_schedule():
    draw = np.random.default_rng(2)
    ends = np.sort(draw.integers(60, 1000, 400))
    starts, values = ends - draw.integers(5, 60, 400), draw.integers(1, 100, 400)
    pairs = np.argwhere(np.triu((starts[:, None] < ends) & (starts < ends[:, None]), 1))
    best = [0]
    for start, value in zip(starts, values, strict=True):
        best.append(max(best[-1], value + best[np.searchsorted(ends, start, "right")]))
    result = bf.solve(values, rules=[bf.Conflicts(pairs)])
    assert result.optimal and result.value == best[-1] and "branch and cut" in engines_of(result)


def sites(seed, count=10, customers=30):
    """With capacities: the costs, the rows and their limits."""
    draw = np.random.default_rng(seed)
    costs = np.append(draw.integers(1, 100, count * customers), draw.integers(100, 300, count))
    one_for_each, demands = sparse.eye(count, dtype=int), draw.integers(5, 30, customers)
    blocks = [
        [sparse.hstack([sparse.eye(customers, dtype=int)] * count), None],
        [sparse.kron(one_for_each, [demands]), None],
        [sparse.eye(count * customers, dtype=int), -sparse.kron(one_for_each, np.ones((customers, 1), int))],
    ]
    sizes = [customers, count, count * customers]
    return costs, sparse.coo_array(sparse.bmat(blocks)), np.repeat([1, 0, -1], sizes), np.repeat([1, 130, 0], sizes)


@pytest.mark.parametrize("seed", range(3))
def test_sites_with_capacities_against_highs(seed):
    costs, *rows = sites(seed)
    expected = milp(
        costs, integrality=1, bounds=(0, 1), constraints=LinearConstraint(*rows), options={"mip_rel_gap": 0}
    )
    result = bf.solve(costs, rules=[bf.Linear(*rows)], minimize=True, method="exact")
    assert result.optimal and result.value == round(expected.fun)


def test_the_number_of_workers_changes_nothing():
    costs, *rows = sites(5, 25, 80)
    one, two = (bf.solve(costs, rules=[bf.Linear(*rows)], minimize=True, workers=count) for count in (1, 2))
    assert (one.counts.tolist(), one.bound) == (two.counts.tolist(), two.bound)
    assert [record.work for record in one.statistics] == [record.work for record in two.statistics]


@pytest.mark.parametrize("seed", range(20))
def test_top_loses_no_selection_to_presolve_or_cuts(seed, monkeypatch):
    """Every piece of the partition goes to branch and cut."""
    leave_out(monkeypatch, "enumeration", "branch and bound", "matching")
    monkeypatch.setattr("bmhs_fast._strategy.presolve.suits_a_bare_tree", lambda _: False)
    model = random_model(seed, kinds=["pair", "clique", "cover", "knapsack", "switch", "repeat"])
    expected = sorted((selections(model) @ model.values).tolist(), reverse=True)[:12]
    instance = bf.Instance(model.values, rules=[bf.Linear(model.dense(), model.low, model.high)], quantity=model.upper)
    if expected:
        assert [result.value for result in bf.top(instance, 12, method="exact")] == expected
    else:
        with pytest.raises(bf.Infeasible):
            bf.top(instance, 12, method="exact")


def test_weighting_mends_a_rounded_relaxation(monkeypatch):
    leave_out(monkeypatch, "branch and cut", "large neighbourhoods", "neighbourhood search")
    monkeypatch.setattr("bmhs_fast._run.budget.SECOND", 3_000_000)
    draw = np.random.default_rng(3)
    others = (np.arange(3000)[:, None] + draw.integers(1, 1000, (3000, 3)).cumsum(axis=1)) % 3000
    rules = [bf.Requires(list(enumerate(others.tolist())))]
    result = bf.solve(draw.integers(-300, 700, 3000), draw.integers(1, 100, 3000), 30_000, rules=rules)
    assert result.gap < 0.03 and any(one.name == "row weighting" and one.improvements for one in result.statistics)
