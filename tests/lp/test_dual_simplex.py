"""The sparse dual simplex method against SciPy's linprog."""

import itertools
import math

import numpy as np
import pytest
from graphs import BATCHES
from models import model_of, selections, simplified_models, watch
from scipy.optimize import linprog

from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._lp.dual_simplex import DualSimplex
from bmhs_fast._lp.linear_programme import LinearProgramme
from bmhs_fast._model.domain import Domain
from bmhs_fast._model.model import NO_HIGH, NO_LOW

ENOUGH = 10**10


def planted(draw, rows, values, upper, equations=0.0):
    sums = rows @ (draw.integers(0, upper + 1) * (draw.random(len(upper)) < 0.5))
    is_equation = draw.random(len(rows)) < equations
    return model_of(values, upper, rows, np.where(is_equation, sums, NO_LOW), sums)


def signed(draw):
    rows = draw.integers(-9, 20, (60, 150)) * (draw.random((60, 150)) < 0.08)
    return planted(draw, rows, draw.integers(-20, 50, 150), draw.choice([1, 3, 100], 150), 0.3)


def degenerate(draw):
    """Equal values, and equations that depend on each other."""
    rows = (draw.random((40, 200)) < 0.05).astype(int)
    return planted(
        draw, np.vstack([rows, rows[:10] + rows[10:20], rows[:5]]), np.ones(200, int), np.ones(200, int), 0.7
    )


def matching(draw):
    """So wide that it starts from a core of the columns."""
    rows = np.vstack([np.kron(np.eye(60, dtype=int), np.ones(60, int)), np.tile(np.eye(60, dtype=int), 60)])
    return model_of(-draw.integers(1, 30, 3600) - np.arange(3600) % 60, np.ones(3600, int), rows, [1] * 120, [1] * 120)


def pairs(draw):
    """So many that they enter only when they are violated."""
    rows = np.zeros((1500, 150), int)
    for row in rows:
        row[draw.choice(150, 2, replace=False)] = 1, draw.choice([1, 1, 1, -1])
    return model_of(draw.integers(-5, 50, 150), np.ones(150, int), rows, [NO_LOW] * 1500, rows.min(axis=1) + 1)


def cover(draw):
    rows = (draw.random((150, 600)) < 0.03).astype(int)
    return model_of(-draw.integers(1, 100, 600), np.ones(600, int), rows, [1] * 150, [NO_HIGH] * 150)


def dense(draw):
    rows = draw.integers(1, 1000, (30, 300))
    return planted(draw, rows, rows.mean(axis=0).astype(int) + draw.integers(0, 500, 300), np.ones(300, int))


SHAPES = [signed, degenerate, matching, pairs, cover, dense]


def reference(model, low=None):
    """-inf if nothing fits."""
    rows = model.dense()
    rows = np.vstack([rows[model.high < NO_HIGH], -rows[model.low > NO_LOW]])
    limits = np.append(model.high[model.high < NO_HIGH], -model.low[model.low > NO_LOW])
    bounds = np.column_stack([0 * model.upper if low is None else low, model.upper])
    found = linprog(-model.values, rows, limits, bounds=bounds)
    assert found.status in (0, 2)
    return -found.fun if found.status == 0 else -math.inf


def solved(model):
    lp = LinearProgramme(Domain(model), watch())
    assert lp.optimise(ENOUGH)
    lp.sharpen()
    assert lp.optimise(ENOUGH)
    return lp


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("seed", range(3))
def test_the_optimum_is_linprogs(shape, seed):
    model = shape(np.random.default_rng(seed))
    lp, expected = solved(model), reference(model)
    assert lp.bound == pytest.approx(expected, abs=1e-5) and lp.value == pytest.approx(expected, abs=1e-5)
    sums = model.dense() @ lp.solution
    assert (sums >= model.low - 1e-4).all() and (sums <= model.high + 1e-4).all()
    assert Relaxation.at(model, lp.duals).bound + model.floor == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("shape", [signed, degenerate, cover])
