"""`Linear`: every way to give a matrix and its limits, storing it, and its errors."""

import json
import math
import pickle
import tracemalloc
from decimal import Decimal

import numpy as np
import pytest
from scipy import sparse

import bmhs_fast as bf

VALUES = [5, 4, 3, -1]
ROWS = [[2, 3, 1, 0], [1, 0, 0, -1]]
RULE = bf.Linear(ROWS, at_most=[4, 0], names=["hours", "licence"])


@pytest.mark.parametrize(
    "form", [list, np.array, np.float32, sparse.csr_array, sparse.coo_matrix, sparse.lil_array, iter]
)
def test_every_form_of_a_matrix(form):
    rule = bf.Linear(form(ROWS), at_most=[4, 0], names=["hours", "licence"])
    result = bf.solve(VALUES, rules=[rule])
    assert rule == RULE and result.value == 7 and result.optimal


def test_a_frame_has_a_column_for_each_item(library):
    frame = library.DataFrame({"a": [2, 1], "b": [3.0, 0.0], "c": [1, 0], "d": [0, -1]})
    assert bf.solve(VALUES, rules=[bf.Linear(frame, at_most=[4, 0])]).value == 7


def test_a_pandas_frame_names_the_rows_and_warns_of_another_order():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(ROWS, ["hours", "licence"], list("abcd"))
    assert bf.Linear(frame, at_most=[4, 0]) == RULE
    with pytest.warns(UserWarning, match="different orders"):
        bf.Linear(frame, at_most=pandas.Series({"licence": 0, "hours": 4}))
    with pytest.warns(UserWarning, match="different orders"):
        bf.solve(pandas.Series(VALUES, list("dcba")), rules=[bf.Linear(frame, at_most=4)])


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (([1, 1, 1, 1], None, 2), 9),
        ((ROWS, [6, -math.inf], [math.inf, 0]), 11),
        ((ROWS, None, None, [3, 1]), 8),
        (([[0.1, 0.2, 0.3, 0]], None, None, 0.3), 9),
        (([[Decimal("0.5"), 1, 1, 0], [2**60, 0, 1, 0]], None, [Decimal("1.5"), 2**60]), 9),
        (([[math.pi, math.e, 0, 0], [1, 1, 1, 0]], None, [3, 5]), 7),
        ((np.zeros((0, 4)), 1), 12),
        (([[0, 0, 0, 0]], 0, 0), 12),
    ],
)
def test_limits(arguments, expected):
    instance = bf.Instance(VALUES, rules=[bf.Linear(*arguments)])
    result = bf.solve(instance)
    assert result.value == expected and result.optimal


@pytest.mark.parametrize("limits", [{"at_least": 1}, {"exactly": math.inf}, {"at_most": -math.inf}])
def test_an_empty_row_can_be_impossible(limits):
    with pytest.raises(bf.Infeasible, match="Linear"):
        bf.solve(VALUES, rules=[bf.Linear([[0, 0, 0, 0]], **limits)])


def test_it_counts_copies_and_limits_unlimited_ones():
    assert bf.solve(
        [3, 2], rules=[bf.Linear([[1, 1], [1, -2]], at_most=[9, 0])], quantity=math.inf
    ).counts.tolist() == [6, 3]


def test_it_is_stored_as_version_4(tmp_path):
    instance = bf.Instance(
        VALUES, rules=[RULE, bf.Linear(ROWS, [-math.inf, 0], math.inf), bf.Linear(ROWS, exactly=[0.5, 1])]
    )
    bf.write(instance, tmp_path / "rows.json")
    stored = json.loads((tmp_path / "rows.json").read_text(), parse_constant=pytest.fail)
    assert stored["format_version"] == 4
    assert stored["rules"][0]["matrix"] == {
        "columns": 4,
        "starts": [0, 3, 5],
        "items": [0, 1, 2, 0, 3],
        "amounts": [2, 3, 1, 1, -1],
    }
    assert bf.read(tmp_path / "rows.json").rules == pickle.loads(pickle.dumps(instance)).rules == instance.rules


def test_the_command_reads_plain_rows_and_names_them(tmp_path, bmhs):
    rule = {"rule": "linear", "matrix": ROWS, "at_most": [4, 0], "names": ["hours", "licence"]}
    (tmp_path / "rows.json").write_text(json.dumps({"values": VALUES, "rules": [rule]}))
    status, output, _ = bmhs("solve", tmp_path / "rows.json")
    assert status == 0 and "hours" in output and "(at most 4)" in output


def test_memory_follows_the_entries():
    chain = sparse.eye(99_999, 100_000, k=1, dtype=int) - sparse.eye(99_999, 100_000, dtype=int)
    tracemalloc.start()
    bf.Instance(np.ones(100_000, int), rules=[bf.Linear(chain, at_most=0)])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100 * chain.nnz


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ROWS,), "needs at_least, at_most or exactly"),
        ((ROWS, 1, None, 1), "but not both"),
        ((ROWS, [1, 2, 3]), "at_least of Linear has 3 entries for 2 rows"),
        ((ROWS, [1, math.nan]), r"at_least of Linear\[1\] is NaN"),
        ((ROWS, 1, None, None, ["one"]), "names of Linear has 1 entries for 2 rows"),
        (([[1, 2], [1]], 1), r"matrix\[1\] has 1 numbers, but matrix\[0\] has 2"),
        (([[1, math.inf]], 1), r"matrix\[0\]\[1\] is infinite"),
        ((sparse.csr_array([[0, 0], [1, math.nan]]), 1), r"matrix\[1\]\[1\] is not finite"),
        (([], 1), "does not tell the number of items"),
        (([[1, 2, 3]], 1), "Linear has 3 columns for 4 items"),
        (({"columns": 4, "starts": [0, 2], "items": [1], "amounts": [1]}, 1), "damaged"),
        (({"columns": 4, "starts": [0, 1], "items": [4], "amounts": [1]}, 1), "items from 0 to 3"),
        (({"starts": [0]}, 1), "needs just the keys"),
    ],
)
def test_errors(arguments, message):
    with pytest.raises(ValueError, match=message):
        bf.solve(VALUES, rules=[bf.Linear(*arguments)])
