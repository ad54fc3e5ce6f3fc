"""What release b4cf6ba stored still opens, and its seeded results still come out."""

import json
import math
import pickle
import shutil
from decimal import Decimal
from pathlib import Path

import pytest

import bmhs_fast as bf
from bmhs_fast.io import write_selection
from bmhs_fast.methods import METHODS, resolve
from bmhs_fast.ortools import knapsack_solver
from bmhs_fast.study import load_study

STORED = Path(__file__).parent / "b4cf6ba"
KIT = bf.Instance(
    [60, 100.5, 120], [[10, 20, 30], [0.1, 0.2, 0.25], [1, 1, 1]], [50, 0.35, math.inf], ["lamp", "Café stove", "帐篷"]
)


@pytest.fixture(scope="module")
def objects():
    return pickle.loads((STORED / "objects.pickle").read_bytes())


def test_a_problem_opens_and_is_written_as_it_was(tmp_path):
    kit = bf.read(STORED / "problem.json")
    assert kit == KIT
    assert (kit.name, kit.optimum, kit.iterations, kit.constraint_names) == ("kit", 180, 500, ("kg", "l", "pieces"))
    bf.write(kit, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (STORED / "problem.json").read_bytes()


def test_a_result_is_written_as_it_was(tmp_path):
    write_selection(KIT, bf.solve(KIT), tmp_path / "again.json")
    stored, again = (json.loads(path.read_text()) for path in (STORED / "result.json", tmp_path / "again.json"))
    assert again | {"runtime": 0} == stored | {"runtime": 0}


def test_a_half_finished_study_resumes(tmp_path, objects):
    path = shutil.copy(STORED / "study.jsonl", tmp_path)
    before = load_study(path).records
    methods, instances = ["bmhs", bf.HS(hms=7), "bmhs+"], ["KP11", bf.read(STORED / "problem.json")]
    study = bf.run_study(methods, instances, runs=2, evaluations=300, seed=5, path=path)
    assert len(before) == 5 and all(record in study.records for record in before)
    for now, then in zip(study.records, objects["study"].records, strict=True):
        assert (now.key, now.seed) == (then.key, then.seed)
        assert now.method == "bmhs+" or now.history == then.history


def test_pickled_problems_and_results(objects):
    assert objects["instance"] == KIT and objects["instance"].name == "kit"
    assert bf.solve(objects["decimal instance"]).value == Decimal("0.3")
    for name, now in (("result", bf.solve(KIT)), ("short cut result", bf.solve([60, 100, 120], [10, 20, 30], 50))):
        result = objects[name]
        assert result == now and repr(result).startswith("Result(") and "optimal" in result._repr_html_()
    assert bf.solve(KIT, initial=objects["result"]).value == 180


def test_other_pickles(objects):
    assert objects["methods"] == [*map(resolve, METHODS), bf.BMHS(hms=9, schedule="eq3"), bf.Exact(memory_limit=4096)]
    assert all(bf.solve(KIT, method=method, seed=1, iterations=500).value == 180 for method in objects["methods"])
    assert objects["progress"].value > 0 and str(objects["error"]) == "file, line 3: why"
    assert objects["study"].summary() == objects["table"]
    assert objects["solver type"] is knapsack_solver.KNAPSACK_64ITEMS_SOLVER
    assert objects["solver"].best_solution_contains(2) and objects["solver"].solve() == 22


@pytest.mark.parametrize(("case", "expected"), json.loads((STORED / "seeded.json").read_text()).items())
def test_the_published_methods_keep_their_seeded_results(case, expected):
    method, problem = case.split()
    generated = {
        "tight": bf.generate("strongly-correlated", 300, seed=2, tightness=0.1),
        "several": bf.generate("chu-beasley", 120, seed=3, constraints=8),
    }
    result = bf.solve(generated.get(problem) or bf.load(problem), method=method, seed=11, iterations=2000)
    assert [result.value, result.bound, len(result.history), int(result.items.sum())] == expected