@pytest.mark.parametrize("seed", range(3))
def test_badly_scaled_rows_and_values(shape, seed):
    draw = np.random.default_rng(seed)
    model = shape(draw)
    scales = 10 ** draw.integers(0, 13, model.m)
    low, high = (np.where(abs(side) < NO_HIGH, side * scales, side) for side in (model.low, model.high))
    scaled = model_of(model.values * 10**12, model.upper, model.dense() * scales[:, None], low, high)
    assert solved(scaled).bound / 10**12 == pytest.approx(reference(model), abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_badly_scaled_columns(seed):
    draw = np.random.default_rng(seed)
    model = signed(draw)
    scales = 10 ** draw.integers(0, 7, model.n)
    low, high = (np.where(abs(side) < NO_HIGH, side * 10**6, side) for side in (model.low, model.high))
    scaled = model_of(model.values * scales, model.upper * 10**6 // scales, model.dense() * scales, low, high)
    assert solved(scaled).bound / 10**6 == pytest.approx(reference(model), abs=1e-4)


@pytest.mark.parametrize("shape", SHAPES)
def test_warm_starts_after_new_bounds_and_dropped_rows(shape):
    draw = np.random.default_rng(7)
    model = shape(draw)
    lp = solved(model)
    cold = lp.pivots
    low, high = lp.domain.bounds
    lp.narrow_the_core()
    for step in range(8):
        low[:], high[:] = 0, model.upper  # only the relaxation reads them here
        for j in draw.choice(np.flatnonzero(lp.solution > 0), 2):
            high[j] = 0
        low[draw.choice(np.flatnonzero(high))] = 1
        if step % 2:
            lp.drop_slack_rows(0)
        assert lp.optimise(ENOUGH)
        assert lp.bound == pytest.approx(reference(model.replace(upper=high), low), abs=1e-5)
    assert lp.pivots - cold < 8 * cold * 0.7


@pytest.mark.parametrize("shape", SHAPES)
def test_the_bound_is_true_at_every_pause(shape):
    model = shape(np.random.default_rng(0))
    lp, expected, pauses = LinearProgramme(Domain(model), watch()), reference(model), 0
    while not lp.optimise(300):
        assert expected - 1e-9 <= lp.bound < math.inf
        pauses += 1
    assert pauses > 3 and lp.bound == pytest.approx(expected, rel=1e-4)


def test_rows_that_contradict_each_other_are_refuted():
    model = model_of(
        [1, 1, 1], [9, 9, 9], [[1, 1, 0], [0, 1, 1], [1, 0, 1], [1, 1, 1]], [4, 4, 4, NO_LOW], [NO_HIGH] * 3 + [5]
    )
    assert solved(model).bound == -math.inf


@pytest.mark.parametrize("batch", BATCHES)
def test_no_selection_beats_the_bound_whatever_the_magnitudes(batch):
    for model in simplified_models(batch, 100):
        values = (selections(model) @ model.values).tolist()
        assert solved(model).bound >= max(values, default=-math.inf)


@pytest.mark.parametrize("seed", range(5))
def test_rows_and_columns_come_and_go(seed):
    draw = np.random.default_rng(seed)
    matrix = draw.uniform(-1, 1, (60, 90)) * (draw.random((60, 90)) < 0.2)
    costs, limits = draw.uniform(-1, 0.5, 90), draw.uniform(0.1, 1, 60)
    simplex, variables = DualSimplex(watch()), []  # each is a column's number, or a row's negated less one
    new_columns, new_rows = iter(range(90)), iter(range(60))
    for _ in range(10):
        for j in itertools.islice(new_columns, 9):
            entries = matrix[[~one for one in variables if one < 0], j]
            simplex.append_column(costs[j], 0, 2, np.flatnonzero(entries), entries[entries != 0])
            variables.append(j)
        for r in itertools.islice(new_rows, 6):
            places = [at for at, j in enumerate(variables) if j >= 0 and matrix[r, j]]
            simplex.append_row(-1000, limits[r], places, [matrix[r, variables[at]] for at in places])
            variables.append(~r)
        for _ in range(2):
            rows, columns = [~one for one in variables if one < 0], [one for one in variables if one >= 0]
            expected = linprog(costs[columns], matrix[np.ix_(rows, columns)], limits[rows], bounds=(0, 2)).fun
            assert simplex.minimise()[np.array(variables) >= 0] @ costs[columns] == pytest.approx(expected, abs=1e-7)
            going = draw.choice(len(variables), 2, replace=False)
            simplex.delete(going)
            variables = np.delete(variables, going).tolist()
