"""The proof by matching, by itself, against brute force and against branch and bound."""

import numpy as np
import pytest
from engines import advance
from general import all_selections, random_problem
from hypothesis import given
from oracles import brute_force, check, new_run, problems

import bmhs_fast as bf
from bmhs_fast._any_constraints.prover import TreeProver
from bmhs_fast._call.checking import result_of
from bmhs_fast._few_constraints import prover
from bmhs_fast._formulation.encoding import encode
from bmhs_fast._lp.duals import relax
from bmhs_fast._model.model import Model
from bmhs_fast._model.restriction import restricted
from bmhs_fast._run.state import Run, Settings


def model_run(instance, workers=1):
    """A run on the simplified model, with a first selection that branch and bound came across."""
    if instance.is_plain:
        model = Model.packing(instance.formulation.values, instance.formulation.weights, instance.formulation.capacity)
    else:
        part, _ = restricted(encode(instance).problem)
        if part is None or not part.model.n:
            return None
        model = part.model
    run = Run(model, instance.formulation.units, Settings(bf.Exact(), workers=workers))
    tree = TreeProver(run, 1 << 30, None)
    while run.value < 0 and not tree.done:
        advance(tree, 1)
    run.bound = model.most
    return run


def match(run, memory=1 << 30):
    engine, bounds = prover.MatchingProver(run, memory, relax(run)), []
    for _ in range(100_000):
        if engine.done or (engine.prepared_at and engine.left is None):
            break
        advance(engine, 20_000)
        bounds.append(run.bound)
    return bounds


@given(problems(most_items=12, constraints=(2, 3, 5, 9, 20)))
def test_against_brute_force_with_every_kind_of_number(problem):
    instance = bf.Instance(*problem)
    if instance.formulation.n:
        run = new_run(instance)
        match(run)
        assert run.proven
        check(result_of(run, instance), *problem, brute_force(*problem))


def test_groups_quantities_and_equalities_against_branch_and_bound():
    proven = 0
    for seed in range(1000, 2500):
        problem = random_problem(seed)
        if "knapsacks" in problem or (instance := bf.Instance(**problem)).is_plain:
            continue
        run, other = model_run(instance), model_run(instance)
        if run is not None and run.value >= 0:
            tree, bounds = TreeProver(other, 1 << 30, None), match(run)
            while not tree.done:
                advance(tree, 10**6)
            assert run.problem.fits(run.x) and run.value == run.problem.value_of(run.x)
            assert min([run.bound, *bounds]) >= other.value and (not run.proven or run.value == other.value)
            assert seed % 20 or all_selections(problem)
            proven += run.proven and bool(bounds)
    assert proven > 30


@pytest.mark.parametrize(
    ("kind", "n", "m", "data_range"),
    [
        ("chu-beasley", 60, 2, 1000),
        ("chu-beasley", 55, 5, 1000),
        ("chu-beasley", 50, 4, 10**14),
        ("chu-beasley", 45, 6, 6),
        ("chu-beasley", 40, 10, 1000),
        ("chu-beasley", 32, 22, 1000),
        ("one-of-each", 120, 3, 1000),
    ],
)
@pytest.mark.parametrize("seed", range(4))
def test_larger_problems_against_branch_and_bound(kind, n, m, data_range, seed, monkeypatch):
    monkeypatch.setattr(prover, "_FIRST_PASS", 3000)  # so that there are passes with a reserve
    instance = bf.generate(kind, n, constraints=m, seed=seed, data_range=data_range)
    run, other = model_run(instance), model_run(instance)
    tree, bounds = TreeProver(other, 1 << 30, None), match(run, memory=[1 << 30, 20_000][seed % 2])
    while not tree.done:
        advance(tree, 10**6)
    assert run.proven and run.value == other.value <= min(bounds) and run.problem.fits(run.x)


def test_neither_the_processor_nor_the_workers_change_the_result(on_every_path):
    instance = bf.generate("chu-beasley", 150, constraints=6, seed=2)
    results = [*on_every_path(lambda: bf.solve(instance)), bf.solve(instance, workers=3)]
    assert results[0].optimal and all(result == results[0] for result in results)


@pytest.mark.parametrize(("items", "constraints"), [(50, 12), (40, 25)])
def test_points_of_16_and_32_lanes_are_matched_alike_on_every_path(items, constraints, on_every_path):
    instance = bf.generate("chu-beasley", items, constraints=constraints, seed=2)
    first, *others = on_every_path(lambda: bf.solve(instance, method="exact"))
    assert first.optimal and all(result == first for result in others)


def test_lists_too_long_for_their_plan_are_made_shorter(monkeypatch):
    instance = bf.generate("chu-beasley", 50, constraints=4, seed=1)
    expected, count = bf.solve(instance).value, prover.count_sets
    monkeypatch.setattr(prover, "count_sets", lambda *arguments: count(*arguments) * np.array([[0.001], [1]]))
    run = new_run(instance)
    match(run)
    assert run.proven and run.value == expected
