"""pandas and polars, as tables and as arguments; and results in a notebook."""

import pickle
import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")
KIT = {"name": ["lamp", "stove", "tent"], "value": [60, 100, 120], "weight": [1.1, 2.2, 3.3]}


@pytest.fixture(params=["pandas", "polars"])
def library(request):
    return pytest.importorskip(request.param)


@pytest.mark.parametrize("copies", [1, 200])
def test_a_frame_reads_as_its_table_does(library, copies):
    columns = {heading: cells * copies for heading, cells in KIT.items()}
    expected = bf.Instance(columns["value"], columns["weight"], 5.5, columns["name"])
    assert bf.read(library.DataFrame(columns), capacity=5.5) == expected
    for weights in (np.float32(columns["weight"]), list(map(str, columns["weight"]))):
        assert bf.read(library.DataFrame(columns | {"weight": weights}), capacity=5.5) == expected
    exact = library.DataFrame(columns | {"weight": [Decimal(str(weight)) for weight in columns["weight"]]})
    assert bf.solve(bf.read(exact, capacity=5.5)).value == bf.solve(expected).value


@pytest.mark.parametrize("copies", [1, 200])
@pytest.mark.parametrize(
    ("last", "message", "options"),
    [
        (["rope", 5, None], "'weight' is empty", {"empty": "skip"}),
        (["rope", 5, float("nan")], "'weight' is empty", {"empty": "skip"}),
        (["Total", 280, 6.6], "looks like a total", {"total_row": "skip"}),
    ],
)
def test_a_frames_errors_name_the_row(library, copies, last, message, options):
    frame = library.DataFrame({h: [*cells * copies, cell] for (h, cells), cell in zip(KIT.items(), last, strict=True)})
    with pytest.raises(bf.ReadError, match=f"the data frame, row {3 * copies}: .*{message}"):
        bf.read(frame, capacity=5)
    assert bf.read(frame, capacity=5, **options).n == 3 * copies


def test_an_index_gives_the_names():
    frame = pd.DataFrame(KIT).set_index("name").rename_axis(None)
    assert bf.read(frame, capacity=5, value_column=1).names == ("lamp", "stove", "tent")
    with pytest.raises(bf.ReadError, match=r"row tent: .*negative"):
        bf.read(frame.assign(weight=[1, 2, -3]), capacity=5)


def test_neither_library_is_imported():
    script = "import sys, io, bmhs_fast as bf; bf.solve(bf.read(io.StringIO('1 5\\n2 3'))); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, text=True).stdout.split()
    assert "bmhs_fast.io.frames" in loaded and not {"pandas", "polars", "scipy"} & set(loaded)


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("index", [None, list("abc"), [7, 3, 5]])
def test_the_columns_of_a_frame_of_items_are_its_constraints(n, index):
    frame = pd.DataFrame({"v": [6, 5, 1], "kg": [1, 1, 2], "l": [8, 2, 9]}, index).head(n)
    for weights in (frame[["kg", "l"]], frame[["kg", "l"]].T):
        assert bf.solve(frame.v, weights, [2, 10]).value == [6, 11, 11][n - 1]
    assert bf.Instance(frame.v, frame[["kg", "l"]], [2, 10]).constraint_names == ("kg", "l")


def test_shape_or_labels_say_which_way_a_frame_runs(library):
    frame = library.DataFrame({"kg": [2**60 + 1, 2**60, 1], "l": [0.5, 0.25, 0.5]})
    assert bf.solve([3, 2, 1], frame, [2**61, 1]).items.tolist() == [0, 2]
    square = library.DataFrame({"kg": [1, 1], "l": [8, 2]})
    assert bf.solve([6, 5], square, pd.Series({"kg": 2, "l": 10})).value == 11
    with pytest.warns(UserWarning, match="do not show which way"):
        assert bf.solve([6, 5], square, [2, 10]).value == 6


def test_labels_in_another_order_are_pointed_out():
    values, weights = pd.Series({"a": 5, "b": 4, "c": 1}), pd.Series({"a": 3, "b": 1, "c": 1})
    turned = weights[::-1]
    for given, capacity in ((turned, 3), ([weights, turned], [3, 3]), (turned.to_frame(), 3)):
        with pytest.warns(UserWarning, match="values and weights.* same labels in different orders") as caught:
            bf.solve(values, given, capacity)
        assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="weights and capacity"):
        bf.solve(values, pd.DataFrame({"kg": weights, "l": weights}), pd.Series({"l": 3, "kg": 4}))
    assert bf.solve(values, weights, 3).value == bf.solve(values, weights.reset_index(drop=True), 3).value == 5


@pytest.mark.parametrize("options", [{}, {"method": "bmhs"}])
def test_a_result_in_a_notebook(options):
    kit = bf.Instance([3] * 30, [1] * 30, 29, ["<script>&"] * 30, constraint_names=["<kg>"])
    page = pickle.loads(pickle.dumps(bf.solve(kit, **options)))._repr_html_()
    assert page.startswith("<table") and "<script>" not in page and "<kg>" not in page
    assert page.count("&lt;script&gt;&amp;") == 20 and "&lt;kg&gt;" in page and " more" in page
    assert "1, 2" in bf.solve([60, 100, 120], [10, 20, 30], 50)._repr_html_()
