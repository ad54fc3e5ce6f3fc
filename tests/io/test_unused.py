"""Whatever a file has and the reader does not use is mentioned, with how to use it."""

import io
import json
import warnings

import pandas as pd
import pytest

import bmhs_fast as bf
from bmhs_fast.study import load_study

pytestmark = pytest.mark.filterwarnings("error")

KIT = {"values": [6, 10, 12], "weights": [1, 2, 3], "capacity": 5}


def read(text, **options):
    return bf.read(io.StringIO(text if isinstance(text, str) else json.dumps(text)), **options)


def cuts(heading, cells=(12, 5, 9), **options):
    rows = [f"{length},{cell}" for length, cell in zip((700, 450, 300), cells, strict=True)]
    return read("\n".join([f"Length,{heading}", *rows]), **{"capacity": 2000, "weights_only": True} | options)


@pytest.mark.parametrize(
    "heading", ["Bars", "No.", "#", "n", "Off", "Items", "Amount", "How many", "Aantal", "Product count", ""]
)
@pytest.mark.parametrize("options", [{}, {"capacity": {"length": 2000}}, {"weight_columns": "Length"}])
def test_any_heading_may_be_that_of_the_copies(heading, options):
    with pytest.warns(bf.ReadWarning, match="line 1: the column '.*' is ignored; .*--quantity-column") as caught:
        assert cuts(heading, **options).quantity is None
    assert len(caught) == 1
    assert cuts(heading, quantity_column=2, **options).quantity.tolist() == [12, 5, 9]


@pytest.mark.parametrize("heading", ["No. of bars", "Number of pieces", "# of parts", "Qty required", "Order qty"])
def test_headings_that_leave_no_doubt(heading):
    assert (
        cuts(heading).quantity.tolist() == cuts(heading, ["12 pcs", "5 pcs", "9 pcs"]).quantity.tolist() == [12, 5, 9]
    )


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("ID", (7, 7, 3)), ("order_id", (9, 4, 6)), ("SKU", (55, 12, 70)), ("Part no.", (9, 4, 6)), ("No.", (1, 2, 3))],
)
def test_obvious_ids_are_not_mentioned(heading, cells):
    assert cuts(heading, cells).n == 3


def test_several_columns_share_one_warning_unless_the_columns_were_named():
    text = "name,value,weight,risk,depth\na,6,1,0.2,3 mm\nb,10,2,0.5,4 mm\n"
    for source in (io.StringIO(text), pd.read_csv(io.StringIO(text))):
        with pytest.warns(bf.ReadWarning, match="the columns 'risk', 'depth' are ignored; use") as caught:
            bf.read(source, capacity=5)
        assert len(caught) == 1
    for named in ({"capacity": {"weight": 5}}, {"capacity": 5, "weight_columns": 3}, {"at_most": {"weight": 5}}):
        assert read(text, **named).n == 2


def test_a_frames_index_is_not_mentioned():
    frame = pd.DataFrame({"value": [6, 10], "weight": [1, 2]}, pd.Index([2031, 2031], name="year"))
    assert bf.read(frame, capacity=5).names is None


@pytest.mark.parametrize(
    ("key", "advice"), [("rule", "is it 'rules'"), ("Minimise", "is it 'minimize'"), ("author", "the keys are format_")]
)
@pytest.mark.parametrize("weights_only", [False, True])
def test_an_unknown_key(key, advice, weights_only):
    with pytest.warns(bf.ReadWarning, match=f"the key '{key.lower()}' is ignored; {advice}"):
        assert read(KIT | {key: True}, weights_only=weights_only) == bf.Instance(**KIT)


def test_keys_that_hold_nothing_or_an_id():
    assert read(KIT | {"id": 17, "$schema": "x", "job_id": "a", "note": None}) == bf.Instance(**KIT)


def test_options_that_the_file_has_no_use_for():
    with pytest.warns(bf.ReadWarning, match="--value-column .* is ignored, since only a table has columns"):
        read(KIT, value_column="profit")
    with pytest.warns(bf.ReadWarning, match="--sheet .* is ignored, since this is no workbook"):
        read("value,weight\n1,2\n", capacity=3, sheet="Sheet1")
    with pytest.raises(TypeError, match="there is no option 'minimise'; is it 'minimize'"):
        read(KIT, minimise=True)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (
            {"rule": "groups", "labels": [0, 0, 1], "at_most": [3, 4]},
            "a 'groups' rule: at_most takes one number, an obj",
        ),
        (
            {"rule": "total", "amounts": [1, 1, 1], "by": [0, 0, 1], "exactly": [[0]]},
            r"exactly takes .* \[label, number\]",
        ),
        ({"rule": "count", "atmost": 2}, "a 'count' rule: it has no key 'atmost'; is it 'at_most'"),
        ({"rule": "groups", "at_most": 2}, "a 'groups' rule: the key 'labels' is missing"),
        ({"rule": "slots", "labels": [0, 0, 1], "slots": [[0, 1, 2]]}, "slots takes a list of slots"),
        ({"rule": "count", "at_most": "two"}, "a 'count' rule: at_most of Count must be a number"),
    ],
)
def test_a_mistake_in_a_rule_names_the_rule_and_the_key(rule, message):
    with pytest.raises(bf.ReadError, match=rf"rules\[1\], .*{message}"):
        read(KIT | {"rules": [{"rule": "count", "at_most": 2}, rule]})


