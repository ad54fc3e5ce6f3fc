"""The proof for one constraint, and each of its parts by itself, against a plain dynamic programme."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import check_instance, grouped, new_run, table_optimum

import bmhs_fast as bf
from bmhs_fast._one_constraint import prover
from bmhs_fast._one_constraint.expanding_core import ExpandingCore
from bmhs_fast._one_constraint.programme import Programme
from bmhs_fast._one_constraint.sweep import Sweep
from bmhs_fast.datasets import KINDS

SINGLE = [kind for kind in KINDS if kind != "chu-beasley"]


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
        for name, number in (("first_work", 30), ("head_start", 50), ("first_width", 4)):
            patch.setattr(prover.TUNING, name, number)
        for steps in (0, 3, 40, 200, None):
            result = bf.solve(instance, method=bf.Exact(), iterations=steps)
            check_instance(result, instance, optimum)
    assert result.optimal


@given(medium(), st.sampled_from([2, 50, 10**9]))
def test_a_sweep_of_any_width_is_truthful(instance, width):
    problem = instance.formulation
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


@st.composite
def correlated(draw):
    """Values near a line or a curve in the weights, which may be alike: where the number of items matters."""
    rng, n = np.random.default_rng(draw(st.integers(0, 10**6))), draw(st.sampled_from([40, 150, 700]))
    lightest, spread = draw(st.sampled_from([1, 1, 300, 20_000])), draw(st.sampled_from([30, 400, 3000]))
    weights = rng.integers(lightest, lightest + spread, n)
    slope, power = draw(st.sampled_from([0, 1, 1, 3])), draw(st.sampled_from([1, 1, 0.8]))
    noise = rng.integers(0, draw(st.sampled_from([1, 4, 30, 500])), n) * draw(st.sampled_from([1, 7]))
    values = (slope * weights**power).astype(np.int64) + draw(st.integers(-spread // 4, spread)) + noise
    return bf.Instance(values.clip(1), weights, int(weights.sum() * draw(st.floats(0.05, 0.9))))


@given(correlated())
def test_the_helpers_agree_with_the_core_alone(instance):
    problem, watch = instance.formulation, new_run(instance).watch
    if problem.n:
        arguments = problem.values, problem.weights[0], int(problem.capacity[0]), 1, 1 << 28, watch
        alone, helped = ExpandingCore(*arguments), ExpandingCore(*arguments)
        Programme(alone, 1, first_work=10**12).run(10**7, 10**9)
        programme = Programme(helped, 1, first_work=30)
        while not helped.done and helped.work < 10**7:
            programme.run(50 + helped.work // 3, 10**9)
            assert helped.bound >= alone.value and helped.value <= alone.bound
        assert problem.fits(helped.selection) and problem.values @ helped.selection == helped.value


def test_settled_items_beside_a_long_search():
    instance = bf.generate("circle", 3000, data_range=10_000)
    values, weights = np.append([0, 5, 9], 6 * instance.values), np.append([1, 0, 10**7], instance.weights)
    result = bf.solve(values, weights, instance.capacity)
    assert result.optimal and result.value == 6 * bf.solve(instance, method=bf.Exact()).value + 5


def test_a_large_circle_is_proven_by_default():
    assert bf.solve(bf.generate("circle", 10_000, data_range=10_000)).optimal


def test_long_histories_survive_garbage_collection(monkeypatch):
    monkeypatch.setattr(prover.TUNING, "first_work", 10**12)
    monkeypatch.setattr(prover.TUNING, "most_swept", 0)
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
    assert carried_on.value >= result.value and (carried_on.optimal or carried_on.iterations == 50_000)
    check_instance(carried_on, instance, optimum)
