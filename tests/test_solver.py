"""The contract of `solve`, which every method keeps."""

import math
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import FLOATS, brute_force, check, problems

import bmhs_fast as bf
from bmhs_fast import reference
from bmhs_fast.methods import METHODS

SEARCHES = [name for name in METHODS if name not in ("auto", "exact")]
HARD = bf.generate("chu-beasley", 150, constraints=20, seed=1)


def solve_every_way(values, rows, capacities, seed):
    weights, capacity = (rows[0], capacities[0]) if len(rows) == 1 else (rows, capacities)
    for method in ("auto", "exact"):
        result = bf.solve(values, weights, capacity, method=method)
        assert result.optimal and result.stop_reason == "optimal"
        yield result
    instance = bf.Instance(values, weights, capacity)
    yield bf.solve(instance)
    yield reference.solve(instance, seed=seed, iterations=20)
    for method in SEARCHES:
        yield bf.solve(instance, method=method, seed=seed, iterations=200)


@given(problems(), st.integers(0, 2**64 - 1))
def test_every_method_against_brute_force(problem, seed):
    optimum = brute_force(*problem)
    for result in solve_every_way(*problem, seed):
        check(result, *problem, optimum)
        assert result.value <= optimum or Fraction(str(result.value)) == optimum


@given(problems(FLOATS), st.integers(0, 100))
def test_every_method_on_arbitrary_floats(problem, seed):
    optimum = brute_force(*problem)
    for result in solve_every_way(*problem, seed):
        check(result, *problem, optimum, tolerance=Fraction(1, 10**9))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("values", "weights", "capacity", "items"),
    [
        ([], [], 5, []),
        ([1, 2], [1, 2], 0, []),
        ([1, 2], [10**30, 2], math.inf, [0, 1]),
        ([1, 2, 3], [0, 2, 2], 2, [0, 2]),
        ([-1, 0, 3, 2], [0, 0, 2, 2], 3, [2]),
        ([9, 2, 3], [10**40, 2, 2], 3, [2]),
        ([1] * 300, [1] * 300, 300, list(range(300))),
        ([2, 2, 3], [0.1, 0.2, 0.3], 0.3, [0, 1]),
        ([2, 2, 2, 5], [1 / 3, 1 / 3, 1 / 3, 0.9], 1.0, [0, 1, 2]),
        ([2**60, 2**60 + 1], [2**60, 2**60], 2**61 - 1, [1]),
    ],
)
def test_edge_cases_are_solved(method, values, weights, capacity, items):
    assert bf.solve(values, weights, capacity, method=method, seed=1, iterations=50_000).items.tolist() == items


@pytest.mark.parametrize("method", SEARCHES)
def test_a_seed_repeats_on_every_cpu_path(method, on_every_path):
    for instance in (bf.load("KP12"), HARD, bf.generate("uncorrelated", 130, data_range=10**12, tightness=0.1)):
        first = bf.solve(instance, method=method, iterations=3000)
        again = on_every_path(lambda: bf.solve(instance, method=method, iterations=3000, seed=first.seed))  # noqa: B023
        assert all(result == first for result in again)


def test_without_a_seed_searches_differ_and_auto_repeats():
    first, second = (bf.solve(bf.load("KP12"), method="bmhs", iterations=500) for _ in range(2))
    assert first.seed != second.seed and first.history != second.history
    assert bf.solve(HARD, iterations=5000) == bf.solve(HARD, iterations=5000)


def test_an_unknown_cpu_path_is_named(monkeypatch):
    monkeypatch.setenv("BMHS_FAST_CPU", "abacus")
    with pytest.raises(ValueError, match=r"BMHS_FAST_CPU.*abacus.*portable"):
        bf.solve(bf.load("KP1"), method="bmhs")


def test_concurrent_calls_do_not_affect_each_other():
    jobs = [(instance, method) for instance in (HARD, bf.load("KP13")) for method in METHODS] * 2

    def job(arguments):
        return bf.solve(arguments[0], method=arguments[1], seed=5, iterations=3000, workers=2)

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(job, jobs)) == list(map(job, jobs))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "tabu"}, "unknown method 'tabu'"),
        ({"method": bf.BMHS}, "method must be"),
        ({"seed": -1}, "seed"),
        ({"seed": 2**64}, "seed"),
        ({"seed": 1.5}, "seed"),
        ({"iterations": -1}, "iterations"),
        ({"iterations": 10**30}, "iterations"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"time_limit": "1"}, "time_limit"),
        ({"target": math.nan}, "target"),
        ({"workers": 0}, "workers"),
        ({"workers": 10**6}, "workers"),
        ({"callback": 3}, "callback"),
        ({"initial": [1, 0]}, "initial must have one entry for each of 1000"),
        ({"initial": [2] * 1000}, "only 0 and 1"),
        ({"initial": [1] * 1000}, "initial is not feasible"),
        ({"method": bf.HS(hms=2**29)}, "hms.*memory"),
        ({"method": bf.BMHSPlus(hms=2**24, memories=1024)}, "hms.*memory"),
        ({"capacity": 4}, "Instance has its own"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bf.solve(bf.load("KP13"), **options)


@pytest.mark.parametrize(
    ("kind", "parameters"),
    [
        (bf.BMHS, {"hms": 0}),
        (bf.BMHS, {"hms": 10**12}),
        (bf.BMHS, {"hms": 2.5}),
        (bf.BMHS, {"hmcr": 1.01}),
        (bf.BMHS, {"hmcr": math.nan}),
        (bf.BMHS, {"par_min": 0.5}),
        (bf.BMHS, {"schedule": "eq1"}),
        (bf.BMHSPlus, {"repair": "yes"}),
        (bf.Exact, {"memory_limit": -1}),
        (bf.NGHS, {"pm": -0.1}),
    ],
)
def test_bad_parameters_are_named(kind, parameters):
    with pytest.raises((ValueError, TypeError), match=next(iter(parameters))):
        kind(**parameters)


def test_the_submodules_are_found_after_a_plain_import():
    script = "import bmhs_fast as bf; bf.plot.bins, bf.study.load_study, bf.reference.solve, bf.reliability.allocate"
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
