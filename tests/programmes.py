"""Random integer programmes as SciPy's `milp` takes them, and what HiGHS makes of them and of our files."""

import math

import numpy as np
import pytest
from scipy import optimize


def random_programme(seed, open_share=0.0):
    """With about so many bounds infinite. Most are feasible, since the limits lie around a point."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 8), rng.integers(0, 6)
    lower = rng.choice([0, 0, 0, 2, -3, -20, -0.5], n)
    upper = lower + rng.choice([0, 1, 1, 1, 4, 25, 2.5], n)
    point = rng.integers(np.ceil(lower), np.maximum(np.ceil(lower), np.floor(upper)) + 1)
    lower[rng.random(n) < open_share / 2] = -math.inf
    upper[rng.random(n) < open_share] = math.inf
    unit = rng.choice([1, 1, 0.1, 0.25])
    matrix = rng.integers(rng.choice([0, -9, -9]), 10, (m, n)) * (rng.random((m, n)) < rng.choice([0.4, 1]))
    matrix = np.round(matrix * unit, 2)
    sums = matrix @ point + unit * rng.integers(-9, 9, m) * (rng.random(m) < 0.15)
    low = sums - unit * rng.choice([0, 3, 20, math.inf, math.inf, math.inf], m)
    high = sums + unit * rng.choice([0, 0, 3, 20, math.inf], m)
    c = rng.integers(-9, 10, n) * (rng.random(n) < 0.8) * rng.choice([1, 1, 0.01, math.pi])
    return {"c": c, "integrality": np.ones(n), "bounds": (lower, upper), "constraints": (matrix, low, high)}


def by_scipy(model):
    """The status and the value. HiGHS may search for ever where bounds are infinite, so it gets two sizes of box."""
    answers = []
    for most in (1e3, 1e4) if np.isinf(model["bounds"]).any() else (1e3,):
        box = np.ceil(np.maximum(model["bounds"][0], -most)), np.floor(np.minimum(model["bounds"][1], most))
        options = {"mip_rel_gap": 0, "time_limit": 2, "presolve": False}  # its presolve errs on a few of these
        answers.append(optimize.milp(**model | {"bounds": box}, options=options))
    if any(one.status not in (0, 2) for one in answers):
        pytest.skip("HiGHS has no answer")
    if answers[0].status == answers[-1].status == 0 and answers[-1].fun < answers[0].fun - 1:
        return 3, None
    return answers[-1].status, answers[-1].fun


def check_point(model, x, value):
    (lower, upper), (matrix, low, high) = model["bounds"], model["constraints"]
    assert (x == np.rint(x)).all() and (lower <= x).all() and (x <= upper).all()
    assert (low - 1e-9 <= matrix @ x).all() and (matrix @ x <= high + 1e-9).all()
    assert model["c"] @ x == pytest.approx(value, abs=1e-8)


def highs_optimum(path):
    """None if it is infeasible."""
    highspy = pytest.importorskip("highspy")
    highs = highspy.Highs()
    for name, setting in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1, "presolve": "off"}.items():
        highs.setOptionValue(name, setting)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return None
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue()
