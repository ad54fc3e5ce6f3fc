"""pandas and polars frames as tables."""

import subprocess
import sys
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")
KIT = {"name": ["lamp", "stove", "tent"], "value": [60, 100, 120], "weight": [1.1, 2.2, 3.3]}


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


def test_a_text_index_comes_before_a_column_that_is_not_called_a_name():
    frame = pd.DataFrame(KIT).set_index("name").rename_axis(None)
    assert bf.read(frame.assign(colour=["red", "red", "tan"]), capacity=5).names == ("lamp", "stove", "tent")
    assert bf.read(frame.assign(name=list("xyz")), capacity=5).names == tuple("xyz")


@pytest.mark.parametrize("copies", [1, 200])
@pytest.mark.parametrize(
    "column",
    [
        lambda cells: pd.arrays.SparseArray(np.int64(cells)),
        lambda cells: pd.Series(list(np.int32(cells)), dtype=object),
        lambda cells: pd.array(cells, "int64[pyarrow]"),
        lambda cells: (pl := pytest.importorskip("polars")).Series(cells, dtype=pl.Int128),
    ],
)
def test_every_kind_of_integer_column(column, copies):
    weights = column([1, 2, 3] * copies)
    library = sys.modules[type(weights).__module__.partition(".")[0]]
    frame = library.DataFrame({"value": [5, 5, 6] * copies, "weight": weights})
    assert bf.read(frame, capacity=3) == bf.Instance(frame["value"], weights, 3)
    assert bf.Instance(frame["value"], frame[["weight"]], [3]).rows[0].tolist() == [1, 2, 3] * copies


@pytest.mark.parametrize("copies", [1, 200])
@pytest.mark.parametrize("kind", ["float32[pyarrow]", "Float32", "Sparse[float32]", "category", "scalars"])
def test_float32_is_read_as_it_was_typed(kind, copies):
    weights = pd.Series(np.float32([0.1, 0.2, 0.3] * copies))
    weights = pd.Series(list(weights.to_numpy()), dtype=object) if kind == "scalars" else weights.astype(kind)
    frame = pd.DataFrame({"value": [5, 5, 6] * copies, "weight": weights})
    assert bf.read(frame, capacity=0.3).weights.tolist() == [0.1, 0.2, 0.3] * copies
    assert bf.Instance(frame.value, weights, 0.3).weights.tolist() == [0.1, 0.2, 0.3] * copies


@pytest.mark.parametrize("copies", [1, 200])
def test_an_unused_column_of_arrays(library, copies):
    frame = library.DataFrame(
        {"embedding": [np.ones(4)] * 2 * copies, "value": [5, 6] * copies, "weight": [1, 3] * copies}
    )
    assert bf.read(frame, capacity=3) == bf.Instance([5, 6] * copies, [1, 3] * copies, 3)


def test_a_series_of_capacities_goes_by_its_labels():
    frame = pd.DataFrame(KIT).assign(volume=[7, 8, 9])
    assert bf.read(frame, capacity=pd.Series({"Volume": 9, "weight": 100})).capacities == (100, 9)
    for labels in (None, ["first", "second"]):
        assert bf.read(frame, capacity=pd.Series([9, 100], labels)).capacities == (9, 100)


@pytest.mark.parametrize("pairs", [{"a": [0, 0], "b": [1, 2]}, {"a": ["Lamp", "lamp"], "b": ["stove", "tent"]}])
def test_a_frame_of_pairs_is_read_by_rows(library, pairs):
    instance = bf.read(pd.DataFrame(KIT), capacity=9, conflicts=library.DataFrame(pairs))
    assert bf.solve(instance).items.tolist() == [1, 2]
