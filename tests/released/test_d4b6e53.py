"""What release d4b6e53 stored still opens, and its seeded results on floats still come out."""

import ctypes
import json
import math
import pickle
import shutil
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from random import Random

import numpy as np
import pytest
from scipy import LowLevelCallable

import bmhs_fast as bf
from bmhs_fast.io import write_selection
from bmhs_fast.methods import METHODS, resolve
from bmhs_fast.ortools import knapsack_solver
from bmhs_fast.study import load_study

STORED = Path(__file__).parent / "d4b6e53"
RULES = [
    bf.Count(at_least=2, at_most=6),
    bf.Groups(["light", "heat", "sleep", "heat", None], at_most={"heat": 2}, name="use"),
    bf.Total([1.5, -2, 4, 0.25, 1], at_least=1, name="comfort"),
    bf.Conflicts([("Café stove", 3)]),
    bf.Requires([(2, 0)]),
    bf.Include(["帐篷"]),
    bf.Exclude([4]),
]
TRIP = bf.Instance(
    [60, 100.5, 120, 7, 30],
    [[10, 20, 30, 4, 9], [0.1, 0.2, 0.25, 0.05, 0.5]],
    names=["lamp", "Café stove", "帐篷", "fuel", "chair"],
    quantity=[math.inf, 2, 1, 3, 1],
    knapsacks=[[45, 0.4], [25, math.inf]],
    rules=RULES,
)
COVER = bf.Instance(
    [4, 3, 5, 9],
    rules=[bf.Total([30, 20, 45, 70], at_least=70), bf.Groups([1, 1, 2, 2], at_most={1: 1})],
    minimize=True,
)


@pytest.fixture(scope="module")
def objects():
    return pickle.loads((STORED / "objects.pickle").read_bytes())


@pytest.mark.parametrize(("file", "key"), [("problem", "instance"), ("cover", "cover"), ("sparse", "sparse instance")])
def test_a_problem_opens_and_is_written_as_it_was(tmp_path, objects, file, key):
    instance, pickled = bf.read(STORED / f"{file}.json"), objects[key]
    assert instance == pickled
    for label in ("name", "optimum", "iterations", "constraint_names"):
        assert getattr(instance, label) == getattr(pickled, label)
    bf.write(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (STORED / f"{file}.json").read_bytes()


def test_results_are_written_as_they_were(tmp_path, objects):
    write_selection(objects["instance"], objects["result"], tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (STORED / "result.json").read_bytes()
    assert [result.to_dict() for result in objects["top"]] == json.loads((STORED / "top.json").read_text())
    stored, now = objects["result"].to_dict(), bf.solve(TRIP).to_dict()
    assert list(now) == list(stored) and (now["format_version"], now["value"]) == (2, 314)


def test_a_half_finished_study_resumes(tmp_path, objects):
    path = shutil.copy(STORED / "study.jsonl", tmp_path)
    before = load_study(path).records
    instances = [objects[key] for key in ("instance", "cover", "objective instance")]
    study = bf.run_study(["auto", "bmhs+"], instances, runs=2, evaluations=300, seed=5, path=path)
    assert len(before) == 6 and all(record in study.records for record in before)
    assert [(one.key, one.seed) for one in study.records] == [(one.key, one.seed) for one in objects["study"].records]


def test_a_study_of_a_compiled_function_without_a_name_resumes(tmp_path):
    kind = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.POINTER(ctypes.c_int64), ctypes.c_ssize_t)
    instance = bf.Instance(LowLevelCallable(kind(lambda x, n: sum(x[:n]))), [2, 3, 4, 5], 9)
    path = shutil.copy(STORED / "compiled-study.jsonl", tmp_path)
    before = load_study(path).records
    with pytest.warns(UserWarning, match="does not say which compiled function"):
        study = bf.run_study(["bmhs+"], [instance], runs=3, evaluations=50, seed=5, path=path)
    assert len(before) == 2 and list(study.records[:2]) == list(before) and study.records[2].value == 3


def test_pickled_problems(objects):
    assert (objects["instance"], objects["cover"], objects["rules"]) == (TRIP, COVER, RULES)
    assert objects["exact instance"] == bf.Instance(
        [Decimal("0.1"), Decimal("0.2")], [Fraction(1, 3), Fraction(2, 3)], 1
    )
    assert objects["objective"] == bf.Objective(np.count_nonzero, 4, name="how many")
    assert bf.solve(objects["objective instance"]).value == 3
    assert type(objects["rule"]) is bf.rules.Rule


def test_pickled_results(objects):
    result = objects["result"]
    assert (result.value, result.counts.tolist(), result.optimal) == (314, [3, 0, 1, 2, 0], True)
    assert [items.tolist() for items in result.knapsacks] == [[0, 2, 3], [0, 0, 3]]
    assert "lamp × 2, fuel" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)) == result
    assert bf.solve(TRIP, initial=result, method="bmhs+", iterations=0).value == 314
    assert [one.value for one in objects["top"]] == [one.value for one in bf.top(COVER, 3)] == [9, 9, 12]
    assert objects["short cut result"] == bf.solve([60, 100, 120], [10, 20, 30], 50)
    assert objects["unlimited result"] == bf.solve([60, 100, 120], [10, 20, 30], 50, quantity=math.inf)
    assert objects["objective result"].to_dict()["bound"] is None
    assert objects["improvement"] == result.history[-1] and objects["progress"].value == 314


def test_other_pickles(objects):
    assert objects["methods"][: len(METHODS)] == [*map(resolve, METHODS)]
    for method in objects["methods"]:
        assert bf.solve([3, 4], [1, 1], 1, method=method, iterations=200, seed=1).value == 4
    assert isinstance(objects["method"], bf.methods.Method)
    assert type(objects["no selection"]) is bf.NoSelection and objects["no selection"].stop_reason == "time_limit"
    assert objects["infeasible"].rules == (bf.Count(at_least=2), bf.Exclude([0]))
    assert str(objects["error"]) == "file, line 3: why"
    assert [type(one).__name__ for one in objects["warnings"]] == ["ReadWarning", "CodePageWarning"]
    assert objects["study"].summary() == objects["table"] and objects["record"] == objects["study"].records[0]
    assert (objects["design"].reliability, objects["design"].counts) == (0.93408, [[0, 2], [3]])
    assert objects["solver type"] is knapsack_solver.KNAPSACK_64ITEMS_SOLVER and objects["solver"].solve() == 22


@pytest.mark.parametrize(("case", "expected"), json.loads((STORED / "seeded.json").read_text()).items())
def test_the_published_methods_keep_their_seeded_results(case, expected):
    method, problem = case.split()
    rng = Random(7)
    values, weights, volumes = ([rng.random() for _ in range(80)] for _ in range(3))
    instance = {
        "floats": bf.Instance(values, weights, 15.0),
        "float-rows": bf.Instance(values, [weights, volumes], [15.0, 17.0]),
        "wide": bf.Instance([v * 10.0 ** (30 * w - 12) for v, w in zip(values, volumes, strict=True)], weights, 15.0),
    }[problem]
    result = bf.solve(instance, method=method, seed=11, iterations=2000)
    found = [result.value, result.bound, len(result.history), int(result.items.sum())]
    # The C library's powers may differ in their last bit.
    assert found == (pytest.approx(expected, rel=1e-14) if problem == "wide" else expected)
