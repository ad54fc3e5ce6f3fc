"""Limits by label, slots, distinct labels, alternatives and varied selections, as a caller meets them."""

import io
import json
import math
import pickle

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf
from bmhs_fast.io.writing import instance_text

POSITIONS = ["PG/G", "SG / G", ["C"], "PG/G/C", None, "SG/G"]
SLOTS = bf.Slots(POSITIONS, {"PG": 1, "G": 1, "C": 1})
POINTS = [9, 8, 2, 7, 99, 1]


def test_each_slot_is_filled_by_an_item_that_names_it():
    result = bf.solve(POINTS, rules=[SLOTS])
    assert SLOTS.filled_by(result) == {"PG": [0], "G": [1], "C": [3]}
    assert len(result.x) == len(result.counts) == 6


def test_copies_fill_several_slots_and_a_list_counts_its_slots():
    slots = bf.Slots(["a/b", "b"], ["a", "b", "b"])
    assert slots.filled_by(bf.solve([5, 1], quantity=[2, math.inf], rules=[slots])) == {"a": [0], "b": [0, 1]}


def test_a_tuple_is_one_label_and_only_slots_split_text():
    labels = [("a", "b"), ["a", "b"], "a/b", "a"]
    with pytest.warns(UserWarning, match="takes 'a/b' as one label"):
        assert bf.solve([1, 2, 4, 8], rules=[bf.Groups(labels, at_most=1)]).items.tolist() == [0, 2, 3]
    slots = bf.Slots(labels, {("a", "b"): 1, "b": 1})
    assert slots.filled_by(bf.solve([1, 2, 4, 8], rules=[slots])) == {("a", "b"): [0], "b": [2]}


def test_many_kinds_of_slot_match_the_assignment_problem():
    from scipy.optimize import linear_sum_assignment

    draw = np.random.default_rng(1)
    able, values = draw.random((120, 30)) < 0.1, draw.integers(1, 1000, 120)
    slots = bf.Slots([np.flatnonzero(row) for row in able], dict.fromkeys(range(30), 2))
    gains = np.repeat(np.where(able, values[:, None], -(10**6)), 2, axis=1)
    best, second = bf.top(bf.Instance(values, rules=[slots]), 2)
    assert best.optimal and best.value == gains[linear_sum_assignment(gains, maximize=True)].sum()
    assert set(best.items) != set(second.items)
    assert all(len(items) == 2 and able[items, slot].all() for slot, items in slots.filled_by(best).items())


def test_slots_that_cannot_be_filled_together_are_named():
    slots = bf.Slots(["C/PF", "PG", "PG", "C"], {"PG": 1, "C": 1, "PF": 1})
    with pytest.raises(bf.Infeasible, match="the slots 'C', 'PF' need 2, but only 1 can fill them"):
        bf.solve([1] * 4, rules=[slots, bf.Exclude([3]), bf.Count(at_most=9)])


def test_unlimited_items_without_value_still_make_a_stack():
    rule = bf.Distinct(["a", "b"], each=4, at_least=1)
    assert bf.solve([3, 2], quantity=math.inf, rules=[rule], minimize=True).counts.tolist() == [0, 4]


def test_a_function_sees_the_items_alone():
    seen = set()

    def worth(x):
        seen.add((len(x), len({item % 5 for item in np.flatnonzero(x)})))
        return float(x @ np.arange(40))

    rules = [bf.Distinct(np.arange(40) % 5, exactly=2), bf.Slots(["a/b"] * 20 + ["b"] * 20, {"a": 2, "b": 4})]
    assert bf.solve(worth, rules=rules, iterations=5000, seed=1).value == 39 + 38 + 34 + 33 + 19 + 18
    assert seen == {(40, 2)}


def test_columns_of_a_frame_give_their_names_and_a_series_its_limits():
    frame = pd.DataFrame({"cost": [3.1, 2.2, 4.0], "department": ["IT", "IT", "HR"]})
    rule = bf.Total(frame.cost, by=frame.department, at_most=pd.Series({"IT": 5.3, "HR": 1}))
    instance = bf.Instance([1, 1, 9], rules=[rule])
    lines = rule.standing_lines(bf.solve(instance).counts, instance.items)
    assert lines == [("cost, IT", "5.3 (at most 5.3)"), ("cost, HR", "0 (at most 1.0)")]
    with pytest.warns(UserWarning, match="different orders"):
        bf.Total(frame.cost, by=frame.department[::-1], at_most=1)


def test_floats_far_apart_in_size_keep_each_labels_limit():
    rule = bf.Total([1e-12 / 3, 2e-12 / 3, 1e20 / 3, 1 / 3], by=list("aabc"), at_most={"a": 0.9e-12, "b": 1e20})
    assert bf.solve([1, 2, 4, 8], rules=[rule]).items.tolist() == [1, 2, 3]


def test_alternatives_by_name():
    rules = [bf.Requires([("shop", ["north", "south"]), ("north", "south")])]
    instance = bf.Instance([9, -1, -3], rules=rules, names=["shop", "north", "south"])
    assert bf.solve(instance).items.tolist() == [0, 2]


