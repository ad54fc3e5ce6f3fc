"""Stating quantities, knapsacks and rules: what is accepted, what is refused, and what is impossible."""

import collections
import math
import pickle
from dataclasses import FrozenInstanceError, replace
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf
from bmhs_fast.methods import METHODS

VALUES, WEIGHTS, NAMES = [60, 100, 120], [10, 20, 30], ["lamp", "stove", "tent"]


def solve(*rules, **keywords):
    return bf.solve(bf.Instance(VALUES, WEIGHTS, keywords.pop("capacity", 50), NAMES, rules=rules, **keywords))


def test_items_by_name_index_or_mask():
    for listed in (["tent"], [2], "tent", {2}, np.array([False, False, True]), pd.Series(["tent"])):
        assert solve(bf.Exclude(listed)).value == 160
    assert solve(bf.Conflicts([("stove", 2)]), bf.Requires([("tent", "stove")])).value == 160
    assert solve(bf.Conflicts([]), bf.Include([])).value == 220


@pytest.mark.parametrize("missing", [None, math.nan, "", " ", pd.NA])
def test_a_missing_label_is_in_no_group(missing):
    assert solve(bf.Groups(pd.Series(["a", missing, missing], dtype=object), at_most=0)).value == 220


def test_labels_that_are_not_named_are_free():
    assert solve(bf.Groups(np.array([7, 8, 8]), exactly={7: 1})).items.tolist() == [0, 2]
    assert solve(bf.Groups([7, 8, 8], exactly={7: 0}, at_most=1)).items.tolist() == [2]


