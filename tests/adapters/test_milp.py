"""The stand-in for `scipy.optimize.milp`, against SciPy's own."""

import inspect
import math
import os
import subprocess
import sys

import numpy as np
import pytest
from programmes import by_scipy, check_point, random_programme
from scipy import optimize, sparse

import bmhs_fast as bf
from bmhs_fast.optimize import Bounds, LinearConstraint, OptimizeResult, milp

SEEDS = range(int(os.environ.get("PROPERTY_EXAMPLES") or 120))
KIT = {"c": [-60, -100, -120], "integrality": 1, "bounds": Bounds(0, 1)}
HARD = bf.generate("chu-beasley", 200, constraints=25, seed=1)
HARD_MODEL = KIT | {"c": -HARD.values, "constraints": LinearConstraint(HARD.weights, ub=HARD.capacity)}


@pytest.mark.parametrize("open_share", [0, 0.6])
@pytest.mark.parametrize("seed", SEEDS)
def test_random_models(seed, open_share):
    model = random_programme(seed, open_share)
    status, value = by_scipy(model)
    if seed % 2:
        found = milp(**model | {"constraints": (sparse.coo_array(model["constraints"][0]), *model["constraints"][1:])})
    else:
        found = milp(**model)
    assert (found.status, found.success) == (status, status == 0)
    if status == 0:
        check_point(model, found.x, found.fun)
        assert found.fun == pytest.approx(value, abs=1e-4) and found.mip_dual_bound == found.fun and found.mip_gap == 0
    else:
        assert found.x is found.fun is found.mip_gap is None


def test_the_call_and_the_result_are_scipys():
    def parameters(function):
        return [(one.name, one.kind, one.default) for one in inspect.signature(function).parameters.values()]

    assert parameters(milp) == parameters(optimize.milp)
    ours, theirs = (solve(**KIT, constraints=([10, 20, 30], 0, 50)) for solve in (milp, optimize.milp))
    assert type(ours) is OptimizeResult and {key: type(one) for key, one in ours.items()} == {
        key: type(one) for key, one in theirs.items()
    }
    assert ours.x.dtype == float and ours.x.tolist() == [0, 1, 1] and ours.fun == -220


@pytest.mark.parametrize(
    "constraints",
    [
        LinearConstraint([10, 20, 30], ub=50),
        [LinearConstraint(sparse.csc_matrix([[10, 20, 30]]), ub=50), ([1, 1, 1], 1)],
        [([10, 20, 30], 0, 50)] * 3,
        ([[10, 20, 30], [1, 1, 1], [0, 0, 1]], [0, 0, 0], [50, 2, 1]),
        ([[-1, -2, -3]], -0.1 * 50, math.inf),
        ([[0.1, 0.2, 0.3]], 0.2 + 0.1 + 0.2 - 1e-16, 0.2 + 0.1 + 0.2 - 1e-16),
        ([[10, 20, 30]], -1e30, 49.99999999999999),
    ],
)
def test_forms_of_constraints(constraints):
    assert milp(**KIT, constraints=constraints).fun == optimize.milp(**KIT, constraints=constraints).fun == -220


def test_rows_that_bound_free_variables_only_together():
    diamond = LinearConstraint([[1, 1], [1, -1]], [-7, -4], [9, 2])
    found = milp([1, 3], integrality=1, bounds=(-math.inf, math.inf), constraints=diamond)
    assert (found.status, found.x.tolist()) == (0, [-3, -4])


def test_an_equation_of_floats_that_the_lower_bounds_meet():
    rng = np.random.default_rng(1)
    for _ in range(20):
        matrix, point = rng.normal(size=(2, 4)), rng.integers(-5, 5, 4)
        equations = matrix, matrix @ point, matrix @ point
        assert (milp(np.ones(4), integrality=1, bounds=(point, point + 3), constraints=equations).x == point).all()


def test_semi_integers():
    model = {"c": [1, 2], "integrality": [3, 1], "constraints": ([1, 1], 2, 20)}
    assert milp(**model, bounds=([5, 0], [9, 9])).x.tolist() == [0, 2]
    assert milp(**model, bounds=([3, 0], math.inf)).x.tolist() == [3, 0]


@pytest.mark.parametrize(("integrality", "index"), [(None, 0), ([1, 0, 1], 1), ([1, 1, 2], 2)])
def test_a_continuous_variable_is_refused(integrality, index):
    with pytest.raises(ValueError, match=rf"x\[{index}\] is continuous.*use HiGHS") as caught:
        milp(**KIT | {"integrality": integrality})
    assert (caught.value.argument, caught.value.item) == ("integrality", index)


@pytest.mark.parametrize(
    "change",
    [
        {"c": []},
        {"c": [1, math.inf, 1]},
        {"c": [[1, 2, 3]]},
        {"integrality": [1, 1]},
        {"integrality": 4},
        {"bounds": 3},
        {"bounds": ([0, 0], 1)},
        {"constraints": 7},
        {"constraints": ([1, 2], 0, 1)},
    ],
)
def test_what_scipy_refuses(change):
    for solve in (optimize.milp, milp):
        with pytest.raises(ValueError) as caught:
            solve(**KIT | change)
    assert caught.value.argument == next(iter(change))


@pytest.mark.parametrize("options", [{"time_limit": 0.05}, {"node_limit": 3}])
def test_a_limit(options):
    found = milp(**HARD_MODEL, options=options)
    assert (found.status, found.success) == (1, False) and "limit reached" in found.message
    assert len(options) == 1  # the caller's dict is left alone
    assert found.mip_dual_bound < found.fun == -HARD.values @ found.x
    assert found.mip_gap == pytest.approx((found.fun - found.mip_dual_bound) / -found.fun)
    assert found.mip_node_count <= options.get("node_limit", math.inf)


def test_a_gap_ends_the_run(capsys):
    found = milp(**HARD_MODEL, options={"mip_rel_gap": 0.05, "disp": True, "presolve": False})
    assert found.status == 0 and 0 < found.mip_gap <= 0.05
    assert f"value {found.fun:.0f}, bound" in capsys.readouterr().out


def test_an_unknown_option():
    with pytest.warns(RuntimeWarning, match="Unrecognized options.*timelimit"):
        milp(**KIT, options={"timelimit": 1})


def test_bounds_too_wide_for_floats_give_no_wrong_answer():
    model = {"c": [math.pi, -math.e], "integrality": 1, "constraints": ([[1, -1], [-math.pi, 1]], -math.inf, [3, 2])}
    assert milp(**model, bounds=(-1e3, 1e3)).x.tolist() == optimize.milp(**model, bounds=(-1e3, 1e3)).x.tolist()
    with pytest.raises(ValueError, match="round them to fewer digits"):
        milp(**model, bounds=(-1e12, 1e12))
    diamond = {"c": [math.pi, math.e], "integrality": 1, "constraints": ([[1, 1], [1, -1]], [-7, -4], [9, 2])}
    assert milp(**diamond, bounds=(-1e9, 1e9)).x.tolist() == [-5, -2]
    with pytest.raises(ValueError, match=r"x\[0\] has bounds too wide"):
        milp(**diamond | {"constraints": ([[1, 1], [1, -1]], [-7, -4], math.inf), "bounds": (-1e9, 1e9)})


def test_libraries_are_imported_only_on_use():
    code = "import sys, bmhs_fast.optimize; assert not {'scipy', 'pulp', 'asyncio'} & set(sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
