"""Labels that disagree with the positions get a warning, or are followed, however the problem is put together."""

import pickle

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf
from bmhs_fast import plot
from bmhs_fast.io import write_selection

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["kettle", "rope", "map", "axe"]
FRAME = pd.DataFrame({"value": [9, 4, 6, 7], "weight": [4, 1, 2, 5], "kind": list("xxyy")}, NAMES)
SORTED = FRAME.sort_index()
NUMBERED = FRAME.reset_index(names="name")
ORDER = "same labels in different orders"


def labelled(frame=FRAME):
    return bf.Instance(frame["value"], frame["weight"], 7)


def named(frame=FRAME, **more):
    return bf.Instance(frame["value"].tolist(), frame["weight"].tolist(), names=frame.index, **more or {"capacity": 7})


def one_of_each(frame):
    return bf.Groups(frame["kind"], at_most=1)


WAYS_IN = {
    "replace a rule": lambda other: labelled().replace(rules=one_of_each(other)),
    "replace twice": lambda other: labelled().replace(capacity=6).replace(rules=one_of_each(other)),
    "replace the values": lambda other: labelled().replace(values=other["value"]),
    "replace the weights": lambda other: named().replace(weights=other["weight"]),
    "replace the quantity": lambda other: labelled().replace(quantity=other["weight"]),
    "solve an instance": lambda other: bf.solve(labelled(), rules=one_of_each(other)),
    "read, then a rule": lambda other: bf.read(FRAME, capacity=7).replace(rules=one_of_each(other)),
    "read with a mask": lambda other: bf.read(FRAME, capacity=7, exclude=other["value"] > 8),
    "read with a quantity": lambda other: bf.read(FRAME, capacity=7, quantity=other["weight"]),
    "read names from a column": lambda other: bf.solve(bf.read(NUMBERED, capacity=7), rules=one_of_each(other)),
    "names and a rule": lambda other: named(capacity=7, rules=one_of_each(other)),
    "names and values": lambda other: bf.Instance(other["value"], other["weight"], 7, names=NAMES),
    "initial": lambda other: bf.solve(labelled(), initial=other["value"] < 0),
    "initial by names": lambda other: bf.solve(named(), initial=other["value"] < 0),
    "initial in knapsacks": lambda other: bf.solve(named(knapsacks=[4]), initial=(other[["value"]] < 0).T),
    "pack a mapping": lambda other: bf.pack(FRAME["weight"].to_dict(), 7, quantity=other["value"]),
    "pack with names": lambda other: bf.pack([4, 1, 2, 5], 7, quantity=other["value"], names=NAMES),
    "pack an instance": lambda other: bf.pack(labelled(), quantity=other["value"]),
}


@pytest.mark.parametrize("way", WAYS_IN.values(), ids=WAYS_IN)
def test_another_order_gets_one_warning_and_the_same_order_none(way):
    way(FRAME)
    with pytest.warns(UserWarning, match=ORDER) as caught:
        way(SORTED)
    assert len(caught) == 1 and caught[0].filename == __file__


def test_an_index_of_numbers_is_kept_too():
    shuffled = NUMBERED.sort_values("name")
    for instance in (bf.read(NUMBERED, capacity=7), labelled(NUMBERED)):
        with pytest.warns(UserWarning, match=ORDER):
            instance.replace(rules=one_of_each(shuffled))
    with pytest.warns(UserWarning, match="taken as positions"):
        labelled(shuffled).replace(rules=bf.Include([0]))
    with pytest.warns(UserWarning, match="exposure has integers"):
        bf.top(labelled(shuffled), 2, exposure={0: 0.5})


def test_what_is_in_order_gets_no_warning():
    ids = pd.Series([2, 0, 3, 1])
    assert bf.Instance(NUMBERED["value"], NUMBERED["weight"], 7, names=ids, rules=one_of_each(NUMBERED)).n == 4
    assert labelled().replace(values=SORTED["value"], weights=SORTED["weight"], rules=one_of_each(SORTED)).n == 4


def test_pickles_need_no_pandas():
    assert b"pandas" not in pickle.dumps([labelled(), bf.solve(labelled()), bf.pack(labelled())])


@pytest.mark.parametrize("limits", [{"capacity": 7}, {"knapsacks": [4, 3]}, {"capacity": 9, "quantity": 2}])
def test_a_result_starts_the_same_names_in_another_order(limits):
    old = bf.solve(named(**limits))
    new = bf.solve(named(SORTED, **limits), initial=old, method="bmhs+", target=0)
    assert dict(zip(SORTED.index, new.counts, strict=True)) == dict(zip(NAMES, old.counts, strict=True))


def test_a_result_that_cannot_be_followed_by_name_gets_a_warning(tmp_path):
    nothing = bf.solve(named().replace(capacity=0))
    renamed = named(SORTED.rename({"axe": "saw"}))
    for instance, result in ((renamed, nothing), (labelled(SORTED), bf.solve(labelled().replace(capacity=0)))):
        with pytest.warns(UserWarning, match="initial is a Result for items whose names or labels were in another"):
            bf.solve(instance, initial=result)
    with pytest.warns(UserWarning, match="another order"):
        write_selection(named(SORTED), nothing, tmp_path / "out.csv")
    with pytest.warns(UserWarning, match="another order"):
        plot.bins(bf.pack(named()), named(SORTED))
    assert bf.solve(named().replace(names=list("abcd")), initial=nothing).optimal


