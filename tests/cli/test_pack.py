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


WOOD = "Part,Material,Length (mm),Qty\npost,oak,2400,3\nrail,oak,1800,2\nslat,pine,890,4\n"
STOCK = "Name,Material,Length (mm),Price,Quantity\nlong,oak,6000,42.5,\nrest,OAK,2500,0,1\nany,,3600,20,\n"
SAW = ("--stock", "stock.csv", "--kerf", "3mm", "--separate-by", "material")


def words(printed):
    return [" ".join(line.split()) for line in printed.splitlines()]


def saw(bmhs, *more, stock=STOCK):
    Path("stock.csv").write_text(stock)
    return bmhs("pack", saved(WOOD), *SAW, *more)


def test_the_plan_for_the_saw(bmhs):
    status, printed, errors = saw(bmhs, "--prefer-offcut")
    assert (status, errors) == (0, "")
    assert words(printed)[0] == "bins Material stock Length (mm) leftover contents"
    assert "1 × pine any 3560 of 3600 (98.9%) 28 slat (890) × 4" in words(printed)
    assert "1 × oak rest 2400 of 2500 (96.0%) 97 post (2400)" in words(printed)
    assert {"buy 1 × any, pine, for 20", "buy 1 × rest, oak, for 0", "cost 100 (optimal)"} <= set(words(printed))
    assert "waste 6140 (30.0%), with a longest leftover of 1797" in words(printed)


def test_the_plan_in_files(bmhs):
    for name in ("plan.csv", "plan.xlsx", "plan.json"):
        assert saw(bmhs, "-o", name, "--plot", "plan.svg")[0] == 0
    table, sheets = pd.read_csv("plan.csv"), pd.read_excel("plan.xlsx", None)
    assert list(table)[:5] == ["name", "bin", "equal bins", "count", "Length (mm)"]
    assert table.to_dict("list") == sheets["selection"].to_dict("list")
    bins = table.assign(used=table["count"] * (table["Length (mm)"] + 3)).groupby("bin")
    assert (bins.used.sum() + bins.leftover.first() == bins.capacity.first()).all()
    assert (bins.cost.first() * bins["equal bins"].first()).sum() == table["total cost"][0] == 100
    assert sheets["to buy"].iloc[-1][["bins", "cost", "waste"]].tolist() == [6, 100, 6140]
    assert len(json.loads(Path("plan.json").read_text())["bin_types"]) == 6
    assert "cost 100, the least; waste 30.0%" in Path("plan.svg").read_text()


@pytest.mark.parametrize(
    ("stock", "cost"),
    [
        ("length\n6000\n", 24_000),
        ("Stock,Capacity\nbar,6000\n", 24_000),
        ("Stock length;Stock\n6000 mm;3\n3600 mm;1\n", 21_600),
        ("Our stock\n\nLength (mm)\tCost\tAvailable\n6000\t$1.50\tunlimited\n3600\t$0.25\t1\n2400\t$9\t0\n", 4.75),
    ],
)
def test_tables_of_stock(bmhs, stock, cost):
    status, printed, errors = saw(bmhs, "--json", stock=stock)
    assert (status, errors, json.loads(printed)["value"]) == (0, "", cost)


@pytest.mark.parametrize(
    ("stock", "status", "message"),
    [
        ("Length (m)\n6\n", 2, "is in m, but that of the items is in mm"),
        ("length\n6 m\n", 2, "is in m, but that of the items is in mm"),
        ("name,price\nbar,5\n", 2, "the stock has no column 'Length (mm)'"),
        ("length,price,cost\n6000,5,4\n", 2, "several columns might be the cost"),
        ("length,price\n6000,5\n3000,\n", 2, "stock.csv, line 3: the cell in column 'price' is empty"),
        ("6000\n3000\n", 2, "needs a heading"),
        ("length,qty\n6000,2\n", 3, "at least 2,381 is missing"),
    ],
)
def test_mistakes_in_the_stock(bmhs, stock, status, message):
    outcome = saw(bmhs, stock=stock)
    assert outcome[:2] == (status, "") and message in outcome[2]


