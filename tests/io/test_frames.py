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
