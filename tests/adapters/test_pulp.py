"""The PuLP solver, against PuLP's default one."""

import math
import os

import numpy as np
import pytest
from programmes import by_scipy, check_point, random_programme

import bmhs_fast as bf

pulp = pytest.importorskip("pulp")
from bmhs_fast.pulp import BMHS_FAST  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
SEEDS = range(int(os.environ.get("PROPERTY_EXAMPLES") or 60))
QUIET = BMHS_FAST(msg=False)


def stated(model, sense=pulp.LpMinimize, constant=0):
    problem = pulp.LpProblem("test", sense)
    bounds = [[None if math.isinf(one) else one for one in pair] for pair in np.transpose(model["bounds"]).tolist()]
    x = [pulp.LpVariable(f"x{at}", *pair, pulp.LpInteger) for at, pair in enumerate(bounds)]
    problem += pulp.LpAffineExpression(zip(x, (sense * model["c"]).tolist(), strict=True), constant)
    for row, low, high in zip(*model["constraints"], strict=True):
        total = pulp.LpAffineExpression(zip(x, row.tolist(), strict=True))
        for limit, kind in [(low, 0)] if low == high else [(low, 1), (high, -1)]:
            if not math.isinf(limit):
                problem += pulp.LpConstraint(total, kind, rhs=float(limit))
    return problem, x


def knapsack(instance):
    rows = np.array(instance.rows)
    limits = rows, np.full(instance.m, -math.inf), instance.capacities
    model = {"c": -instance.values, "bounds": (np.zeros(instance.n), np.ones(instance.n)), "constraints": limits}
    return stated(model, pulp.LpMaximize)


@pytest.mark.parametrize("open_share", [0, 0.6])
@pytest.mark.parametrize("seed", SEEDS)
def test_random_models(seed, open_share):
    model, sense = random_programme(seed, open_share), (pulp.LpMinimize, pulp.LpMaximize)[seed % 2]
    status, value = by_scipy(model)
    problem, x = stated(model, sense, 2.5)
    assert problem.solve(QUIET) == problem.status == problem.sol_status == {0: 1, 2: -1, 3: -2}[status]
    if status == 0:
        check_point(model, np.array([one.value() for one in x]), sense * (problem.objective.value() - 2.5))
        assert problem.objective.value() == pytest.approx(sense * value + 2.5, abs=1e-4)
    else:
        assert all(one.value() is None for one in x)


@pytest.mark.parametrize("seed", SEEDS[:40])
def test_beside_the_default_solver(seed):
    model = random_programme(seed)
    if not pulp.PULP_CBC_CMD().available():
        pytest.skip("PuLP has no solver for this machine")
    model["bounds"] = np.ceil(model["bounds"][0]), np.maximum(np.ceil(model["bounds"][0]), np.floor(model["bounds"][1]))
    ours, theirs = stated(model)[0], stated(model)[0]
    assert ours.solve(QUIET) == theirs.solve(pulp.PULP_CBC_CMD(msg=False))
    if ours.status == 1:
        assert ours.objective.value() == pytest.approx(theirs.objective.valueOrDefault(), abs=1e-4)


def test_slacks_and_the_log(capsys, tmp_path):
    problem, (a, b, _) = knapsack(bf.Instance([60, 100, 120], [10, 20, 30], 55))
    problem += a + b >= -2, "some"
    problem.solve(BMHS_FAST())
    assert "value 220" in capsys.readouterr().out
    ours = [one.slack for one in problem.constraints.values()]
    assert ours == [5, -3]
    problem.solve(BMHS_FAST(logPath=str(tmp_path / "log"), keepFiles=False).copy())
    assert not capsys.readouterr().out and "Optimal" in (tmp_path / "log").read_text()


def test_limits_and_a_warm_start():
    problem, x = knapsack(bf.generate("chu-beasley", 200, constraints=25, seed=1))
    assert (problem.solve(BMHS_FAST(msg=False, maxNodes=100, threads=2)), problem.sol_status) == (1, 2)
    reached = problem.objective.value()
    assert (problem.solve(BMHS_FAST(msg=False, timeLimit=0, warmStart=True)), problem.sol_status) == (1, 2)
    assert problem.objective.value() >= reached
    for gap in ({"gapRel": 0.05}, {"gapAbs": 5000}):
        assert (problem.solve(BMHS_FAST(msg=False, **gap)), problem.sol_status) == (1, 1)
    for row in np.random.default_rng(1).integers(1, 10**6, (5, 200)).tolist():
        problem += pulp.lpDot(row, x) == sum(row) // 3
    assert (problem.solve(BMHS_FAST(msg=False, timeLimit=0.01)), problem.sol_status) == (0, 0)


def test_a_model_without_an_objective():
    problem, x = pulp.LpProblem(), pulp.LpVariable("x", cat="Integer")
    problem += 3 * x == -12
    assert problem.solve(QUIET) == 1 and x.value() == -4


def test_what_is_refused():
    problem, (a, *_) = knapsack(bf.Instance([60, 100, 120], [10, 20, 30], 50))
    with pytest.raises(pulp.PulpSolverError, match="mip=False"):
        problem.solve(BMHS_FAST(mip=False))
    with pytest.raises(pulp.PulpSolverError, match="timeLimit must be at least 0"):
        problem.solve(BMHS_FAST(timeLimit=-1))
    with pytest.warns(UserWarning, match="ignores timelimit"):
        BMHS_FAST(timelimit=3)
    problem += pulp.LpVariable("spare", 0, 1) <= a
    with pytest.raises(pulp.PulpSolverError, match=r"'spare' is continuous.*use HiGHS") as caught:
        problem.solve(QUIET)
    assert isinstance(caught.value, ValueError) and caught.value.item == "spare" and a.value() is None


@pytest.mark.parametrize("method", ["writeMPS", "writeLP"])
@pytest.mark.filterwarnings("ignore::bmhs_fast.ReadWarning")
def test_its_files(method, tmp_path):
    for seed in SEEDS:
        model = random_programme(seed)
        getattr(stated(model, pulp.LpMaximize)[0], method)(str(tmp_path / "model"))
        status, value = by_scipy(model)
        if status == 0:
            assert bf.solve(bf.read(tmp_path / "model")).value == pytest.approx(-value, abs=1e-4)