def test_a_misspelt_material_in_the_stock_is_pointed_out(bmhs):
    stock = "material,length\noak,6000\npine,6000\n{},3000\n"
    assert "'oak.', which no item has; is it meant as 'oak'?" in saw(bmhs, stock=stock.format("oak."))[2]
    assert saw(bmhs, stock=stock.format("beech"))[2] == ""


def test_a_material_is_not_mixed_in_silence(bmhs):
    assert "use --separate-by Material" in bmhs("pack", saved(WOOD), "--capacity", 6000)[2]
    assert bmhs("pack", saved(WOOD.replace("pine", "oak")), "--capacity", 6000)[2] == ""


MACHINES = "name,cpu,memory,service,pod\na,8,16,web,\nb,8,16,web,\nc,8,64,db,p\nd,8,64,cache,p\n"


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ("--bin 32/160", 32),
        ("--bin 32/160:5 --bin 16/128:2:1", 4 + 1),
        ("--bin 16/80:1 --bin 16/128:3 --keep-together pod", 4),
        ("--bin 32/160:1 --at-most service=1", 2),
        ("--bin 32/160:1 --at-most items=1", 4),
        ("--bin 32/160:1 --conflict a c --conflict c d --conflict a d", 3),
        ("--bin 32/160:1 --separate-by service", 3),
        ("--bin 32/160:1 --separate-by pod --keep-together pod --at-most service:web=1", 2),
    ],
)
def test_rules_in_each_bin(bmhs, options, value):
    columns = ["--weight-column", "cpu", "--weight-column", "memory"]
    status, printed, _ = bmhs("pack", saved(MACHINES), "--json", *columns, *options.split())
    assert (status, json.loads(printed)["value"]) == (0, value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--bin 6 --capacity 6", "does not go with"),
        ("--bin 6:1 --bin 5", "some types of bin have a cost"),
        ("--bin 6:1:2:3", "--bin takes CAPACITY[:COST[:AVAILABLE]]"),
        ("--bin 6 --kerf wide", "kerf"),
        ("--bin 6 --separate-by colour", "colour"),
    ],
)
def test_mistakes_in_the_options(bmhs, options, message):
    status, printed, errors = bmhs("pack", saved(CUTS), *options.split())
    assert (status, printed) == (2, "") and message in errors


TIMINGS = "file,duration\na,5\nb,5\nc,4\nd,4\ne,3\nf,3\ng,3\n"


def test_balance(bmhs):
    status, printed, errors = bmhs("balance", saved(TIMINGS), "--bins", 3, "-o", "shares.csv", "--plot", "shares.svg")
    assert (status, errors) == (0, "") and "highest 9 (optimal)" in words(printed)
    table = pd.read_csv("shares.csv")
    assert (
        list(table) == ["name", "bin", "duration", "load"] and table.groupby("bin").duration.sum().tolist() == [9] * 3
    )
    assert "3 bins, highest 9, the least" in Path("shares.svg").read_text()


@pytest.mark.parametrize(
    ("options", "value"),
    [
        ("--speed 1 --speed 2", 9),
        ("--bins 3 --conflict a c --conflict a d", 10),
        ("--speed 1 --speed 8 --at-least items=3", 9),
    ],
)
def test_balance_with_more(bmhs, options, value):
    assert json.loads(bmhs("balance", saved(TIMINGS), "--json", *options.split())[1])["value"] == value


def test_balance_needs_bins_and_one_weight(bmhs):
    assert "--bins" in bmhs("balance", saved(TIMINGS))[2]
    assert "--weight-column" in bmhs("balance", saved("weight,volume\n1,2\n3,4\n"), "--bins", 2)[2]


def test_the_picture_shows_lengths_and_leftovers():
    pieces, stock = {"post": 2400, "rail": 1800}, [bf.Bin(6000, name="long")]
    (axes,) = plot.bins(bf.pack(pieces, stock, kerf=3), pieces).axes
    assert [text.get_text() for text in axes.texts] == ["post\n2400", "rail\n1800", "1794"]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["1 × long"]
