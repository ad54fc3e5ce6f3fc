"""Quantities, knapsacks and rules from tables and on the command line."""

import csv
import json
import re

import pandas as pd
import pytest

import bmhs_fast as bf

PLAYERS = """Name,Salary,AvgPoints,Position,Club,Team no,Goals
Ann Lee,55,48,FWD,Red Star,1,9
Bea,45,36,fwd ,redstar,1,4
Cal,30,31,GK,Blue,2,0
Dov,25,28,gk,Green,3,0
Eli,20,5,,Green,3,-1
"""
STOCK = "item,weight,value,qty\nflask,2,5,3\nrope,3,4,1\npeg,1,1,unlimited\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "players.csv").write_text(PLAYERS)
    (tmp_path / "stock.csv").write_text(STOCK)
    (tmp_path / "pipes.csv").write_text("name,cost,size\na,9,50\nb,5,30\nc,6,40\n")


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        ("players.csv --capacity 100 --at-most items=2", 84),
        ("players.csv --capacity salary=100 --at-most items=1", 48),
        ("players.csv --at-most Salary=100 --at-most items=2", 84),
        ("players.csv --capacity 110 --exactly position=1", 84),
        ("players.csv --capacity 200 --at-most club=1", 107),
        ("players.csv --capacity 200 --at-most club=1 --at-most club:REDSTAR=2", 143),
        ("players.csv --capacity 200 --exactly Position:fwd=0", 64),
        ("players.csv --capacity 200 --at-most 6:*=1 --exactly 6:2=0", 76),
        ("players.csv --capacity 100 --at-least goals=13", 84),
        ("players.csv --capacity 100 --include eli --exclude annlee", 72),
        ("players.csv --capacity 100 --conflict Bea Cal --require Bea Eli", 81),
        ("stock.csv --capacity 6 --quantity-column qty", 15),
        ("stock.csv --capacity 11 --quantity-column 4", 21),
        ("stock.csv --knapsack 3 --knapsack 3 --quantity-column qty", 12),
        ("pipes.csv --minimize --at-least size=70", 11),
        ("KP3 --exactly items=2 --exclude 3", 24),
        ("KP3 --quantity inf", 44),
        ("KP3 --knapsack 10 --knapsack 10", 28),
    ],
)
def test_flags(bmhs, arguments, value):
    status, out, err = bmhs("solve", *arguments.split(), "--json")
    result = json.loads(out)
    assert (status, result["value"], result["optimal"], result["format_version"]) == (0, value, True, 2)
    leaves_columns = re.match(r"players.csv --capacity \d", arguments)  # Goals or Team no, and names no weight
    assert re.fullmatch(r"bmhs: warning: .* ignored; use .*\n" if leaves_columns else "", err)


def test_the_report_shows_counts_knapsacks_and_rules(bmhs):
    out = bmhs("solve", "stock.csv", "--knapsack", 4, "--knapsack", 2, "--quantity-column", "qty", "-o", "load.csv")[1]
    assert "knapsack 1  4 of 4 (100.0%): flask × 2" in out and "1 of 3, 3 copies" in out
    with open("load.csv") as file:
        assert list(csv.reader(file))[:2] == [
            ["name", "knapsack", "count", "value", "weight"],
            ["flask", "1", "2", "5", "2"],
        ]
    flags = "--capacity 110 --exactly Position=1 --at-least Goals=2 --at-most items=3 --include Dov --conflict Cal Eli"
    out = " ".join(bmhs("solve", "players.csv", *flags.split())[1].split())
    for text in (
        "Ann Lee 48 55 9 FWD",
        "Position FWD 1 (exactly 1); GK 1",
        "Goals 8 (at least 2)",
        "count 3 (at most 3)",
        "included Dov",
    ):
        assert text in out


def test_top(bmhs):
    arguments = "solve", "players.csv", "--capacity", 100, "--exactly", "items=2", "--top", 3
    assert [one["value"] for one in json.loads(bmhs(*arguments, "--json", "-o", "top.csv")[1])] == [84, 79, 76]
    assert "2. 79 proven Cal Bea" in " ".join(bmhs(*arguments)[1].split())
    assert pd.read_csv("top.csv")["rank"].tolist() == [1, 1, 2, 2, 3, 3]


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (
            "players.csv --capacity salary=60 --exactly items=3",
            3,
            "infeasible: no selection can keep Count (exactly 3) and the capacity of Salary together; Salary needs 15",
        ),
        ("players.csv --capacity 99 --at-most Position:MID=1", 2, "no item has the label 'MID'"),
        ("players.csv --capacity 99 --at-most height=1", 2, "no column 'height'"),
        ("players.csv --capacity 99 --at-most 3", 2, "--at-most takes items=N"),
        ("players.csv --capacity 99 --include Zoe", 2, "'Zoe'"),
        ("players.csv --capacity 99 --quantity-column Goals", 2, "line 6: the 'Goals' -1 is negative"),
        ("players.csv --capacity 9 --knapsack 9", 2, "not both"),
        ("KP1 --at-most club=1", 2, "only a table has columns"),
        ("KP1 --quantity 2 --method bmhs", 2, "does not cover quantity"),
        ("KP1 --top 2 --target 5", 2, "--top"),
        ("hard.json --time-limit 0.05", 4, "before it found a selection"),
    ],
)
def test_one_line_and_a_status_for_each_kind_of_failure(bmhs, arguments, status, cause):
    rows = bf.generate("chu-beasley", 70, constraints=3, data_range=10**12).weights
    bf.write(bf.Instance([0] * 70, rules=[bf.Total(row, exactly=int(row[::2].sum())) for row in rows]), "hard.json")
    found, out, err = bmhs("solve", *arguments.split())
    assert (found, out, err.count("\n")) == (status, "", 1) and cause in err


def test_the_same_from_a_frame_and_through_json(bmhs):
    options = {"capacity": 110, "exactly": {"Position": 1}, "at_least": {"Goals": 2}, "requires": [("Bea", "Eli")]}
    squad = bf.read("players.csv", **options)
    assert bf.read(pd.read_csv("players.csv"), **options) == squad
    bf.write(squad, "squad.json")
    assert bf.read("squad.json") == squad
    assert bmhs("generate", "squad", "-n", 40, "-o", "made.json")[0] == 0 and bf.read("made.json") == bf.generate(
        "squad", 40
    )
    with pytest.warns(bf.ReadWarning, match="'Salary' is ignored|'weight' is ignored, since it has no capacity"):
        bf.read("stock.csv", at_most={"items": 1}, quantity_column="qty")


def test_a_study_of_problems_with_rules(tmp_path):
    plan = {
        "methods": ["auto", "bmhs+"],
        "instances": [bf.generate("cover", 40), bf.generate("exact-sum", 50)],
        "runs": 3,
    }
    study = bf.run_study(**plan, evaluations=5, path="runs.jsonl")
    assert json.loads((tmp_path / "runs.jsonl").read_text().splitlines()[0])["format_version"] == 2
    assert bf.run_study(**plan, evaluations=5, path="runs.jsonl").records == study.records
    cover, searched, _, failed = study.summary().records()
    assert cover["best"] == cover["optimum"] < searched["worst"] and cover["success %"] == 100
    assert (failed["best"], failed["success %"], failed["gap %"]) == (None, 0, 100)
    assert study.friedman().records()[0]["method"] == "auto" and study.rank_sum_tests().rows
    assert all(study.plot(name).axes for name in study.instances)
    with pytest.raises(ValueError, match="does not cover"):
        bf.run_study(["bmhs"], plan["instances"])
