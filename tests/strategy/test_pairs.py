"""Conflicts, requirements and demands, from the call to the result."""

import numpy as np
import pytest
from engines import cancel_opening
from graphs import BATCHES, graph_runs, random_graph
from scipy.optimize import linprog

import bmhs_fast as bf
from bmhs_fast._any_constraints import prover
from bmhs_fast._bmhs_plus.first_selection import first_selection
from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._lp.duals import relax
from bmhs_fast._lp.multipliers import Multipliers
from bmhs_fast._model.model import NO_LOW
from bmhs_fast._strategy import suitability

MANY = bf.generate("many-conflicts", 300, seed=1)


@pytest.mark.parametrize("batch", BATCHES)
def test_values_bounds_and_verdicts(batch, monkeypatch):
    cancel_opening(monkeypatch, "branch and bound")
    monkeypatch.setattr(prover, "_SMALL_TABLEAU", 0)
    if batch % 2:
        monkeypatch.setattr(suitability, "SOME_CONFLICTS", 0.01)
        monkeypatch.setattr(suitability, "MANY_CONFLICTS", 0.01)
    for seed in range(25 * batch, 25 * batch + 25):
        problem, best = random_graph(seed)
        if best is None:
            with pytest.raises(bf.Infeasible):
                bf.solve(**problem)
            continue
        for method in ("auto", "exact"):
            result = bf.solve(**problem, method=method, seed=1)
            assert result.optimal and result.value == best
        walked = bf.solve(**problem, method="bmhs+", seed=1, iterations=200_000, target=best)
        assert walked.value == best <= walked.bound


@pytest.mark.parametrize("batch", BATCHES)
def test_the_method_of_multipliers_gives_true_bounds(batch):
    for run, best in graph_runs(batch):
        for work in (0, 10**5) if best >= 0 else ():
            assert Relaxation.at(run.problem, Multipliers(run.problem, run.watch).run(work)).bound >= best


@pytest.mark.parametrize("kind", ["conflicts", "requirements"])
def test_its_bound_is_near_the_linear_relaxations(kind):
    instance = bf.generate(kind, 2500, seed=1, constraints=2500)
    rows = np.zeros((2500, 2500))
    rows[np.arange(2500)[:, None], instance.rules[0].pairs] = 1, 1 if kind == "conflicts" else -1
    limits = [instance.capacity] + [kind == "conflicts"] * 2500
    relaxed = -linprog(-instance.values, np.vstack([instance.weights, rows]), limits, bounds=(0, 1)).fun
    result = bf.solve(instance, method="bmhs+", iterations=0)
    assert 0.99 * relaxed < result.value <= result.bound < 1.001 * relaxed


@pytest.mark.parametrize("batch", BATCHES)
def test_the_first_selection_keeps_upper_limits(batch):
    for run, _ in graph_runs(batch):
        model = run.problem
        if (model.low == NO_LOW).all() and (model.high >= 0).all():
            assert model.fits(first_selection(model, relax(run))[0])


@pytest.mark.parametrize("kind", ["conflicts", "requirements"])
def test_large_sparse_problems_end_within_one_percent(kind):
    assert bf.solve(bf.generate(kind, 50_000, seed=1, constraints=50_000), iterations=0).gap < 0.01


@pytest.mark.parametrize("method", ["auto", "exact", "bmhs+"])
@pytest.mark.parametrize("quantity", [None, 3])
def test_the_bound_is_no_worse_than_without_rules(method, quantity):
    options = {"method": method, "iterations": 2000, "seed": 1}
    instance = bf.generate("many-conflicts", 400, seed=2, constraints=700).replace(quantity=quantity)
    assert bf.solve(instance, **options).bound <= bf.solve(instance.replace(rules=[]), **options).bound


def test_it_is_never_behind_a_greedy_choice_of_whole_chains():
    values, weights = np.random.default_rng(1).integers(1, 100, (2, 2000))
    later, capacity = np.flatnonzero(np.arange(800) % 25), int(weights.sum()) // 3
    firsts, greedy, room = np.setdiff1d(np.arange(2000), later), 0, capacity
    chains = zip(np.add.reduceat(values, firsts), np.add.reduceat(weights, firsts), strict=True)
    for value, weight in sorted(chains, key=lambda chain: chain[1] / chain[0]):
        if weight <= room:
            greedy, room = greedy + value, room - weight
    rules = [bf.Requires(np.column_stack([later, later - 1]))]
    assert bf.solve(values, weights, capacity, rules=rules, iterations=0).value >= greedy


