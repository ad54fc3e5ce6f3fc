"""Plain solvers to test the clever ones against, and problems to test them on."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from hypothesis import strategies as st

import bmhs_fast as bf
from bmhs_fast._run.state import Run, Settings
from bmhs_fast._run.watch import Watch


@lru_cache(maxsize=4096, typed=True)
def exactly(number):
    """A float as the decimal that it prints as."""
    return number if abs(number) == math.inf else Fraction(str(number))


def brute_force(values, rows, capacities):
    """The optimum in exact arithmetic, by listing every feasible selection."""
    capacities = list(map(exactly, capacities))
    selections = [(0, [0] * len(rows))]
    for item, value in enumerate(values):
        value, weights = exactly(value), [exactly(row[item]) for row in rows]
        grown = [(v + value, [a + b for a, b in zip(load, weights, strict=True)]) for v, load in selections]
        selections += [(v, load) for v, load in grown if all(map(lambda a, c: a <= c, load, capacities))]
    return max(value for value, _ in selections)


def table_optimum(values, weights, capacity):
    """The textbook dynamic programme, over a table with one axis for each constraint."""
    weights, capacity = np.atleast_2d(weights), np.atleast_1d(capacity)
    best = np.zeros(capacity + 1, np.int64)
    for value, column in zip(values, weights.T, strict=True):
        if (column <= capacity).all():
            after = tuple(slice(w, None) for w in column)
            before = tuple(slice(c + 1 - w) for c, w in zip(capacity, column, strict=True))
            best[after] = np.maximum(best[after], best[before] + value)
    return int(best.max())


def check(result, values, rows, capacities, optimum, tolerance=0):
    """Everything that any result promises."""
    items = result.items.tolist()
    assert result.x.dtype == bool and len(result.x) == len(values)
    assert items == np.flatnonzero(result.x).tolist()
    value = sum(exactly(values[item]) for item in items)
    assert abs(exactly(result.value) - value) <= tolerance * value
    for row, capacity, reported in zip(rows, capacities, np.atleast_1d(result.weight).tolist(), strict=True):
        load = sum(exactly(row[item]) for item in items)
        assert load <= exactly(capacity) * (1 + tolerance)
        assert abs(exactly(reported) - load) <= tolerance * load
    assert exactly(result.bound) >= optimum * (1 - tolerance) and result.bound >= result.value
    if result.optimal:
        assert value >= optimum * (1 - tolerance) and result.gap == 0
    found = [step.value for step in result.history]
    assert found == sorted(set(found)) and found[-1] == result.value
    at = [step.iteration for step in result.history]
    assert at == sorted(at) and at[0] >= 0 and at[-1] <= result.iterations


NUMBERS = {
    "ties": st.integers(0, 4),
    "integers": st.integers(0, 1000),
    "huge": st.integers(0, 2**59),
    "nearly equal": st.integers(2**59 - 6, 2**59),
    "mixed sizes": st.integers(0, 9) | st.integers(2**58, 2**59),
    "typed": st.integers(0, 300).map(lambda cents: cents / 100),
    "Decimal": st.decimals(0, 10, places=3),
    "Fraction": st.fractions(0, 3, max_denominator=7),
}
FLOATS = st.floats(0, 1) | st.floats(0, 1e200) | st.sampled_from([1 / 3, 2 / 3, 0.1, 1 / 7])


@st.composite
def problems(draw, numbers=None, most_items=10, constraints=(1, 1, 1, 2, 3, 5, 35)):
    """Values, rows of weights and capacities, with every edge that the number rules name."""
    n, m = draw(st.integers(0, most_items)), draw(st.sampled_from(constraints))
    rng = draw(st.randoms(use_true_random=True))

    def column():
        kind = numbers if numbers is not None else draw(st.sampled_from(list(NUMBERS.values())))
        return draw(st.lists(kind, min_size=n, max_size=n))

    rows = [column() for _ in range(min(m, 5))]
    rows += [rng.sample(rng.choice(rows), n) for _ in range(m - len(rows))]
    values = list(rows[0]) if rng.random() < 0.2 else [-v if rng.random() < 0.1 else v for v in column()]
    if n > 3 and rng.random() < 0.3:
        for numbers_of_items in (values, *rows):
            numbers_of_items[1:3] = [numbers_of_items[0]] * 2
    capacities = []
    for row in rows:
        share = rng.choice([0.3, 0.5, 0.7]) if m < 10 else 0.85
        some = sum(exactly(weight) for weight in row if rng.random() < share)
        capacity = float(some) if n and isinstance(row[0], float) else int(some) if some == int(some) else some
        capacities.append(rng.choices([capacity, 0, math.inf], [30, 1 / m, 2])[0])
    return values, rows, capacities


def kernel(kind, instance, method, *, seed=0, budget=1000, initial=None):
    """A search kernel by itself, for tests of single operators."""
    return kind(instance.formulation, method, seed, budget, initial, Watch(math.inf, 2**63 - 1))


def roomy(n, seed=0):
    """A problem in which everything but the full selection fits."""
    values = np.random.default_rng(seed).integers(1, 1000, n)
    return bf.Instance(values, np.ones(n, int), n - 1)


def sparse(n, m, seed):
    """Each item has a weight in about four constraints."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 100, (m, n)) * (rng.random((m, n)) < 4 / m)
    return bf.Instance(rng.integers(1, 100, n), weights, weights.sum(axis=1) // 2)


def z_scores(hits, trials, chances):
    chances = np.asarray(chances, float)
    return (hits - trials * chances) / np.sqrt(trials * chances * (1 - chances) + 1e-9)


def new_run(instance):
    return Run(instance.formulation, instance.formulation.units, Settings(bf.Exact()))


def check_instance(result, instance, optimum):
    check(result, instance.values.tolist(), [row.tolist() for row in instance.rows], instance.capacities, optimum)


def grouped(n, capacity, groups, seed, noise=30):
    """Items near a half, a quarter, ... of the capacity, and some tiny ones, after Jooken and others."""
    rng = np.random.default_rng(seed)
    level = rng.integers(1, groups + 2, n)
    size = np.where(level > groups, 0, (capacity >> level) + capacity // 1000)
    return bf.Instance(size + rng.integers(1, noise, n), size + rng.integers(1, noise, n), capacity)