def test_rules_are_frozen_values():
    rules = [bf.Count(exactly=2), bf.Groups(["a", "b", "a"], at_most={"a": 1}), bf.Total([1, -2, 0.5], at_least=0)]
    rules += [bf.Conflicts([(0, 1)]), bf.Requires([(0, 1)]), bf.Include([1]), bf.Exclude([1])]
    assert len({*rules, *pickle.loads(pickle.dumps(rules))}) == 7 and replace(rules[2], at_least=1) != rules[2]
    assert repr(rules[1]) == "Groups(['a', 'b', 'a'], at_most={'a': 1})" and len(repr(bf.Include(range(999)))) < 60
    with pytest.raises(FrozenInstanceError):
        rules[0].exactly = 3


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: solve(quantity=[1, 2.5, 1]), r"quantity of item 1 \('stove'\) must be a whole number"),
        (lambda: solve(quantity=[1, -1, 1]), "item 1"),
        (lambda: solve(quantity=[1, math.nan, 1]), r"item 1 \('stove'\) is NaN"),
        (lambda: solve(quantity=[1, 2]), "differ in length"),
        (lambda: bf.solve([1, 2], [3, 0], 9, quantity=math.inf), "item 1 is unlimited .* no weight"),
        (lambda: bf.solve([1, -2], rules=[bf.Count(at_least=1)], quantity=math.inf, minimize=True), "item 1 is unl"),
        (lambda: bf.solve([0, 0], rules=[bf.Total([2, -3], exactly=1)], quantity=math.inf), "item 0 .* a quantity"),
        (lambda: solve(capacity=math.inf, quantity=[1, 2**60, 1]), r"63 bits.*copies of item 1 \('stove'\)"),
        (lambda: solve(bf.Total([1, 2**62, -(2**62) - 2**40], at_most=0)), r"63 bits.*item 2 \('tent'\)"),
        (lambda: solve(bf.Include(["tnet"])), "Include names 'tnet', but no item has that name; is it 'tent'"),
        (lambda: bf.solve(VALUES, WEIGHTS, 9, rules=[bf.Include(["tent"])]), "have no names"),
        (lambda: bf.Instance([1, 1], [1, 1], 1, ["a", "a"], rules=[bf.Include(["a"])]), "several items"),
        (lambda: solve(bf.Conflicts([(0, 3)])), "Conflicts names item 3, but the items are 0 to 2"),
        (lambda: solve(bf.Exclude([-1])), "item -1"),
        (lambda: bf.Conflicts([0, 1]), "pairs"),
        (lambda: bf.Requires([(0, 1), (2,)]), "pairs"),
        (lambda: bf.Include([1.5]), "neither an index nor a name"),
        (lambda: bf.Groups(["GK", "DEF"], exactly={"GOAL": 1}), "label 'GOAL', which no item has"),
        (lambda: solve(bf.Groups(["a"], at_most=1)), "1 labels for 3 items"),
        (lambda: solve(bf.Total([1], at_most=1)), "1 amounts for 3 items"),
        (lambda: bf.Total([1, math.nan], at_most=1), r"amounts\[1\] is NaN"),
        (lambda: bf.Count(), "needs at_least"),
        (lambda: bf.Count(exactly=1, at_most=2), "not both"),
        (lambda: bf.Count(at_most=1.5), "whole number"),
        (lambda: solve("at most 3"), r"rules\[0\] must be a rule"),
        (lambda: solve(knapsacks=[5]), "not both"),
        (lambda: solve(capacity=None, knapsacks=3), "sequence"),
        (lambda: solve(capacity=None, knapsacks=[]), "empty"),
        (lambda: solve(capacity=None, knapsacks=[5, -1]), r"knapsacks\[1\] is negative"),
        (lambda: solve(minimize="yes"), "minimize"),
        (lambda: bf.solve(VALUES, WEIGHTS, rules=[bf.Count(exactly=1)]), "capacity"),
        (lambda: bf.solve(bf.generate("squad", 30), rules=[bf.Count(exactly=1)]), "its own rules"),
        (lambda: bf.solve(bf.generate("squad", 30), initial=[0] * 30), "initial is not feasible: Groups"),
        (lambda: bf.top(bf.load("KP1"), 0), "k must be"),
        (lambda: bf.top(bf.load("KP1"), 3, method="bmhs"), "'bmhs'"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises((ValueError, TypeError), match=message):
        make()


@pytest.mark.parametrize("method", sorted(set(METHODS) - {"auto", "exact", "bmhs+"}))
def test_a_published_method_refuses_by_name(method):
    for keywords, named in (
        ({"quantity": 2}, "quantity"),
        ({"rules": [bf.Count(at_most=1)]}, "Count"),
        ({"minimize": True}, "minimize"),
    ):
        with pytest.raises(ValueError, match=f"'{method}' .* does not cover {named}"):
            bf.solve(VALUES, WEIGHTS, 50, method=method, **keywords)
    assert bf.solve(VALUES, WEIGHTS, 50, method=method, quantity=1, rules=[], seed=1).value == 220


def test_infeasible_names_the_rules_at_odds():
    culprits = bf.Include(["lamp"]), bf.Requires([(0, 1)]), bf.Exclude([1])
    with pytest.raises(
        bf.Infeasible, match=r"Include .lamp., Requires .lamp needs stove. and Exclude .stove. together$"
    ) as caught:
        solve(bf.Count(at_most=3), *culprits, bf.Total([1, 1, 1], at_least=1))
    copy = pickle.loads(pickle.dumps(caught.value))
    assert caught.value.rules == copy.rules == culprits and isinstance(copy, bf.NoSelection)
    with pytest.raises(bf.Infeasible, match=r"keep Count \(exactly 3\) and the capacity together"):
        solve(bf.Count(exactly=3), bf.Conflicts([]))
    with pytest.raises(bf.Infeasible, match="the knapsacks"):
        solve(bf.Count(exactly=3), capacity=None, knapsacks=[35, 25])
    with pytest.raises(bf.Infeasible, match=r"keep Count \(at least 2, at most 1\); count must ask for 1 less"):
        solve(bf.Count(at_least=2, at_most=1))


def test_a_run_that_stops_without_a_selection_does_not_say_infeasible():
    amounts = np.random.default_rng(1).integers(1, 10**12, (3, 80))
    instance = bf.Instance([1] * 80, rules=[bf.Total(row, exactly=int(row[::2].sum())) for row in amounts])
    seen = []
    with pytest.raises(bf.NoSelection, match="time limit") as caught:
        bf.solve(instance, time_limit=0.25, callback=seen.append)
    assert not isinstance(caught.value, bf.Infeasible) and caught.value.stop_reason == "time_limit"
    assert all(state.value == -math.inf and state.gap == 1 for state in seen)


def test_decimals_stay_exact():
    for unit in (lambda cents: cents / 100, lambda cents: Decimal(cents) / 100):
        rule = bf.Total([unit(10), unit(20), unit(31), unit(-1)], exactly=unit(30))
        assert [one.items.tolist() for one in bf.top(bf.Instance([2, 2, 1, 1], rules=[rule]), 5)] == [[0, 1], [2, 3]]
    assert bf.solve([0.1], [0.1], 0.3, quantity=math.inf).value == 0.3


def test_other_floats_hold_to_a_billionth():
    assert bf.solve([1.0, 2.9], [1 / 3, 0.99], 1.0, quantity=math.inf).counts.tolist() == [3, 0]
    assert bf.solve([1, 1, 1], rules=[bf.Total([1 / 3, 2 / 3, 1 / 7], exactly=1.0)]).items.tolist() == [0, 1]
    assert bf.solve([1, 1, 5], rules=[bf.Total([1e-9 / 3, 2e-9 / 3, 1e200], at_least=1e-9)], minimize=True).value == 2
    rng = np.random.default_rng(1)
    values, weights = rng.random(14) - 0.3, rng.random((2, 14))
    every = (np.arange(2**14)[:, None] >> np.arange(14)) & 1
    allowed = (every @ weights[0] <= 3) & (every @ weights[1] >= 4) & (every.sum(axis=1) == 7)
    result = bf.solve(values, weights[0], 3, rules=[bf.Total(weights[1], at_least=4), bf.Count(exactly=7)])
    assert result.optimal and result.value == pytest.approx((every[allowed] @ values).max(), rel=1e-9)


def test_minimising_turns_bounds_targets_and_history():
    cover, seen = bf.generate("cover", 300, constraints=20), []
    result = bf.solve(cover, iterations=20_000, callback=seen.append)
    assert 0 < result.bound < result.value and result.gap == pytest.approx(1 - result.bound / result.value)
    assert [step.value for step in result.history] == sorted({step.value for step in result.history}, reverse=True)
    assert seen[-1].bound <= result.value <= seen[-1].value
    reached = bf.solve(cover, target=result.value + 500)
    assert reached.stop_reason == "target" and reached.value <= result.value + 500


def test_results_have_counts_and_knapsacks():
    plain, loaded = solve(), solve(capacity=None, knapsacks=[25, 30], quantity=[3, 1, 0])
    assert plain.counts.tolist() == [0, 1, 1] and plain.knapsacks is None and plain.to_dict()["format_version"] == 1
    assert replace(plain, seed=3).counts.tolist() == [0, 1, 1]
    stored = pickle.loads(pickle.dumps(loaded)).to_dict()
    assert (stored["format_version"], stored["counts"], stored["knapsacks"]) == (
        2,
        [3, 1, 0],
        [[1], [0, 0, 0]],
    ) or stored["knapsacks"] == [[0, 0], [0, 1]]
    assert "lamp × 3" in loaded._repr_html_() and "knapsack 2" in loaded._repr_html_()


def test_a_column_in_another_order_is_pointed_out():
    values = pd.Series(VALUES, NAMES)
    with pytest.warns(UserWarning, match=r"values and rules\[0\] have the same labels"):
        bf.solve(values, rules=[bf.Total(values[::-1], at_most=100)])


def test_pairs_may_be_whole_floats_as_spreadsheets_save_them():
    assert bf.solve([3, 2, 2], [1, 1, 1], 2, rules=[bf.Conflicts([[0.0, 1.0], [0.0, 2.0]])]).value == 4
    with pytest.raises(TypeError, match="neither an index nor a name"):
        bf.Include([1.0, 0.0, 1.0])


@pytest.mark.parametrize("pair", [range(2), collections.deque([0, 1])])
def test_a_requirement_may_be_any_sequence_of_two_beside_alternatives(pair):
    rules = [bf.Requires([pair, (2, [0, 1])])]
    assert bf.solve([5, -2, 1], rules=rules).items.tolist() == [0, 1, 2]


def test_requirements_with_and_without_alternatives_can_be_compared():
    plain, wider = bf.Requires([(0, 1), (1, 2)]), bf.Requires([(0, 1), (1, [2, 3])])
    assert plain != wider != plain and len({plain, wider}) == 2
