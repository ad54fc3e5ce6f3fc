"""Our own dual values against HiGHS's optimum."""

import math

import numpy as np
import pytest
from oracles import sparse
from scipy.optimize import linprog

import bmhs_fast as bf
from bmhs_fast._lp import duals
from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._lp.descent import Descent
from bmhs_fast._lp.simplex import Simplex
from bmhs_fast._model.domain import Domain
from bmhs_fast._model.model import Model
from bmhs_fast._run.watch import Watch


def skewed(n, m):
    rng = np.random.default_rng(2)
    weights = (rng.lognormal(3, 1.5, (m, n)) * 10 ** rng.uniform(0, 6, (m, 1))).astype(np.int64)
    return bf.Instance(
        rng.integers(1, 500, n), weights, (weights.sum(axis=1) * rng.uniform(0.1, 0.9, m)).astype(np.int64)
    )


def ties(n, m):
    weights = np.random.default_rng(3).integers(0, 2, (m, n))
    return bf.Instance(np.ones(n, int), weights, weights.sum(axis=1) // 3)


SHAPES = {
    "dense": bf.generate("chu-beasley", 300, constraints=30),
    "wide": bf.generate("chu-beasley", 20_000, constraints=4, seed=1),
    "tall": bf.generate("chu-beasley", 40, constraints=400),
    "sparse": sparse(1500, 100, seed=1),
    "skewed": skewed(1000, 40),
    "ties": ties(200, 40),
}


def optimum(problem):
    scale = problem.weights.max(axis=1)
    return -linprog(-problem.values, problem.weights / scale[:, None], problem.capacity / scale, bounds=(0, 1)).fun


@pytest.mark.parametrize("instance", SHAPES.values(), ids=SHAPES)
def test_the_bound_is_the_linear_programmes(instance):
    problem = instance.formulation
    assert (
        bf.solve(instance, method="bmhs", iterations=0).bound
        == math.floor(optimum(problem) + 1e-6) + problem.units.offset
    )


@pytest.mark.parametrize("instance", SHAPES.values(), ids=SHAPES)
def test_the_descent_improves_steadily(instance):
    problem = instance.formulation
    bounds = []
    for steps in (1, 10, 40, 400):
        descent = Descent(Model.packing(problem.values, problem.weights, problem.capacity), Watch(math.inf, 2**62))
        bounds.append(Relaxation.at(problem, descent.run(steps, 10**12)).bound)
    assert bounds == sorted(bounds, reverse=True) and 1 - 1e-9 < bounds[-1] / optimum(problem) < 1.005


def test_a_simplex_method_cut_short_gives_a_true_bound():
    problem = SHAPES["dense"].formulation
    bounds = []
    for work in (0, 10_000, 10**9):
        domain = Domain(Model.packing(problem.values, problem.weights, problem.capacity))
        lp = Simplex(domain, np.arange(problem.m, dtype=np.intp), 1 << 30, Watch(math.inf, 2**62))
        bounds.append(Relaxation.at(problem, lp.solve(work)).bound)
    assert bounds[0] > bounds[1] > bounds[2] == pytest.approx(optimum(problem), rel=1e-9)


def test_even_without_time_the_answer_is_fair():
    assert bf.solve(SHAPES["dense"], time_limit=0).value > 0.97 * bf.solve(SHAPES["dense"], iterations=20_000).value


def test_with_little_work_for_duals_the_answer_is_still_good(monkeypatch):
    full = bf.solve(SHAPES["dense"], iterations=20_000)
    monkeypatch.setattr(duals, "_SHARE", 0.0005)
    short = bf.solve(SHAPES["dense"], iterations=20_000)
    assert full.bound < short.bound < 1.003 * full.bound and short.value > 0.997 * full.value
