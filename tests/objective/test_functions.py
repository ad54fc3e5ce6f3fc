"""The caller's own function: each kind, what it is given, and what becomes of what it returns or raises."""

import ctypes
import json
import math
import pickle
import traceback
from concurrent.futures import ProcessPoolExecutor
from decimal import Decimal
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import LowLevelCallable, stats

import bmhs_fast as bf
from bmhs_fast import plot, reference

PLAIN = bf.generate("weakly-correlated", 80, seed=3, tightness=0.3)
LIMIT = PLAIN.weights, PLAIN.capacity


def worth(x):
    return x @ PLAIN.values


def compiled(function, entry=ctypes.c_int64, length_first=False):
    types = [ctypes.POINTER(entry), ctypes.c_int if length_first else ctypes.c_ssize_t][:: -1 if length_first else 1]

    def call(first, second, _):
        return function(np.ctypeslib.as_array(*((second, (first,)) if length_first else (first, (second,)))))

    return LowLevelCallable(ctypes.CFUNCTYPE(ctypes.c_double, *types, ctypes.c_void_p)(call))


KINDS = {"plain": lambda f: f, "vectorized": partial(bf.Objective, vectorized=True), "compiled": compiled}


@pytest.fixture(params=KINDS)
def kind(request):
    return KINDS[request.param]


def test_it_finds_the_optimum_of_a_knapsack_in_disguise(kind):
    optimum = bf.solve(PLAIN).value
    result = bf.solve(kind(worth), *LIMIT, target=optimum, iterations=60_000)
    assert (result.value, result.stop_reason, result.method) == (optimum, "target", "bmhs+")
    assert (result.optimal, result.bound, result.gap) == (False, math.inf, 1)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["bound"] is None
    assert result == pickle.loads(pickle.dumps(result)) and plot.convergence(result).axes


@pytest.mark.parametrize("method", ["auto", "exact", "bmhs"])
def test_the_function_may_keep_or_change_its_argument(kind, method):
    kept = []

    def careless(x):
        value = worth(x)
        kept.append((x, x.copy()))
        if len(kept) % 2:
            x[...] = kept[-1][1][...] = 1
        return value

    results = [bf.solve(kind(f), *LIMIT, method=method, seed=2, iterations=500) for f in (careless, worth)]
    assert results[0] == results[1] and results[0].iterations == 500
    assert kind is compiled or all((x == copy).all() for x, copy in kept)


@pytest.mark.parametrize("entry", [ctypes.c_bool, ctypes.c_uint8, ctypes.c_short, ctypes.c_int, ctypes.c_double])
def test_compiled_signatures(entry):
    results = [bf.solve(compiled(worth, *how), *LIMIT, iterations=300) for how in ((), (entry,), (entry, True))]
    assert results[0] == results[1] == results[2]


def test_workers_change_neither_the_result_nor_the_questions():
    asked = []
    objective = compiled(lambda x: asked.append(x.tobytes()) or worth(x))
    one = bf.solve(objective, *LIMIT, iterations=4001)
    assert len(set(asked)) == len(asked) == 4001
    assert bf.solve(objective, *LIMIT, iterations=4001, workers=3) == one and sorted(asked[:4001]) == sorted(
        asked[4001:]
    )


@pytest.mark.parametrize("method", ["auto", "exact", "bmhs"])
@pytest.mark.parametrize("calls", [0, 40])
def test_an_exception_keeps_its_traceback_and_the_best_so_far(method, calls):
    seen = []

    def fragile(x):
        if len(seen) == calls:
            raise ZeroDivisionError("mine")
        seen.append(worth(x))
        return seen[-1]

    with pytest.raises(ZeroDivisionError, match="mine") as caught:
        bf.solve(fragile, *LIMIT, method=method)
    assert traceback.extract_tb(caught.tb)[-1].name == "fragile"
    best = caught.value.best_result
    assert (best.value, best.stop_reason) == (max(seen), "error") if calls else best is None


def test_ctrl_c_in_the_function_returns_the_best_so_far():
    seen = []

    def interrupted(x):
        if len(seen) == 30:
            raise KeyboardInterrupt
        seen.append(worth(x))
        return seen[-1]

    result = bf.solve(interrupted, *LIMIT)
    assert (result.value, result.stop_reason) == (max(seen), "interrupted")


def test_nan_is_an_error_that_shows_the_selection(kind):
    with pytest.raises(ValueError, match=r"selection of items \[0, 2 × 3\]: its value is NaN"):
        bf.solve(kind(lambda x: np.where(x @ [1, 10, 100] == 301, np.nan, 0)[()]), [1, 1, 1], 9, quantity=3)


@pytest.mark.parametrize("returned", [None, "7", [1, 2], 1j])
def test_so_is_what_is_no_number(returned):
    with pytest.raises(TypeError, match=r"selection of items \[\]: its value must be a number"):
        bf.solve(bf.Objective(lambda x: returned, items=3))


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("base", [2**70, Decimal("1e20"), 10**400, 0.5])
def test_values_keep_their_type_and_every_digit(base, minimize):
    result = bf.solve(bf.Objective(lambda x: base + int(x @ [1, -2, 4]), items=3), minimize=minimize)
    assert result.optimal and result.value == base + (-2 if minimize else 5) and type(result.value) is type(base)


def test_infinite_values_are_numbers():
    result = bf.solve(lambda x: worth(x) if x[:3].all() else -math.inf, *LIMIT, iterations=5000)
    assert result.x[:3].all() and json.dumps(result.to_dict(), allow_nan=False)