def test_alternatives_where_rules_times_items_exceed_32_bits():
    n = 2**16
    pairs = [(0, [1, 2])] * n + [(3, [1, 2])]
    assert bf.solve([-1, -1, -2, 9] + [-1] * (n - 4), rules=[bf.Requires(pairs)]).items.tolist() == [1, 3]


@pytest.mark.parametrize(
    ("rule", "version"),
    [
        (bf.Groups(["a", ("a", "b")], at_most=1), 2),
        (bf.Total([1, 2], at_most=2), 2),
        (bf.Requires([(0, 1)]), 2),
        (bf.Groups(["a", ["a", "b"]], at_most=1), 3),
        (bf.Total([1, 2], by=[7, 8], at_most={7: 1}), 3),
        (bf.Requires([(0, [1])]), 3),
        (bf.Distinct([1, 2], at_most=1), 3),
        (bf.Slots([[1], [1, 2]], {1: 1, 2: 0}), 3),
    ],
)
def test_only_new_rules_need_the_new_format(rule, version):
    instance = bf.Instance([1, 2], rules=[rule])
    text = instance_text(instance, "json")
    assert json.loads(text)["format_version"] == version
    assert bf.solve(bf.read(io.StringIO(text))) == bf.solve(instance)
    assert b"rules._" not in pickle.dumps(rule) and pickle.loads(pickle.dumps(rule)) == rule


KIT = bf.Instance([5, 4, 3, 2], rules=[bf.Count(exactly=2)], names=list("abcd"))


def test_exposure_by_name_and_fewer_than_were_asked_for():
    assert [one.value for one in bf.top(KIT, 4, exposure={"a": 0.25, 3: 0})] == [9, 7]
    assert [one.value for one in bf.top(KIT, 5, differ_by=2)] == [9, 5]
    many = bf.top(bf.Instance(np.arange(40), rules=[bf.Count(exactly=3)]), 100, exposure=0.29)
    assert sum(one.x for one in many).max() == 29


@pytest.mark.parametrize("options", [{}, {"time_limit": 2}])
def test_varied_selections_of_a_problem_too_hard_to_prove(options):
    results = bf.top(bf.generate("chu-beasley", 250, seed=1, constraints=30), 2, differ_by=10, **options)
    assert len(results) == 2 and (results[1].x & ~results[0].x).sum() >= 10
    assert not any(one.optimal for one in results) and all(one.gap < 0.05 for one in results)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: bf.Slots(POSITIONS, {"PF": 1}), ValueError, "no item can fill the slot 'PF'"),
        (lambda: bf.Slots(["C/1B"], {"C/1B": 1}), ValueError, "name it in a list"),
        (lambda: bf.Slots(POSITIONS, {"C": 1.5}), TypeError, r"slots\['C'\] must be a whole number"),
        (lambda: bf.Slots(POSITIONS, 3), TypeError, "must map each"),
        (lambda: bf.Slots(POSITIONS, {}), ValueError, "at least one slot"),
        (lambda: bf.solve([1], rules=[SLOTS]), ValueError, "Slots has 6 labels for 1 items"),
        (lambda: SLOTS.filled_by(bf.solve(POINTS, POINTS, 9)), ValueError, "does not fill these Slots"),
        (lambda: SLOTS.filled_by(bf.solve(KIT)), ValueError, "for 6 items, but the result is for 4"),
        (lambda: bf.Total([1], by=["IT"], at_most={"HR": 1}), ValueError, "the label 'HR', which no item has"),
        (lambda: bf.Total([1], at_most={"HR": 1}), TypeError, "by="),
        (lambda: bf.solve([1, 2], rules=[bf.Total([1, 2], by=["a"], at_most=1)]), ValueError, "1 labels for 2"),
        (lambda: bf.Groups([[["a"]]], at_most=1), TypeError, "one label"),
        (lambda: bf.Distinct("ab", at_most=1), TypeError, "labels must be a sequence"),
        (lambda: bf.Distinct([1], each=0, at_most=1), ValueError, "each of Distinct must be at least 1"),
        (lambda: bf.Distinct([1]), ValueError, "Distinct needs at_least"),
        (lambda: bf.Requires([([0, 1], [2])]), ValueError, "list of alternatives"),
        (lambda: KIT.replace(rules=[bf.Requires([("a", ["b", "z"])])]), ValueError, "names 'z'"),
        (lambda: bf.top(KIT, 2, differ_by=0), ValueError, "differ_by must be at least 1"),
        (lambda: bf.top(KIT, 2, exposure=1.5), ValueError, "exposure must be between 0 and 1"),
        (lambda: bf.top(KIT, 2, exposure={"a": -1}), ValueError, "the exposure of 'a' must be between"),
        (lambda: bf.top(KIT, 2, exposure={"z": 1}), ValueError, "exposure names 'z'"),
        (lambda: bf.top(KIT, 2, exposure=[1]), ValueError, "1 shares for 4 items"),
        (lambda: bf.top(KIT, 2, exposure=0.4), bf.Infeasible, "4 item.s. that exposure allows in none of the 2"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
