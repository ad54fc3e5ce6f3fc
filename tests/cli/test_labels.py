"""Limits by label, slots and varied selections, from tables and on the command line."""

import csv
import io
import json

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf

TABLE = """name,value,cost,Made by,role,tags
=Ann,9,5,IT,PG/SG,"sport, culture"
Bea,8,4,it ,pg,sport
Cal,5,3,HR,SG / C,culture|food
Dov,3,1,HR,C,
Eli,2,1,Legal,PG,Food
"""
BUDGET = "META\nkey;value\nbudget;10\ncategories;parks,roads,none\nbudget_per_category;5,4,1\nPROJECTS\n"
BUDGET += "project_id;cost;votes;category\n1;4;9;Parks,roads\n2;3;5;parks\n3;4;6;roads\n4;2;1;parks\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(TABLE)
    (tmp_path / "b.pb").write_text(BUDGET)


@pytest.mark.parametrize(
    ("arguments", "value"),
    [
        (["--at-most", "cost by Made by=4"], 18),
        (["--at-most", "cost BY made by=3", "--at-most", "cost by made by:IT=5"], 16),
        (["--at-most", "cost by 4:hr=1", "--capacity", "11"], 22),
        (["--at-most", "Made by=1", "--capacity", "99"], 16),
        (["--at-most", "distinct made by=1", "--capacity", "99"], 17),
        (["--at-least", "distinct made by each 2=1", "--capacity", "5"], 10),
        (["--at-most", "tags=1", "--list-column", "tags", "--capacity", "99"], 16),
        (["--at-most", "cost by tags:sport=4", "--list-column", "tags"], 18),
        (["--slot", "role:pg=1", "--slot", "role:SG=1", "--slot", "role:C=1", "--capacity", "10"], 20),
        (["--require", "bea", "Eli | dov", "--capacity", "4"], 8),
    ],
)
def test_by_column_name(bmhs, arguments, value):
    status, out, err = bmhs("solve", "t.csv", "--json", *arguments)
    assert (status, err) == (0, "") and json.loads(out)["value"] == value


def test_the_output_shows_each_slot_and_each_label(bmhs):
    slots = "--slot", "role:PG=1", "--slot", "role:C=2"
    _, out, _ = bmhs("solve", "t.csv", *slots, "--at-most", "cost by made by=4", "-o", "o.json")
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert {"slot PG Bea", "slot C Cal; Dov", "cost, IT 4 (at most 4)", "cost, Legal 0 (at most 4)"} <= set(lines)
    with open("o.json") as file:
        assert json.load(file)["slots"] == {"PG": [1], "C": [2, 3]}


def test_several_selections_in_one_file_and_a_word_that_there_are_no_more(bmhs):
    slots = "--slot", "role:PG=1", "--slot", "role:C=1"
    status, _, err = bmhs("solve", "t.csv", "--capacity", 99, *slots, "--top", 4, "--differ-by", 2, "-o", "o.csv")
    assert status == 0 and "only 2 of the 4 selections asked for: there are no more" in err
    with open("o.csv", newline="") as file:
        rows = [row[:3] for row in csv.reader(file)][1:]
    assert rows == [["1", "'=Ann", "PG"], ["1", "Cal", "C"], ["2", "Bea", "PG"], ["2", "Dov", "C"]]


def test_copies_in_several_knapsacks_share_their_slots(bmhs):
    options = "--quantity", 3, "--knapsack", 10, "--knapsack", 5, "--slot", "role:PG=1", "--slot", "role:SG=2"
    assert bmhs("solve", "t.csv", *options, "-o", "o.csv")[0] == 0
    assert pd.read_csv("o.csv")["slot"].tolist() == ["PG × 1, SG × 1", "SG"]


def test_exposure_for_all_and_for_one(bmhs):
    options = "--capacity", 99, "--exactly", "items=1", "--top", 2, "--exposure", "50%", "--exposure", "bea=0"
    assert [one["value"] for one in json.loads(bmhs("solve", "t.csv", "--json", *options)[1])] == [9, 5]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["--slot", "role:PF=1"], 2, "no item can fill the slot 'PF' in column 'role'"),
        (["--slot", "role=1"], 2, "COLUMN:SLOT=N"),
        (["--slot", "role:C=1", "--slot", "role:c=2"], 2, "given twice"),
        (["--slot", "role:C=2", "--slot", "role:SG=2"], 3, "need 4, but only 3 can fill them"),
        (["--at-most", "cost by made by:Sales=1"], 2, "no item has the label 'Sales'"),
        (["--at-most", "costs by role=1"], 2, "no column 'costs'"),
        (["--at-most", "role by tags=1"], 2, "in column 'role'"),
        (["--top", "2", "--differ-by", "0"], 2, "differ_by must be at least 1"),
        (["--top", "2", "--exposure", "40"], 2, "exposure must be between 0 and 1"),
        (["--top", "2", "--exposure", "Zed=1"], 2, "names 'Zed'"),
        (["--exposure", "1"], 2, "need --top"),
        (["--category-budgets"], 2, "for Pabulib files"),
        (["--at-most", "tags=1"], 0, "--list-column"),
        (["--list-column", "tags"], 0, "no limit names it"),
    ],
)
def test_mistakes_are_named(bmhs, arguments, status, message):
    ended, _, err = bmhs("solve", "t.csv", "--capacity", 99, *arguments)
    assert ended == status and message in err


@pytest.mark.parametrize("cell", [list, np.array])
def test_cells_of_a_frame_may_be_lists(cell):
    frame = pd.DataFrame({"value": [3, 2, 2], "tags": [cell(["a", "b"]), cell(["a"]), cell(["b"])]})
    assert bf.solve(bf.read(frame, at_most={"tags": 1}, list_columns="tags")).value == 4
    assert bf.solve(bf.read(frame, slots={"tags:a": 2})).value == 5


def test_pabulibs_budgets_by_category(bmhs):
    assert json.loads(bmhs("solve", "b.pb", "--json", "--category-budgets")[1])["value"] == 12
    _, out, err = bmhs("solve", "b.pb", "--json")
    assert json.loads(out)["value"] == 16 and "--category-budgets" in err
    with pytest.raises(bf.ReadError, match="line 5: budget_per_category has 2 numbers, but META lists 3"):
        bf.read(io.StringIO(BUDGET.replace("5,4,1", "5,4")), category_budgets=True)
    with pytest.warns(bf.ReadWarning, match="'roads' is not among"):
        bf.read(io.StringIO(BUDGET.replace("parks,roads,", "parks,lanes,")), category_budgets=True)
