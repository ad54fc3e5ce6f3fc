"""A specialist keeps its problem when a few rows are added, and every answer is still true."""

import itertools
import os

import numpy as np
import pytest
from engines import engines_of, leave_out

import bmhs_fast as bf
from bmhs_fast._any_constraints import prover

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 20)


def extra_rules(draw, x, best):
    """Up to three rules, mostly on the items of the best selection without them; and which rows of `x` keep them."""
    rules, kept, n = [], np.ones(len(x), bool), x.shape[1]
    for kind in draw.integers(4, size=draw.integers(1, 4)):
        a = draw.choice(np.flatnonzero(best)) if best.any() else 0
        b = draw.choice(np.delete(np.arange(n), a))
        amounts = np.zeros(n, int)
        amounts[[a, b, draw.integers(n)]] = draw.integers(-4, 9, 3)
        rule, keeps = [
            (bf.Conflicts([(a, b)]), x[:, a] + x[:, b] <= 1),
            (bf.Requires([(a, b)]), x[:, a] <= x[:, b]),
            (bf.Total(amounts, at_most=4), x @ amounts <= 4),
            (bf.Total(amounts, at_least=1), x @ amounts >= 1),
        ][kind]
        rules.append(rule)
        kept &= keeps
    return rules, kept


def one_of_each(groups, size):
    """Every selection with one item of each group."""
    choices = np.array(list(itertools.product(range(size), repeat=groups)))
    return (choices[:, :, None] == np.arange(size)).reshape(len(choices), -1).astype(np.int8)


def check(problem, rules, x, seed):
    """Against the feasible selections `x`. Returns the engines that ran."""
    problem = problem | {"rules": [*problem["rules"], *rules]}
    if not len(x):
        with pytest.raises(bf.Infeasible):
            bf.solve(**problem)
        return set()
    best = (x @ problem["values"]).max()
    for method in ("exact", "auto"):
        result = bf.solve(**problem, method=method, seed=seed)
        assert result.optimal and result.value == best and (x == result.x).all(axis=1).any()
    return engines_of(result)


@pytest.mark.parametrize("batch", BATCHES)
def test_an_assignment_with_side_rows(batch, monkeypatch):
    monkeypatch.setattr(prover, "_SMALL_TABLEAU", 0)
    if batch % 2:  # so that the assignment's own tree must give the proof
        leave_out(monkeypatch, "branch and bound", "matching", "neighbourhood search")
    every, (job, agent), recognised = one_of_each(8, 3), np.divmod(np.arange(24), 3), 0
    for seed in range(30 * batch, 30 * batch + 30):
        draw = np.random.default_rng(seed)
        values, sizes = draw.integers(-9, 40, 24), draw.integers(3, 10, 24)
        x = every[(every @ (sizes[:, None] * (agent[:, None] == np.arange(3))) <= 21).all(axis=1)]
        rules, kept = extra_rules(draw, x, x[np.argmax(x @ values)])
        problem = {"values": values, "rules": [bf.Groups(job, exactly=1), bf.Total(sizes, by=agent, at_most=21)]}
        recognised += "assignment annealing" in check(problem, rules, x[kept], seed)
    assert recognised > 10


@pytest.mark.parametrize("batch", BATCHES)
def test_a_choice_from_groups_with_further_rows(batch, monkeypatch):
    monkeypatch.setattr(prover, "_SMALL_TABLEAU", 0)
    every, recognised = one_of_each(7, 4), 0
    for seed in range(30 * batch, 30 * batch + 30):
        draw = np.random.default_rng(seed)
        weights = np.sort(draw.integers(1, 40, (7, 4))).ravel()
        values = weights + draw.integers(0, 9, 28)
        x = every[every @ weights <= 140]
        rules, kept = extra_rules(draw, x, x[np.argmax(x @ values)])
        groups = [bf.Groups(np.arange(28) // 4, exactly=1)]
        problem = {"values": values, "weights": weights, "capacity": 140, "rules": groups}
        recognised += "knapsack relaxation" in check(problem, rules, x[kept], seed)
    assert recognised > 10


@pytest.mark.parametrize("kind", ["strongly-correlated", "one-of-each"])
def test_a_conflict_in_a_large_knapsack_is_settled_by_its_own_engine(kind):
    instance = bf.generate(kind, 5000, seed=1)
    pair = bf.solve(instance).items[:2].tolist()
    result = bf.solve(instance.replace(rules=[*instance.rules, bf.Conflicts([pair])]))
    without_one = [bf.solve(instance.replace(rules=[*instance.rules, bf.Exclude([item])])).value for item in pair]
    assert result.optimal and result.value == max(without_one) and result.iterations == 0