def test_it_is_given_counts_only_with_quantities():
    for quantity, dtype in ((None, bool), (1, np.int64), (math.inf, np.int64)):
        instance = bf.Instance(lambda x, dtype=dtype: int(x.dtype == dtype), [1, 2], 4, quantity=quantity)
        assert bf.solve(instance).value == bf.solve(instance.replace(name="again")).value == 1


def test_large_quantities_are_searched_by_every_order_of_magnitude():
    goal = np.array([123_456, 7, 900_000])
    result = bf.solve(lambda x: np.abs(x - goal).sum(), [1, 1, 1], 10**7, quantity=10**6, minimize=True, target=0)
    assert result.counts.tolist() == goal.tolist()


def test_where_feasible_selections_stand_alone_the_solver_finds_them():
    amounts = np.random.default_rng(1).integers(1, 10**6, 60)
    rules = [bf.Total(amounts, exactly=int(amounts[::3].sum()))]
    result = bf.solve(lambda x: x.sum(), rules=rules, iterations=10)
    assert result.iterations == 10 and amounts @ result.x == amounts[::3].sum()


def test_limits_callbacks_and_a_warm_start(kind):
    best, states = bf.solve(PLAIN), []
    assert bf.solve(kind(worth), *LIMIT, initial=best, iterations=3).value == best.value
    timed = bf.solve(kind(worth), *LIMIT, time_limit=0)
    assert timed.stop_reason == "time_limit" and timed.value == worth(timed.x)
    result = bf.solve(kind(worth), *LIMIT, callback=lambda state: states.append(state) or state.iterations > 50)
    assert result.stop_reason == "callback" and states[-1].bound == math.inf and states[-1].value <= result.value


def test_a_compiled_function_is_reported_on_from_its_first_calls():
    seen = []
    bf.solve(compiled(worth), *LIMIT, iterations=1000, callback=lambda progress: seen.append(progress.iterations))
    assert 0 < min(filter(None, seen)) <= 4


def test_the_papers_loop_has_the_distribution_of_the_core():
    problem = bf.generate("uncorrelated", 30, tightness=0.05)
    assert (problem.weights > problem.capacity).any()
    function = bf.Instance(lambda x: x @ problem.values, problem.weights, problem.capacity)
    ours, core = (
        [bf.solve(one, method="bmhs", seed=seed, iterations=60).value for seed in range(400)]
        for one in (function, problem)
    )
    assert stats.ks_2samp(ours, core).pvalue > 0.01


def test_the_number_of_items_comes_from_whatever_tells():
    frame = pd.DataFrame({"kg": [1, 2, 3], "litres": [1, 1, 1]})
    for arguments in (
        {"weights": frame, "capacity": [3, 3]},
        {"weights": [[1, 2, 3]], "capacity": [3]},
        {"rules": [bf.Groups(["a", "a", "b"], at_most=1)]},
        {"quantity": [1, 0, 1]},
    ):
        assert bf.solve(np.sum, **arguments).x.shape == (3,)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bf.solve(worth, rules=[bf.Count(at_most=2)]), "how many items"),
        (lambda: bf.solve(bf.Objective(worth, items=3), *LIMIT), "differ in length"),
        (lambda: bf.solve(bf.Objective(worth, items=3), quantity=math.inf), "item 0 is unlimited"),
        (lambda: bf.solve(bf.Objective(np.sum, vectorized=True), *LIMIT), r"gave shape \(\) for 1 selection"),
        (lambda: bf.solve(worth, *LIMIT, method="nghs"), "'nghs' does not take a function"),
        (lambda: bf.solve(worth, *LIMIT, method="bmhs", rules=[bf.Count(at_most=2)]), "does not cover Count"),
        (lambda: bf.solve(compiled(worth, ctypes.c_int8), [1], 999, quantity=999), "cannot hold"),
        (lambda: bf.solve(compiled(worth, ctypes.c_double), [1], 2**54, quantity=2**54), "cannot hold"),
        (lambda: bf.Objective(compiled(worth, ctypes.c_float)), r"signature 'double \(float \*"),
        (lambda: bf.Objective(compiled(worth), vectorized=True), "cannot be vectorized"),
        (lambda: bf.Objective([1, 2]), "must be callable"),
        (lambda: bf.top(bf.Instance(worth, *LIMIT), 2), "top needs items with values"),
        (lambda: bf.write(bf.Instance(worth, *LIMIT), "never.json"), "cannot hold a function"),
        (lambda: reference.solve(worth, *LIMIT), "not a function"),
    ],
)
def test_mistakes(call, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        call()


def test_a_study_resumes_and_tells_functions_apart(tmp_path):
    plan = {"methods": ["auto", "bmhs"], "runs": 3, "evaluations": 400, "path": tmp_path / "runs.jsonl"}
    study = bf.run_study(instances={"f": bf.Instance(worth, *LIMIT)}, **plan)
    assert bf.run_study(instances={"f": bf.Instance(worth, *LIMIT)}, **plan).records == study.records
    ours, paper = study.summary().records()
    assert {record.evaluations for record in study.records} == {400} and "Infinity" not in plan["path"].read_text()
    assert ours["gap %"] < paper["gap %"] < 100 and ours["bound"] is ours["optimum"] is None and study.plot("f").axes
    with pytest.raises(ValueError, match="other instances"):
        bf.run_study(instances={"f": bf.Instance(np.sum, *LIMIT)}, **plan)


def test_a_function_reaches_a_process_pool():
    instance = bf.Instance(partial(np.dot, PLAIN.values), *LIMIT)
    with ProcessPoolExecutor(1) as pool:
        there, here = (bf.run_study(["auto"], [instance], runs=2, evaluations=99, executor=one) for one in (pool, None))
    assert there.values("instance 1", "auto") == here.values("instance 1", "auto")
