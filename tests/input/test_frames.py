"""pandas and polars objects as arguments."""

import pandas as pd
import pyarrow as pa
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


STOCK = pd.DataFrame({"value": [3, 20, 30, 40, 50], "weight": 1, "ban": [False, False, False, True, False]})
DEAR = STOCK[STOCK.value > 10]


@pytest.mark.parametrize("frame", [DEAR, STOCK.sort_values("value", ascending=False)])
def test_integers_that_may_be_labels_of_the_index(frame):
    banned = frame.index[frame.ban]
    with pytest.warns(UserWarning, match="Exclude has integers, which are taken as positions") as caught:
        bf.solve(frame.value, frame.weight, 2, rules=[bf.Exclude(banned)])
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="Exclude has integers"):
        bf.read(frame, capacity=2, exclude=banned)
    assert bf.solve(frame.value, frame.weight, 2, rules=[bf.Exclude(frame.ban)]).value == 80
    assert bf.solve(bf.read(frame, capacity=2, exclude=frame.ban)).value == 80


def test_integers_that_may_be_names():
    with pytest.warns(UserWarning, match="Conflicts has integers"):
        bf.Instance([5, 6, 7], [1, 1, 1], 2, names=[1, 2, 3], rules=[bf.Conflicts([(1, 2)])])
    assert bf.solve(bf.Instance([5, 6, 7], [1, 1, 1], 2, [1, 2, 3], rules=[bf.Conflicts([("2", "3")])])).value == 12
    assert bf.solve(STOCK.value, STOCK.weight, 2, rules=[bf.Exclude([3])]).value == 80


def test_masks_for_other_items():
    with pytest.raises(ValueError, match="5 entries in its mask for 4 items"):
        bf.solve(DEAR.value, DEAR.weight, 2, rules=[bf.Exclude(STOCK.ban)])
    with pytest.warns(UserWarning, match="same labels in different orders"):
        bf.solve(DEAR.value, DEAR.weight, 2, rules=[bf.Exclude(DEAR.ban[::-1])])
    with pytest.warns(UserWarning, match="same labels in different orders"):
        bf.read(DEAR, capacity=2, exclude=DEAR.ban[::-1])
    with pytest.warns(UserWarning, match="looks like a mask"):
        bf.solve(STOCK.value, STOCK.weight, 2, rules=[bf.Include(STOCK.ban.astype(int))])


def test_knapsacks_whose_columns_are_in_another_order(library):
    weights = library.DataFrame({"kg": [1, 2, 3], "l": [9, 8, 7]})
    with pytest.warns(UserWarning, match="weights and knapsacks have the same labels"):
        bf.Instance([1, 2, 3], weights, knapsacks=library.DataFrame({"l": [9, 9], "kg": [3, 3]}))
    assert bf.solve([1, 2, 3], weights, knapsacks=library.DataFrame({"kg": [3, 3], "l": [9, 9]})).value == 5


@pytest.mark.parametrize("column", [pa.array, lambda cells: pa.chunked_array([cells])])
def test_arrows_nulls_are_in_no_group(column):
    assert bf.solve([1, 2, 3, 4], rules=[bf.Groups(column(["a", None, None, "a"]), at_most=1)]).value == 9