def test_a_mapping_of_quantities_goes_by_name():
    copies = {"axe": 3, "map": 0, "rope": 1, "kettle": 2}
    for instance in (named(), labelled(), bf.read(FRAME, capacity=7)):
        assert instance.replace(quantity=copies).quantity.tolist() == [2, 1, 0, 3]
    assert bf.pack({"post": 5, "rail": 2}, 6, quantity={"rail": 1, "post": 3}).counts.tolist() == [3, 1]
    assert bf.pack({1: 5, 0: 2}, 6, quantity={0: 1, 1: 3}).counts.tolist() == [3, 1]
    assert bf.pack([5, 2], 6, quantity={1: 1, 0: 3}).counts.tolist() == [3, 1]
    with pytest.warns(UserWarning, match=r"quantity leaves out item 0 \('kettle'\) and 2 more"):
        assert named().replace(quantity={"map": 5}).quantity.tolist() == [1, 1, 5, 1]
    with pytest.raises(ValueError, match="quantity names 'mpa', but no item has that name; is it 'map'"):
        named().replace(quantity={"mpa": 5})


def test_a_mapping_to_pack_gives_each_items_weights():
    assert bf.pack({"web": (7, 1), "db": (7, 1)}, (8, 8)).value == 2
    assert bf.pack({"web": (7, 1), "db": (1, 7), "log": [1, 1]}, (8, 8)).weight.tolist() == [9, 9]
    assert bf.pack({"cpu": [7, 1, 1], "memory": [1, 7, 1]}, (8, 8), names=["web", "db", "log"]).value == 2
    with pytest.raises(ValueError, match=r"weights\['db'\] has 3 number.s., but capacity has 2"):
        bf.pack({"web": (7, 1), "db": (1, 7, 1)}, (8, 8))
    with pytest.warns(UserWarning, match=ORDER):
        bf.pack({"web": pd.Series({"cpu": 7, "memory": 1})}, pd.Series({"memory": 8, "cpu": 9}))


@pytest.mark.parametrize("dtype", [bool, int, float])
@pytest.mark.parametrize("kind", [bf.Groups, bf.Distinct])
def test_a_column_for_each_label_is_no_list_of_labels(kind, dtype):
    dummies = pd.get_dummies(FRAME["kind"], dtype=dtype)
    with pytest.warns(UserWarning, match="give each item's label"):
        kind(dummies.to_numpy(), at_most=1)
    with pytest.raises(TypeError, match="not a data frame"):
        kind(dummies, at_most=1)
    assert kind([[0], [0, 1], [1]], at_most=1) != kind(np.array([[0, 1], [1, 2]]), at_most=1)


@pytest.mark.parametrize("several", [range(2), frozenset([0, 1]), iter([0, 1])])
def test_a_collection_that_counts_as_one_label(several):
    with pytest.warns(UserWarning, match="as one label; for several labels, give a list"):
        bf.Total([3, 4], by=[several, 1], at_most=5)


@pytest.mark.parametrize("label", ["x,y", "x; y", "x|z", "x y", ("x", "y"), "X"])
def test_a_slot_that_looks_like_others(label):
    with pytest.warns(UserWarning, match=r"separate them by '/'|differs by case"):
        rule = bf.Slots([label, "x", "y", "bench"], {"x": 1, "y": 1})
    assert pickle.loads(pickle.dumps(rule)) == rule  # which warns no more
    assert bf.Slots(["x/y", "x", "y", "bench"], {"x": 1, "y": 1}) != rule


def test_a_share_that_rounds_to_none():
    with pytest.raises(ValueError, match=r"exposure is 0.3, which of 3 selection.s. rounds down to none"):
        bf.top(named(), 3, exposure=0.3)
    with pytest.warns(UserWarning, match=r"the exposure of 'map' is 0.3"):
        assert not any(result.x[2] for result in bf.top(named(), 3, exposure={"map": 0.3}))
    assert not any(result.x[2] for result in bf.top(named(), 3, exposure={"map": 0}))


def test_bools_count_as_one_whatever_their_bytes():
    odd = np.array([2, 255, 0], "u1").view(bool)
    assert bf.solve(odd, odd, 5).value == 2 and bf.solve([1, 1, 1], [1, 1, 1], 9, quantity=odd).value == 2
    assert bf.solve([1, 2, 3], [1, 1, 1], 2, initial=odd, target=0).value >= 3


def test_object_arrays_are_taken_like_any_other():
    mask = np.array([True, False, False, np.True_], object)
    assert bf.Exclude(mask) == bf.Exclude([0, 3]) == bf.Exclude(np.array([0, 3], object))
    for initial in (~mask.astype(bool), np.array([0, 1, 1, 0])):
        assert bf.solve(named(), initial=initial.astype(object), target=0).value >= 10
    with pytest.warns(UserWarning, match="looks like a mask"):
        named().replace(rules=bf.Exclude(np.array([1, 0, 0, 1], object)))


@pytest.mark.parametrize("name", ["capacity", "target", "quantity"])
def test_a_masked_number_is_named(name):
    with pytest.raises(ValueError, match=f"{name} is masked"):
        bf.solve([1, 2], [1, 2], **{"capacity": 2, name: np.ma.masked})