def test_a_long_cycle_is_one_item():
    ring, values = np.arange(5000), np.arange(5003) % 7 + 1
    rules = [bf.Requires(np.column_stack([ring, np.roll(ring, 1)]))]
    for capacity, best in ((4999, values[5000:].sum()), (5001, values[:5000].sum() + values[5000:].max())):
        result = bf.solve(values, np.ones(5003, int), capacity, rules=rules)
        assert result.optimal and result.value == best


def test_a_chain_too_long_to_list_is_still_solved():
    values, weights = np.random.default_rng(1).integers(1, 100, (2, 4000))
    later, capacity = np.arange(1, 4000), int(weights.sum()) // 2
    result = bf.solve(values, weights, capacity, rules=[bf.Requires(np.column_stack([later, later - 1]))])
    assert result.value == values[np.cumsum(weights) <= capacity].sum()


@pytest.mark.parametrize("groups", [False, True])
@pytest.mark.parametrize("method", ["auto", "exact", "bmhs+"])
def test_thirteen_odd_numbers_have_no_even_sum(groups, method):
    sizes = 2 * (np.arange(52) % 20) + 3
    count = bf.Groups(np.arange(52) % 13, exactly=1) if groups else bf.Count(exactly=13)
    rules = [count, bf.Total(sizes, exactly=268)]
    with pytest.raises(bf.Infeasible) as caught:
        bf.solve(sizes, rules=[*rules, bf.Exclude([0])], method=method, iterations=10)
    assert list(caught.value.rules) == rules


@pytest.mark.parametrize("spelling", ["a row for each pair", "a row for each item"])
def test_conflicts_as_rows_of_weights_are_proven_like_the_rule(spelling):
    draw = np.random.default_rng(1)
    values, weights = draw.integers(1, 100, (2, 150))
    graph = np.triu(draw.random((150, 150)) < 0.6, 1)
    pairs, graph = np.argwhere(graph), graph | graph.T
    if spelling == "a row for each pair":
        rows, limits = np.zeros((len(pairs), 150), int), [7] * len(pairs)
        rows[np.arange(len(pairs))[:, None], pairs] = 3, 5
    else:
        rows, limits = graph + np.diag(graph.sum(axis=1)), graph.sum(axis=1)
    spelled = bf.solve(values, np.vstack([weights, rows]), [900, *limits])
    assert spelled.optimal and spelled.value == bf.solve(values, weights, 900, rules=[bf.Conflicts(pairs)]).value


def test_items_that_share_what_they_require():
    draw = np.random.default_rng(1)
    needs, values, weights = draw.random((16, 60)) < 0.15, draw.integers(1, 100, 16), draw.integers(1, 100, 60)
    x = np.arange(2**16)[:, None] >> np.arange(16) & 1
    best = (x @ values)[(x @ needs > 0) @ weights <= 2000].max()
    rules = [bf.Requires(np.argwhere(needs) + np.array([0, 16]))]
    result = bf.solve(
        np.pad(values, (0, 60)), np.pad(weights, (16, 0)), 2000, rules=rules, method="bmhs+", seed=1, iterations=5000
    )
    assert result.value == best


@pytest.mark.parametrize("scale", [1, 10**12 + 1])
def test_demands_with_values_of_both_signs(scale):
    draw = np.random.default_rng(1)
    weights, amounts = draw.integers(1, 1000, (2, 3, 70))
    rules = [bf.Total(row * scale, at_least=int(row.sum()) // 3 * scale) for row in amounts]
    instance = bf.Instance(draw.integers(-400, 500, 70), weights, weights.sum(axis=1) // 4, rules=rules)
    best = bf.solve(instance, method="exact")
    assert best.optimal
    assert bf.solve(instance, method="bmhs+", seed=1, iterations=500_000, target=best.value).value == best.value


@pytest.mark.parametrize(
    "further", [[], [bf.Count(at_least=5)], [bf.Groups(np.arange(300) // 5, at_most=2), bf.Count(exactly=20)]]
)
def test_walks_are_alike_on_every_path_and_with_any_workers(further, on_every_path):
    instance = MANY.replace(rules=[*MANY.rules, *further])
    options = {"method": "bmhs+", "seed": 1, "iterations": 30_000}
    first, *others = on_every_path(lambda: bf.solve(instance, **options))
    assert len(first.history) > 1 and all(one == first for one in [*others, bf.solve(instance, workers=2, **options)])
