"""`bmhs pack`, and files without values."""

import csv
import json
from pathlib import Path

import pandas as pd
import pytest

import bmhs_fast as bf
from bmhs_fast import plot

CUTS = "name,length,qty\n=post,2.4,10\nrail,1.8,12\nbrace,1.2,7\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(text):
    Path("items.txt").write_text(text)
    return "items.txt"


@pytest.mark.parametrize(
    ("text", "options", "bins", "weight"),
    [
        ("4\n10\n6\n6\n4\n4\n", "", 2, 20),
        ("4 10\r\n6 6 4 4", "", 2, 20),
        ("Bin size and weights\n4\n10\n6\n6\n4\n4\n", "", 2, 20),
        ("4\n10\n6\n6\n4\n4\n", "--capacity 20", 1, 20),
        ("0\n10\n", "", 0, 0),
        ("2 10\n9 6\n9 5\n", "", 2, 11),
        ("2\n10\n6 3\n4 2\n", "--format cutting-stock", 3, 26),
        ("size\n2\n6\n4\n7\n", "--capacity 10", 2, 19),
        ("2\n6\n4\n7\n", "--capacity 10 --weight-column 1", 2, 19),
        ("File sizes\n\nfile;size\nspace.txt;6,5\nb;3,5\nc;1\n", "--capacity 10", 2, 11),
        ("name,value,weight\na,n/a,6\nb,2,6\n", "--capacity 10", 2, 12),
        ("name,tokens\na,6\nb,6\n", "--capacity tokens=10", 2, 12),
        ("name,weight,volume\na,1,6\nb,1,6\n", "--capacity 10 --capacity 10", 2, [2, 12]),
        (CUTS, "--capacity 6", 9, 54),
        (CUTS, "--capacity 6 --quantity 1", 1, 5.4),
        ("name,size\n" + "".join(f"n{at},{3 + at % 2 * 4}\n" for at in range(4000)), "--capacity 10", 2000, 20_000),
    ],
    ids=range(16),
)
def test_what_it_reads(bmhs, text, options, bins, weight):
    status, printed, errors = bmhs("pack", saved(text), "--json", *options.split())
    result = json.loads(printed)
    assert (status, errors, result["value"], result["optimal"], result["weight"]) == (0, "", bins, True, weight)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CUTS, "--capacity 2", "('=post') is larger than a bin"),
        (CUTS, "", "no capacity for 'length'"),
        ("5\n10\n6\n6\n4\n", "", "ends too soon"),
        ("7\n3\n5\n", "--capacity 10", "for a mere list of weights, use --weight-column 1"),
        ("2\n10\n6 3\n4 2\n", "", "--format pisinger or cutting-stock"),
        ("a,3\nb,4\n", "--capacity 10 --format table", "--weight-column"),
        ("name,size\na,3\nb,-4\n", "--capacity 10", "line 3"),
        (CUTS, "--capacity 6 --plot bins.doc", "must end in"),
    ],
)
def test_mistakes_are_named(bmhs, text, options, message):
    status, printed, errors = bmhs("pack", saved(text), *options.split())
    assert (status, printed) == (2, "") and message in errors


def test_solve_points_to_pack(bmhs):
    assert "bmhs pack" in bmhs("solve", saved("4\n10\n6\n6\n4\n4\n"))[2]


def test_equal_bins_share_a_line(bmhs):
    lines = bmhs("pack", saved("7\n10\n6\n4\n6\n4\n6\n4\n9\n"))[1].splitlines()
    assert [" ".join(line.split()) for line in lines[1:3]] == ["3 × 10 of 10 (100.0%) 6, 4", "1 × 9 of 10 (90.0%) 9"]
    assert "bins    4 (optimal)" in lines


def test_the_output_has_every_piece(bmhs):
    assert bmhs("pack", saved(CUTS), "--capacity", 6, "-o", "bars.csv", "--plot", "bars.svg")[0] == 0
    with open("bars.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    pieces = dict.fromkeys(["'=post", "rail", "brace"], 0)
    for row in rows:
        pieces[row["name"]] += int(row["equal bins"]) * int(row["count"])
    assert list(pieces.values()) == [10, 12, 7] and int(rows[-1]["bin"]) + int(rows[-1]["equal bins"]) == 10
    assert "9 bins, the fewest" in Path("bars.svg").read_text()


def test_a_frame_needs_no_values():
    frame = pd.DataFrame({"size": [3, 7] * 300})
    assert bf.pack(bf.read(frame, capacity=10, weights_only=True)).value == 300


def test_the_picture_has_a_bar_for_each_group_and_a_panel_for_each_constraint():
    weights, capacity = [[6, 4, 6, 4, 9], [1, 2, 1, 2, 3]], [10, 3]
    left, right = plot.bins(bf.pack(weights, capacity), weights, capacity).axes
    assert [label.get_text() for label in left.get_yticklabels()] == ["2 ×", "1 ×"]
    assert [path.get_extents().width for bar in left.collections for path in bar.get_paths()] == [6, 4, 9]
    assert right.get_xlim() == (0, 3)
    assert not plot.bins(bf.pack([], 5), [], 5).axes[0].collections
    with pytest.raises(ValueError, match="not a packing of these items"):
        plot.bins(bf.pack([1], 5), [1, 2], 5)