def test_a_misspelt_key_that_is_needed():
    with pytest.raises(bf.ReadError, match="the key 'values' is missing; is it 'value'"):
        read({"value": [1], "weights": [1], "capacity": 1})


@pytest.mark.parametrize(
    ("document", "names"),
    [
        ({"test_a": 1.5, "test_b": 20}, ("test_a", "test_b")),
        ({"values": 1.5, "weights": 20}, ("values", "weights")),
        ([["test_a", 1.5], ["test_b", 20]], ("test_a", "test_b")),
        ([{"test": "a", "duration": 1.5}, {"test": "b", "duration": 20}], ("a", "b")),
        ({"a": {"time": 1.5, "passed": True}, "b": {"time": 20, "passed": False}}, ("a", "b")),
        ([1.5, 20], None),
        ({"weights": [1.5, 20], "capacity": 9}, None),
    ],
)
def test_json_that_lists_items_to_pack(document, names):
    instance = read(document, capacity=30, weights_only=True)
    assert (instance.weights.tolist(), instance.names, instance.capacity) == ([1.5, 20], names, 30)


def test_json_records_are_a_table():
    records = [{"name": "a", "value": 6, "weight": 1, "risk": 2}, {"name": "b", "value": 10, "weight": 2, "risk": 9}]
    with pytest.warns(bf.ReadWarning, match="the column 'risk' is ignored"):
        assert read(records, capacity=2) == bf.Instance([6, 10], [1, 2], 2, ["a", "b"])
    assert read({"web": [2, 8], "db": [4, 1]}, capacity=[5, 9], weights_only=True).weights.tolist() == [[2, 4], [8, 1]]
    with pytest.raises(bf.ReadError, match="gives no capacity"):
        read(records)
    with pytest.raises(bf.ReadError, match="input: entry 2: 'slow' in column 'weight' is not a number"):
        read({"a": 1, "b": "slow"}, capacity=5, weights_only=True)
    with pytest.raises(bf.ReadError, match="line 1: invalid or truncated JSON"):
        read("// timings\n" + json.dumps(records), capacity=5)


def test_a_column_that_tells_no_rows_apart_gives_no_names():
    assert cuts("Material", ["oak"] * 3).names is None
    assert cuts("Material", ["oak"] * 3, name_column="material").names == ("oak",) * 3
    assert read("Material,Use,Length\noak,leg,4\noak,top,9\n", capacity=9, weights_only=True).names == ("leg", "top")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Length\n700\n", "--capacity Length=900 --capacity items=2"),
        ("2\n10\n6\n4\n", "--capacity items=2"),
        ("Length\n700\n-3\n", "--capacity 900"),
        ("Length,Must\n700,yes\n300,no\n", "--capacity 900"),
    ],
)
def test_pack_advises_only_options_that_it_has(bmhs, tmp_path, text, options):
    (tmp_path / "cuts.txt").write_text(text)
    with warnings.catch_warnings(action="always"):
        errors, known = bmhs("pack", tmp_path / "cuts.txt", *options.split())[2], bmhs("pack", "--help")[1]
    assert errors and all(word in known for word in errors.split() if word.startswith("--"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"method": "hs"', '"method": "mine"', "line 2: the run is of the method 'mine', but the header .* only 'hs'"),
        ('"instance": "KP1"', '"instance": "KP2"', "line 2: the run is of the instance 'KP2'"),
        ('"optimal"', '"proven"', "line 2: the run lacks the key 'optimal'"),
        ('"run": 0', '"run": 0, "host": 1', "line 2: the run has the unknown key 'host'"),
        ('"methods"', '"methods', "line 1: the header is damaged"),
    ],
)
def test_a_study_file_that_does_not_open_says_why(tmp_path, old, new, message):
    path = tmp_path / "runs.jsonl"
    bf.run_study(["hs"], ["KP1"], runs=1, evaluations=50, path=path)
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=message) as caught:
        load_study(path)
    assert "delete" not in str(caught.value)
