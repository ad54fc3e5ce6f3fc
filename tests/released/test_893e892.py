"""What release 893e892 stored still opens, and programs that were written for it still find what they call."""

import importlib
import json
import pickle
import shutil
from enum import EnumType
from functools import reduce
from pathlib import Path

import pytest
from interface import REQUIRED, command_interface, parameters

import bmhs_fast as bf
from bmhs_fast.io import write_selection
from bmhs_fast.study import load_study

STORED = Path(__file__).parent / "893e892"
INTERFACE = json.loads((STORED / "interface.json").read_text())
TEAMS = ["Red", "Blue", "Red", "Grün", "Blue", "Grün", None]
RULES = [
    bf.Slots(["PG/G", "SG/G", "PG/G", "C", "SG/G", "C", "G"], {"PG": 1, "G": 2, "C": 1}, name="position"),
    bf.Distinct(TEAMS, each=2, at_least=1, name="team"),
    bf.Total([7, 5.5, 6, 9, 4, 3, 2], by=TEAMS, at_most={"Red": 12, "Grün": 9}, name="pay", by_name="team"),
    bf.Groups([["tall", "quick"], ["quick"], [], "tall", ["quick", 7], None, 7], at_most=2),
    bf.Requires([("Ada", ["Bo", "Éva"]), ("Di", "Bo")]),
]
PLAYERS = ["Ada", "Bo", "Cy", "Di", "Éva", "Fu", "Gil"]
LINE_UP = bf.Instance([30, 22, 25, 41, 18, 12, 9], [7, 5, 6, 9, 4, 3, 2], 24, PLAYERS, rules=RULES, name="line-up")
DEPOTS = bf.Instance([7, 5], [3, 2], quantity=[10**9, 4 * 10**8], knapsacks=[6 * 10**8, 9 * 10**8])
CUTS = bf.Instance([1, 1, 1], [2.5, 1.0, 3.5], 6, ["post", "peg", "rail"], quantity=[5, 3, 1])


@pytest.fixture(scope="module")
def objects():
    return pickle.loads((STORED / "objects.pickle").read_bytes())


def stored(name):
    return json.loads((STORED / name).read_text())


