"""The proofs for several constraints, against plainer solvers."""

import numpy as np
import pytest
from engines import advance
from hypothesis import given
from hypothesis import strategies as st
from oracles import brute_force, check, new_run, problems, sparse, table_optimum

import bmhs_fast as bf
from bmhs_fast._any_constraints.prover import TreeProver
from bmhs_fast._call.checking import result_of
from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._lp.duals import relax


@given(problems(most_items=12, constraints=(1, 2, 3, 5, 35)), st.floats(0, 3))
def test_branch_and_bound_by_itself(problem, roughness):
    instance, optimum = bf.Instance(*problem), brute_force(*problem)
    if not instance.formulation.n:
        return
    run = new_run(instance)
    relaxation = Relaxation.at(run.problem, relax(new_run(instance)).duals * roughness)
    assert relaxation.whole_bound(run.problem) + run.units.offset >= optimum / run.units.unit
    prover = TreeProver(run, 1 << 30, relaxation)
    while not prover.done:
        advance(prover, 30)
        check(result_of(run, instance), *problem, optimum)
    assert run.proven


@pytest.mark.parametrize("seed", range(12))
def test_several_constraints_against_the_table(seed):
    instance = bf.generate("chu-beasley", 70 + seed, constraints=2, seed=seed, data_range=20, tightness=0.3)
    for method in ("auto", "exact"):
        result = bf.solve(instance, method=method)
        assert result.optimal and result.value == table_optimum(instance.values, instance.weights, instance.capacity)


@pytest.mark.parametrize("m", [1, 2, 5])
@pytest.mark.parametrize("top", [100, 2**55])
def test_thirty_items_are_always_proven(m, top):
    """Subset sums in several dimensions, where the linear bound is useless; one selection fills every row."""
    rng = np.random.default_rng(m)
    weights = rng.integers(1, top, (m, 30))
    capacity = weights @ (rng.random(30) < 0.5)
    result = bf.solve(weights.sum(axis=0), weights, capacity)
    assert result.optimal and result.value == capacity.sum()
    assert bf.solve(2**57 + rng.integers(0, 9, 30), weights, capacity).optimal


@pytest.mark.parametrize("seed", range(10))
def test_many_copies_of_few_items(seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(5, 40, (2, 5))[:, rng.integers(0, 5, 52)]
    capacity = weights.sum(axis=1) // 2
    result = bf.solve(np.full(52, 7), weights, capacity)
    assert result.optimal and result.value == table_optimum(np.full(52, 7), weights, capacity)


@pytest.mark.parametrize("seed", range(30))
def test_sparse_problems_with_copies_against_cp_sat(seed):
    cp_model = pytest.importorskip("ortools.sat.python.cp_model")
    kinds = sparse(25, 15, seed)
    which = np.random.default_rng(seed).integers(0, 25, 60)
    instance = bf.Instance(kinds.values[which], kinds.weights[:, which], kinds.capacity)
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_bool_var("") for _ in which]
    for row, capacity in zip(instance.rows, instance.capacities, strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(x, row.tolist()) <= capacity)
    model.maximize(cp_model.LinearExpr.weighted_sum(x, instance.values.tolist()))
    solver.parameters.catch_sigint_signal = False
    assert solver.solve(model) == cp_model.OPTIMAL
    result = bf.solve(instance, method="exact")
    assert result.optimal and result.value == solver.objective_value


@pytest.mark.parametrize("seed", range(40))
def test_the_small_tree_agrees_with_the_one_that_solves_linear_programmes(seed):
    rng = np.random.default_rng(seed)
    m, scale = int(rng.integers(2, 17 if seed % 2 else 4)), int(rng.choice([1, 10**13 + 1]))
    weights = rng.integers(0, 1000, (m, int(rng.integers(13, 25 if seed % 2 else 65))))
    values = rng.integers(1, 1000, weights.shape[1]) * scale + rng.integers(0, 3, weights.shape[1])
    instance = bf.Instance(
        values, weights * scale, (weights.sum(axis=1) * rng.uniform(0.15, 0.9, m)).astype(int) * scale
    )
    run = new_run(instance)
    prover = TreeProver(run, 1 << 30, relax(run))
    while not prover.done:
        advance(prover, 10**6)
    optimum = result_of(run, instance).value
    assert bf.solve(instance).value == optimum
    for steps in (0, 5, 100):
        result = bf.solve(instance, method="exact", iterations=steps)
        assert result.value <= optimum <= result.bound
