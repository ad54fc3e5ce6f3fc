"""The exact methods, and each of their parts by itself, against a plain dynamic programme."""

import math
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import brute_force, check, problems, sparse, table_optimum

import bmhs_fast as bf
from bmhs_fast import _budget, _single
from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._lp.prices import relax
from bmhs_fast._run import Run
from bmhs_fast._several import MiddleProver, TreeProver
from bmhs_fast._sweep import Sweep
from bmhs_fast.datasets import KINDS

SINGLE = [kind for kind in KINDS if kind != "chu-beasley"]


def new_run(instance, **options):
    unset = dict.fromkeys(["iterations", "time_limit", "target", "workers", "initial", "callback"])
    fixed = {"started": time.perf_counter(), "method": "exact", "seed": 0, "progress": False}
    return Run(instance, instance._problem, **fixed, **unset | options)


def check_instance(result, instance, optimum):
    check(result, instance.values.tolist(), [row.tolist() for row in instance.rows], instance.capacities, optimum)


def grouped(n, capacity, groups, seed, noise=30):
    """Items near a half, a quarter, ... of the capacity, and some tiny ones, after Jooken and others."""
    rng = np.random.default_rng(seed)
    level = rng.integers(1, groups + 2, n)
    size = np.where(level > groups, 0, (capacity >> level) + capacity // 1000)
    return bf.Instance(size + rng.integers(1, noise, n), size + rng.integers(1, noise, n), capacity)


@st.composite
def medium(draw):
    n, seed = draw(st.integers(20, 250)), draw(st.integers(0, 10**6))
    kind = draw(st.sampled_from([kind for kind in SINGLE if kind != "similar-weights"] + ["grouped"] * 4))
    if kind == "grouped":
        return grouped(n, 30_000, draw(st.integers(2, 8)), seed)
    return bf.generate(kind, n, seed=seed, tightness=draw(st.floats(0.02, 0.95)), data_range=draw(st.integers(10, 600)))


@given(medium(), st.sampled_from([1, 2**40 + 1]))
def test_one_constraint_with_every_helper_at_work(instance, factor):
    optimum = table_optimum(instance.values, instance.weights, instance.capacity) * factor
    instance = bf.Instance(
        instance.values * factor, instance.weights * factor, instance.capacity * factor + factor // 2
    )
    assert bf.solve(instance).value == optimum
    with pytest.MonkeyPatch.context() as patch:
        for name, early in {
            "_FIRST_WORK": 30 - instance.n // 4,
            "_COUNTING_WORK": 0,
            "_HEAD_START": 50,
            "_FIRST_WIDTH": 4,
        }.items():
            patch.setattr(_single, name, early)
        for steps in (0, 3, 40, 200, None):
            result = bf.solve(instance, method=bf.Exact(), iterations=steps)
            check_instance(result, instance, optimum)
    assert result.optimal


@given(medium(), st.sampled_from([2, 50, 10**9]))
def test_a_sweep_of_any_width_is_truthful(instance, width):
    problem = instance._problem
    if problem.n:
        optimum = table_optimum(problem.values, problem.weights, problem.capacity)
        sweep = Sweep(problem, width, 1 << 30, new_run(instance).watch)
        while not sweep.done:
            sweep.run(0, 5000, 10**9)
            assert sweep.value <= optimum <= sweep.bound
        assert problem.fits(sweep.selection) and problem.values @ sweep.selection == sweep.value
        assert width < 10**9 or sweep.bound == sweep.value


@pytest.mark.parametrize("kind", SINGLE)
def test_the_standard_classes_are_proven(kind):
    small, large = bf.generate(kind, 60, seed=1, tightness=0.1), bf.generate(kind, 3000, seed=1, data_range=10_000)
    assert bf.solve(small).value == table_optimum(small.values, small.weights, small.capacity)
    assert bf.solve(large).optimal


def test_long_histories_survive_garbage_collection(monkeypatch):
    monkeypatch.setattr(_single, "_FIRST_WORK", 10**12)
    monkeypatch.setattr(_single, "_MOST_SWEPT", 0)
    instance = bf.generate("multiple-strongly-correlated", 700, data_range=3000, tightness=0.3)
    result = bf.solve(instance, method=bf.Exact())
    assert result.optimal and result.iterations > 200
    check_instance(result, instance, table_optimum(instance.values, instance.weights, instance.capacity))


def test_a_million_items():
    result = bf.solve(instance := bf.generate("uncorrelated", 10**6, data_range=10**6))
    order = np.argsort(-instance.values / instance.weights)
    relaxed = np.interp(instance.capacity, instance.weights[order].cumsum(), instance.values[order].cumsum())
    assert result.optimal and relaxed - 1000 < result.value <= relaxed


@pytest.mark.parametrize("limit", [1 << 10, 1 << 16])
def test_at_the_memory_limit_the_answer_is_still_true(limit):
    instance = grouped(150, 10**6, 6, seed=2, noise=300)
    optimum = table_optimum(instance.values, instance.weights, instance.capacity)
    result = bf.solve(instance, method=bf.Exact(memory_limit=limit))
    assert result.stop_reason == "memory_limit" and not result.optimal
    check_instance(result, instance, optimum)
    carried_on = bf.solve(instance, method=bf.Auto(memory_limit=limit), iterations=50_000, time_limit=60)
    assert carried_on.value >= result.value and carried_on.iterations == 50_000
    check_instance(carried_on, instance, optimum)


@given(problems(most_items=12, constraints=(1, 2, 3, 5, 35)), st.floats(0, 3))
def test_branch_and_bound_and_halves_by_themselves(problem, roughness):
    instance, optimum = bf.Instance(*problem), brute_force(*problem)
    if not instance._problem.n:
        return
    run, other = new_run(instance), new_run(instance)
    relaxation = Relaxation.at(run.problem, relax(new_run(instance)).prices * roughness)
    assert relaxation.whole_bound(run.problem) + run.problem.offset >= optimum / run.problem.unit
    run.budget.counts_steps = True
    for prover in (TreeProver(run, 1 << 30, relaxation), MiddleProver(other, 1 << 30)):
        while not prover.done:
            prover.advance(30)
            check(prover.run.result(stops_at_proof=True), *problem, optimum)
    assert run.proven and other.proven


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


def test_no_outside_solver_is_asked(monkeypatch):
    """HiGHS calls a wrong answer optimal on about one in 200 small sparse problems."""
    monkeypatch.setitem(sys.modules, "scipy.optimize", None)
    monkeypatch.setattr(subprocess, "Popen", None)
    assert bf.solve(sparse(70, 40, seed=1), time_limit=math.inf).optimal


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


def test_the_work_limit_holds_for_few_items_too(monkeypatch):
    monkeypatch.setattr(_budget, "SECOND", 2 * 10**6)
    result = bf.solve(bf.generate("chu-beasley", 32, constraints=300))
    assert result.stop_reason == "work_limit" and result.value > 0


def test_auto_stops_by_itself_and_repeats(monkeypatch):
    monkeypatch.setattr(_budget, "SECOND", 2 * 10**6)
    for instance in (bf.generate("chu-beasley", 200, constraints=10), grouped(900, 10**10, 12, seed=1, noise=300)):
        result = bf.solve(instance)
        assert result.stop_reason == "work_limit" and not result.optimal and result.gap < 0.01
        assert bf.solve(instance, workers=2) == result
