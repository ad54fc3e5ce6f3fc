"""pandas and polars objects as arguments."""

import pandas as pd
import pytest

import bmhs_fast as bf

pytestmark = pytest.mark.filterwarnings("error")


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