def test_a_problem_opens_and_is_written_as_it_was(tmp_path, objects):
    instance = bf.read(STORED / "problem.json")
    assert stored("problem.json")["format_version"] == 3
    assert instance == LINE_UP == objects["instance"] and objects["rules"] == RULES
    bf.write(instance, tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (STORED / "problem.json").read_bytes()


@pytest.mark.parametrize(
    ("key", "instance", "version"),
    [("line-up", LINE_UP, 2), ("depots", DEPOTS, 3), ("cuts", CUTS, 2), ("mill", CUTS, 4)],
)
def test_results_are_written_as_they_were(tmp_path, objects, key, instance, version):
    write_selection(instance, objects[key], tmp_path / "again.json")
    assert (tmp_path / "again.json").read_bytes() == (STORED / f"{key}.json").read_bytes()
    assert stored(f"{key}.json")["format_version"] == version
    assert pickle.loads(pickle.dumps(objects[key])) == objects[key]


def test_new_results_have_the_same_fields_and_values():
    mill = bf.pack(CUTS, quantity=[4 * 10**7, 2 * 10**7, 0])
    for key, result in {"line-up": bf.solve(LINE_UP), "depots": bf.solve(DEPOTS), "mill": mill}.items():
        now, then = result.to_dict(), stored(f"{key}.json")
        assert list(now) == [field for field in then if field not in ("names", "slots")]
        assert (now["format_version"], now["value"]) == (then["format_version"], then["value"])


def test_pickled_results(objects):
    line_up, depots, cuts, mill = (objects[key] for key in ("line-up", "depots", "cuts", "mill"))
    assert objects["rules"][0].filled_by(line_up) == stored("line-up.json")["slots"]
    assert bf.solve(LINE_UP, initial=line_up, method="bmhs+", iterations=0).value == line_up.value
    assert [list(map(list, inside.items())) for inside in depots.contents] == stored("depots.json")["contents"]
    assert [items.tolist() for items in cuts.knapsacks] == stored("cuts.json")["knapsacks"]
    assert cuts.value == len(cuts.contents) == 4 and "post × 2" in cuts._repr_html_()
    assert mill.patterns == ((2 * 10**7, {0: 2, 1: 1}),) and len(mill.contents) == mill.value == 2 * 10**7
    plain, today = objects["plain bins"].to_dict(), bf.pack([5, 4, 4, 3, 2, 2], 10).to_dict()
    assert plain["knapsacks"] == [[1, 2, 4], [0, 3, 5]] and plain.keys() == today.keys()
    assert all(plain[key] == today[key] for key in plain.keys() - {"method", "knapsacks", "runtime"})
    assert [one.value for one in objects["top"]] == [one.value for one in bf.top(LINE_UP, 3, differ_by=1)]
    assert objects["infeasible"].rules == (RULES[0], bf.Exclude(["Di", "Fu"]))


@pytest.mark.parametrize(
    ("file", "methods", "instance"), [("study", ["auto", "bmhs+"], LINE_UP), ("plain-study", ["bmhs", "crog"], "KP12")]
)
def test_a_half_finished_study_resumes(tmp_path, objects, file, methods, instance):
    path = shutil.copy(STORED / f"{file}.jsonl", tmp_path)
    before = load_study(path).records
    study = bf.run_study(methods, [instance], runs=2, evaluations=300, seed=5, path=path)
    assert len(before) == 3 and all(record in study.records for record in before)
    for now, then in zip(study.records, objects[file].records, strict=True):
        assert (now.key, now.seed) == (then.key, then.seed)
        assert file == "study" or now.history == then.history


@pytest.mark.parametrize(("case", "expected"), stored("seeded.json").items())
def test_the_published_methods_keep_their_seeded_results(case, expected):
    method, kind = case.split()
    instance = bf.generate(kind, 1500, seed=4, data_range=10**9, tightness=0.3)
    result = bf.solve(instance, method=method, seed=13, iterations=1000)
    assert [result.value, result.bound, len(result.history), int(result.items.sum())] == expected


def takes_the_same_calls(now, then):
    """Each old parameter keeps its default and its place, and no new one is needed."""
    by_position = [one for one in then if one[1] == "POSITIONAL_OR_KEYWORD"]
    defaults, old_names = {name: default for name, _, default in now}, {name for name, _, _ in then}
    return (
        [one[:2] for one in now[: len(by_position)]] == [one[:2] for one in by_position]
        and all(name in defaults and default in (REQUIRED, defaults[name]) for name, _, default in then)
        and all(name in old_names or default != REQUIRED or "VAR" in kind for name, kind, default in now)
    )


def test_every_name_is_still_there_and_takes_the_same_calls():
    for path, then in INTERFACE.items():
        module, _, name = path.partition(":")
        if name:
            found = reduce(getattr, name.split("."), importlib.import_module(module))
            if then is not None and not isinstance(found, EnumType):  # an enum's call is Python's own, and varies
                assert takes_the_same_calls(parameters(found), then), path


@pytest.mark.parametrize(
    ("function", "is_alike"),
    [
        (lambda a, b=1, c=0, *, d=2, e=3: None, True),
        (lambda a, *, b=1, d=2: None, False),
        (lambda a, b=5, *, d=2: None, False),
        (lambda a, b=1: None, False),
        (lambda a, b=1, *, d=2, e: None, False),
    ],
)
def test_a_changed_signature_is_noticed(function, is_alike):
    assert takes_the_same_calls(parameters(function), parameters(lambda a, b=1, *, d=2: None)) == is_alike


def test_every_flag_is_still_there_and_no_new_one_is_needed():
    now = command_interface()
    for flag, (*form, choices) in ((key, one) for key, one in INTERFACE.items() if ":" not in key):
        assert now[flag][:-1] == form and set(choices) <= set(now[flag][-1]), flag
    commands = {flag.split()[0] for flag in INTERFACE}
    assert not [flag for flag in now.keys() - INTERFACE.keys() if flag.split()[0] in commands and now[flag][2]]
