"""The stand-in against the real OR-Tools."""

import importlib
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.algorithms.python import knapsack_solver as theirs

import bmhs_fast as bf
from bmhs_fast._run import budget
from bmhs_fast.ortools import knapsack_solver as ours
from bmhs_fast.ortools import pywrapknapsack_solver

TYPES = list(theirs.SolverType.__members__)


def use(module, solver_type, profits, weights, capacities, seconds=None):
    solver = module.KnapsackSolver(getattr(module.SolverType, solver_type), "test")
    solver.set_use_reduction(use_reduction=True)
    if seconds is not None:
        solver.set_time_limit(time_limit_seconds=seconds)
    solver.init(profits=profits, weights=weights, capacities=capacities)
    value = solver.solve()
    return value, solver.is_solution_optimal(), [solver.best_solution_contains(item_id=i) for i in range(len(profits))]


def test_the_same_names():
    assert {name: int(member) for name, member in theirs.SolverType.__members__.items()} == ours.SolverType.__members__
    for real, stand_in in ((theirs, ours), (theirs.KnapsackSolver, ours.KnapsackSolver)):
        assert {name for name in dir(real) if not name.startswith("_")} <= set(dir(stand_in))


@given(st.sampled_from(TYPES), st.integers(1, 14), st.integers(1, 4), st.integers(0, 10**6))
def test_the_same_answers(solver_type, n, m, seed):
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 60, (m if "MULTIDIMENSION" in solver_type else 1, n))
    problem = rng.integers(1, 90, n).tolist(), weights.tolist(), (weights.sum(axis=1) // 2 + 1).tolist()
    value, optimal, chosen = use(ours, solver_type, *problem)
    assert (value, optimal) == use(theirs, solver_type, *problem)[:2]
    assert (type(value), type(optimal), type(chosen[0])) == (int, bool, bool)
    assert np.dot(problem[0], chosen) == value and (weights @ chosen <= problem[2]).all()


def test_without_a_time_limit_there_is_no_work_limit(monkeypatch):
    monkeypatch.setattr(budget, "SECOND", 1000)
    instance = bf.generate("chu-beasley", 70, constraints=3)
    assert not bf.solve(instance).optimal
    assert use(ours, TYPES[0], instance.values, instance.weights, instance.capacity)[1]


def test_a_time_limit_gives_an_unproven_answer():
    instance = bf.generate("chu-beasley", 300, constraints=20)
    value, optimal, chosen = use(ours, TYPES[0], instance.values, instance.weights, instance.capacity, seconds=0.1)
    assert value == instance.values @ chosen and not optimal


def test_misuse_raises():
    solver = ours.KnapsackSolver(ours.KNAPSACK_64ITEMS_SOLVER, "test")
    with pytest.raises(ValueError, match="init"):
        solver.solve()
    with pytest.raises(TypeError, match="profits"):
        solver.init([1.5], [[1]], [1])
    solver.init([], [[]], [1])
    assert not solver.is_solution_optimal() and solver.solve() == 0 and solver.is_solution_optimal()
    with pytest.raises(IndexError):
        solver.best_solution_contains(0)


@pytest.mark.parametrize("module", ["pywrapknapsack_solver", "knapsack_solver"])
def test_the_older_spelling(module):
    solver_class = importlib.import_module(f"bmhs_fast.ortools.{module}").KnapsackSolver
    solver = solver_class(solver_class.KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER, "test")
    solver.Init([6, 10, 12], np.array([[True, True, True], [False, True, True]]), [2, np.True_])
    solver.set_time_limit(5)
    assert solver.Solve() == 18 and solver.IsSolutionOptimal()
    assert [solver.BestSolutionContains(item) for item in range(3)] == [True, False, True]


def test_the_older_constructors():
    for arguments in (["name"], [5, "name"]):
        solver = pywrapknapsack_solver.KnapsackSolver(*arguments)
        solver.Init([3], [[1]], [1])
        assert solver.Solve() == 3
    with pytest.raises(TypeError, match="solver_type"):
        pywrapknapsack_solver.KnapsackSolver(77, "name")


@pytest.mark.parametrize("kind", [np.float32, np.float16, Decimal, Fraction])
@pytest.mark.filterwarnings("error::UserWarning")
def test_other_numbers_are_cut_to_integers_as_they_are_there(kind):
    whole, cut = (
        [list(map(kind, values)), [list(map(kind, [1, 2, 3]))], [kind(5)]] for values in ([6, 9, 12], [6, 9.75, 12])
    )
    assert use(ours, TYPES[0], *whole) == use(theirs, TYPES[0], *whole)
    with pytest.warns(UserWarning, match="profits has .*, which is taken as 9"):
        assert use(ours, TYPES[0], *cut) == use(theirs, TYPES[0], *cut)


def test_a_solver_type_prints_alike():
    for name in theirs.SolverType.__members__:
        mine, other = ours.SolverType[name], getattr(theirs.SolverType, name)
        assert (str(mine), repr(mine), f"{mine}", f"{mine:d}") == (str(other), repr(other), f"{other}", str(int(other)))
