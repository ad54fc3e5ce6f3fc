"""From a spreadsheet with dependencies to a report."""

import csv
import datetime
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import bmhs_fast as bf

PROJECTS = """\
ID,Project,Benefit,Cost,Risk,Depends on,Not with,Code,loss
P1,Road,10,30,1.5,,,007,=1+1
P2,"Shop, north",90,20,4,road,,012,
P3,Depot,70,40,2,-,P2,1e5,
P4,Park,15,10,0.5,"Shop, north|Depot",,4,
,Total,185,100,8,,,,
"""
OPTIONS = [
    "--capacity",
    "Cost=65",
    "--requires-column",
    "Depends on",
    "--conflicts-column",
    "Not with",
    "--total-row",
    "skip",
]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("projects.csv").write_text(PROJECTS)


def read(text=PROJECTS, **options):
    Path("other.csv").write_text(text)
    return bf.read("other.csv", capacity={"Cost": 65}, total_row="skip", requires_column="Depends on", **options)


def test_rows_refer_to_others_by_name_or_id():
    requires, conflicts = read(conflicts_column="Not with").rules
    assert requires == bf.Requires([(1, 0), (3, [1, 2])], name="Depends on")
    assert conflicts == bf.Conflicts([(1, 2)], name="Not with")
    several = read(PROJECTS.replace("Shop, north|Depot", "Road; Shop, north, Depot"))
    assert several.rules[0].pairs.tolist() == [[1, 0], [3, 0], [3, 1], [3, 2]]
    assert read(PROJECTS.replace(",road,", ",P1,")).rules[0] == requires
    frame = pd.DataFrame({"id": [7, 8, 9], "value": [1, 2, 3], "cost": [1, 1, 1], "needs": [None, 7, 8]})
    assert bf.read(frame, capacity=2, requires_column="needs").rules[0].pairs.tolist() == [[1, 0], [2, 1]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",road,", ",Raod,", "line 3: 'Raod' in the column 'Depends on' is the name of no item; is it 'Road'"),
        (",road,", ',"Shop, north",', "line 3: the row lists itself"),
        ("P3,Depot", "P3,Road", "is the name of 2 rows"),
    ],
)
def test_mistakes_in_such_a_column(old, new, message):
    with pytest.raises(bf.ReadError, match=message):
        read(PROJECTS.replace(old, new))


def test_such_a_column_is_not_ignored_in_silence(bmhs):
    assert "--requires-column" in bmhs("solve", "projects.csv", "--capacity", "Cost=65", "--total-row", "skip")[2]


def test_the_report_has_the_users_own_table(bmhs):
    status, printed, errors = bmhs("explain", "projects.csv", *OPTIONS, "-o", "report.xlsx")
    assert (status, errors) == (0, "") and "115 (optimal)" in printed
    book = openpyxl.load_workbook("report.xlsx")
    header, road, _, depot, _, total = book["items"].values
    assert header == (*PROJECTS.splitlines()[0].split(","), "chosen", "loss (2)", "proven", "brings in", "drops")
    assert road[:12] == ("P1", "Road", 10, 30, 1.5, None, None, "007", "=1+1", True, 30, True)
    assert depot[7:] == ("1e5", None, False, 30, True, None, "Road, Shop, north") and total[1:3] == ("Total", 185)
    assert book["items"]["I2"].data_type == "s" and total[9] is None
    assert list(book["limits"].values)[1] == ("Cost", 60, 65, 0, 0, "at most", 0, True)


def test_a_workbooks_cells_keep_their_types(bmhs):
    book, day = openpyxl.Workbook(), datetime.datetime(2027, 3, 1)
    for row in [["name", "value", "cost", "start", "ref"], ["a", 5, 4, day, "12"], ["b", 6, 4, day, "13"]]:
        book.active.append(row)
    book.save("in.xlsx")
    assert bmhs("explain", "in.xlsx", "--capacity", "cost=5", "-o", "out.xlsx")[0] == 0
    assert list(openpyxl.load_workbook("out.xlsx")["items"].values)[1][:7] == ("a", 5, 4, day, "12", False, 1)


def test_other_forms_of_the_report(bmhs):
    assert bmhs("explain", "KP3", "-o", "report.csv")[0] == 0
    assert next(csv.reader(Path("report.csv").read_text().splitlines()))[:5] == [
        "item",
        "value",
        "weight",
        "chosen",
        "loss",
    ]
    assert json.loads(bmhs("explain", "projects.csv", *OPTIONS, "--json")[1])["items"][3]["loss"] == 15
    assert "Road" not in bmhs("explain", "projects.csv", *OPTIONS, "--item", "park")[1]
    assert "is it 'Park'" in bmhs("explain", "projects.csv", *OPTIONS, "--item", "Prak")[2]


@pytest.mark.parametrize(
    ("options", "points"),
    [
        ("", [(0, 0), (30, 10), (40, 70), (50, 100), (60, 115)]),
        ("--by risk", [(0, 0), (1.5, 10), (2, 70), (2.5, 85), (5.5, 100), (6, 115)]),
        ("--by items --high", [(3, 115)]),
        ("--by Cost --at 45 --at 55", [(40, 70), (50, 100)]),
        ("--points 2", [(0, 0), (60, 115)]),
    ],
)
def test_frontiers(bmhs, options, points):
    status, printed, errors = bmhs("frontier", "projects.csv", *OPTIONS, *options.split(), "--json")
    assert (status, errors) == (0, "") and [(one["total"], one["value"]) for one in json.loads(printed)] == points


def test_a_frontiers_table_and_plot(bmhs):
    status, printed, _ = bmhs("frontier", "projects.csv", *OPTIONS, "-o", "points.csv", "--plot", "points.png")
    assert status == 0 and "proven  5" in printed and Path("points.png").stat().st_size
    assert Path("points.csv").read_text().splitlines()[3] == "40,70,True,1,Depot,Road"
    assert "--by must name the second total" in bmhs("frontier", "projects.csv", *OPTIONS, "--by", "Not with")[2]
