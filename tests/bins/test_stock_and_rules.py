"""`pack` with types of bin, a kerf and rules: examples, large problems, results and errors."""

import json
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from engines import engines_of, leave_out

import bmhs_fast as bf
from bmhs_fast._run import budget

STOCK = [bf.Bin(6000), bf.Bin(2400)]


def loads(result, weights):
    bins, items, copies = result.placement[0]
    return np.bincount(bins, np.asarray(weights)[items] * copies)


def test_the_least_stock_is_used():
    result = bf.pack([5500, 2200], STOCK, [1, 3])
    assert (result.value, result.bound, result.bin_count, result.optimal) == (13_200, 13_200, 4, True)
    assert sorted(result.bin_types) == [0, 1, 1, 1] and result.bin_of is None
    assert (result.patterns, result.pattern_types) == (((3, {1: 1}), (1, {0: 1})), (1, 0))


def test_equal_contents_in_different_types_are_different_patterns():
    result = bf.pack([5], [bf.Bin(6, 1, available=2), bf.Bin(7, 2)], 3)
    assert (result.value, result.patterns, result.pattern_types) == (4, ((2, {0: 1}), (1, {0: 1})), (0, 1))


def test_each_item_knows_its_bin():
    result = bf.pack([6, 4, 5, 9], 10, [1, 1, 1, 0])
    assert result.bin_of[0] == result.bin_of[1] != result.bin_of[2] and result.bin_of[3] == -1
    assert result.bin_types == (0, 0) and all(item in result.knapsacks[result.bin_of[item]] for item in range(3))
    assert bf.solve([1], [1], 1).bin_count is None


@pytest.mark.parametrize(
    ("length", "capacity", "kerf", "bins"),
    [
        (1998, 6000, 3, 1),
        (1998, 5999, 3, 2),
        (0.1, 0.5, 0.1, 1),
        (0.1, 0.4999, 0.1, 2),
        (32, 96.25, 0.125, 1),
        (32, 96.24, 0.125, 2),
        (Decimal("1.1"), Decimal("3.5"), 0.1, 1),
        (32, 97, Fraction(1, 2), 1),
        (Fraction(1, 3), Fraction(4, 3), Fraction(1, 6), 1),
        (2**55, 3 * 2**55, 0.5, 2),
        (math.pi, 3 * math.pi + 2 * math.e, math.e, 1),
        (math.pi, 3 * math.pi + 1.999 * math.e, math.e, 2),
        (0, 5, 3, 2),
        (7, math.inf, 3, 1),
    ],
)
def test_three_pieces_need_two_cuts(length, capacity, kerf, bins):
    assert bf.pack([length], capacity, 3, kerf=kerf).value == bins


@pytest.mark.parametrize(
    ("costs", "total"), [((0.1, 0.7), 0.3), ((Decimal("0.10"), 1), Decimal("0.3")), ((math.pi, 10), 3 * math.pi)]
)
def test_the_cost_is_in_the_callers_numbers(costs, total):
    result = bf.pack([5], [bf.Bin(5, costs[0]), bf.Bin(15, costs[1])], 3)
    assert result.optimal and result.value == total and type(result.value) is type(total)


def test_the_offcut_costs_nothing_more():
    pieces = [30, 30, 30, 20, 20, 20, 45, 45]
    result = bf.pack(pieces, 100, prefer_offcut=True)
    assert result.optimal and result.value == 3 and loads(result, pieces).min() == 45


def test_an_empty_bin_is_no_offcut():
    result = bf.pack([3, 4], [bf.Bin(10, 0), bf.Bin(50, 0, only=[1])], prefer_offcut=True)
    assert sorted(zip(result.bin_types, result.contents, strict=True), key=lambda pair: pair[0]) == [
        (0, {0: 1}),
        (1, {1: 1}),
    ]


def test_only_takes_names_and_masks():
    frame = pd.DataFrame({"length": [5, 5], "steel": [False, True]}, index=["a", "b"])
    for only in (["b"], [1], frame.steel):
        result = bf.pack(frame.length, [bf.Bin(5, 9), bf.Bin(10, 1, only=only)], names=frame.index)
        assert result.value == 10 and result.bin_types[result.bin_of[1]] == 1


def test_labels_in_another_order_are_warned_of():
    lengths = pd.Series([5, 5], ["a", "b"])
    with pytest.warns(UserWarning, match="different orders"):
        bf.pack(lengths, 10, separate_by=pd.Series(["x", "y"], ["b", "a"]))


def test_a_result_with_types_is_stored():
    result = bf.pack([5500, 2200], STOCK, [1, 3], kerf=3, separate_by=["a", "b"])
    stored = json.loads(json.dumps(result.to_dict()))
    assert stored["format_version"] == 5 and stored["bin_types"] == list(result.bin_types)
    again = pickle.loads(pickle.dumps(result))
    assert again == result and again.bin_types == result.bin_types
    assert pickle.loads(pickle.dumps(bf.Bin(5, only=[1]))) == bf.Bin(5, only=[1]) != bf.Bin(5, only=[0])
    assert repr(bf.Bin([5, 6], 2, name="a", only=[1])) == "Bin((5, 6), cost=2, name='a', only=[1])"


def test_a_billion_pieces_from_two_lengths_stay_small():
    result = bf.pack([1700, 1100, 900], [bf.Bin(6000, 14), bf.Bin(2400, 6, 10**6)], 3 * 10**8, kerf=3)
    stored = result.to_dict()
    assert result.gap < 1e-6 and len(result.bin_types) == result.bin_count > 10**8
    assert stored["format_version"] == 5 and len(stored["patterns"]) == len(stored["pattern_types"]) < 20


def test_the_callback_is_told_the_cost_throughout():
    seen = []
    weights = np.random.default_rng(1).integers(20, 60, 40)
    result = bf.pack(weights, [bf.Bin(100, 7)], prefer_offcut=True, callback=seen.append)
    assert all(state.value % 7 == 0 for state in seen) and seen[-1].value == result.value == result.history[-1].value


@pytest.mark.parametrize("decimals", [True, False])
def test_a_most_number_in_each_bin_costs_next_to_nothing(decimals):
    lengths = np.clip(np.random.default_rng(1).lognormal(5.5, 1, 30_000), 1, 2048)
    lengths = lengths if decimals else lengths.astype(int)
    result = bf.pack(lengths, 2048, each_bin=bf.Count(at_most=6))
    assert result.gap < 0.01 and max(map(len, result.knapsacks)) == 6


def test_rounded_sizes_find_what_a_greedy_fill_cannot(monkeypatch):
    """Two or three to a bin, where filling the first bins well leaves the last without a third."""
    lengths = np.random.default_rng(1).integers(200_000, 500_000, 30_000)
    result = bf.pack(lengths, 10**6)
    assert result.gap < 0.01 and result.bound > lengths.sum() / 10**6 + 10
    leave_out(monkeypatch, "rounded sizes", "repacking")
    assert bf.pack(lengths, 10**6).gap > 0.02


def test_many_items_with_three_rows():
    weights = np.random.default_rng(1).integers(50, 600, (3, 10_000))
    assert bf.pack(weights, [1000] * 3).gap < 0.025


def test_many_families_are_proven_one_by_one():
    draw = np.random.default_rng(1)
    family = np.repeat(np.arange(150), 10)
    lengths = draw.integers(250, 600, len(family))
    result = bf.pack(lengths, 1000, separate_by=family)
    assert result.optimal and "each family" in engines_of(result)
    assert result.value == sum(bf.pack(lengths[family == one], 1000).value for one in range(150))


def test_scarce_stock_that_first_fit_overruns():
    """Every bin can be filled exactly, by three."""
    draw = np.random.default_rng(1)
    firsts = draw.integers(380, 490, 12)
    seconds = draw.integers(250, (1000 - firsts) // 2)
    pieces = np.concatenate([firsts, seconds, 1000 - firsts - seconds])
    assert bf.pack(pieces, bf.Bin(1000, available=12)).value == 12_000
    with pytest.raises(bf.NoSelection, match=r"stopped \(time limit\).*no room for item") as caught:
        bf.pack(pieces, bf.Bin(1000, available=12), time_limit=0)
    assert not isinstance(caught.value, bf.Infeasible)


@pytest.mark.parametrize("items", [150, 4000])
def test_rules_hold_at_size_whatever_the_workers(items, monkeypatch):
    monkeypatch.setattr(budget, "SECOND", 5 * 10**6)
    draw = np.random.default_rng(items)
    service, zone = draw.integers(0, items // 5, items), draw.integers(0, 6, items)
    pairs = draw.permutation(items).reshape(-1, 2)
    rules = [bf.Groups(service, at_most=1), bf.Distinct(zone, at_most=3), bf.Conflicts(pairs), bf.Count(at_most=7)]
    problem = draw.integers(5, 40, (2, items)), [bf.Bin([100, 130], 10), bf.Bin([140, 90], 11, items // 20)]
    result = bf.pack(*problem, each_bin=rules)
    assert result == bf.pack(*problem, each_bin=rules, workers=3) and result.gap < 0.15
    assert (result.bin_of[pairs[:, 0]] != result.bin_of[pairs[:, 1]]).all()
    assert all(len(set(service[one])) == len(one) <= 7 and len(set(zone[one])) <= 3 for one in result.knapsacks)


NAMED = {"post": 7, "rail": 6, "slat": 2}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        (
            {"capacity": [bf.Bin(5), bf.Bin(6)]},
            "'post'.* larger than any bin: its weight is 7, and the largest holds 6",
        ),
        ({"capacity": [bf.Bin(6), bf.Bin(9, only=["slat"])]}, "'post'.* the largest that may hold it holds 6"),
        ({"capacity": bf.Bin(9, only=["post", "rail"])}, "'slat'.* can go into no bin"),
        ({"keep_together": ["x", "x", None]}, r"set 'x'.*'post'.*'rail'.* larger than a bin: its weight is 13"),
        ({"keep_together": ["x", None, "x"], "kerf": 2}, "set 'x'.* with the kerf, is 11, and a bin holds 10"),
        (
            {"keep_together": [None, 1, 1], "each_bin": bf.Conflicts([("rail", "slat")])},
            "'rail'.*'slat'.* are in conflict",
        ),
        ({"keep_together": [None, 1, 1], "separate_by": ["a", "b", "c"]}, "'rail'.*'slat'.* different labels"),
        ({"keep_together": [None, 1, 1], "each_bin": bf.Count(at_most=1)}, r"set 1 .* breaks Count\(at_most=1\)"),
        ({"each_bin": bf.Total([1, 9, 1], at_most=5)}, "'rail'.* even alone it breaks Total"),
        ({"each_bin": bf.Conflicts([(0, 0)])}, "'post'.* in conflict with itself"),
        ({"each_bin": [bf.Count(at_most=2), bf.Include([0])]}, r"each_bin\[1\] is Include, but"),
        ({"each_bin": bf.Count(at_least=1)}, "Count with at_least"),
        ({"each_bin": bf.Groups([1, 1, 2], exactly=1)}, "Groups with exactly"),
        ({"each_bin": bf.Total([1, -1, 1], at_most=5)}, "negative amount, that of item 1"),
        ({"each_bin": [3]}, r"each_bin\[0\] must be a rule"),
        ({"separate_by": [1, 2]}, "separate_by has 2 labels for 3 items"),
        ({"keep_together": [[1, 2], 1, 2]}, "keep_together takes one label"),
        ({"kerf": -1}, "kerf must be"),
        ({"kerf": "3"}, "kerf must be a number"),
        ({"capacity": [bf.Bin(10, 1), bf.Bin(8)]}, r"capacity\[1\], Bin\(8\), has no cost"),
        ({"capacity": [bf.Bin(10), 8]}, r"capacity\[1\] is no Bin"),
        ({"capacity": [bf.Bin(10), bf.Bin([8, 8])]}, r"capacity\[1\] has 2 number"),
        ({"capacity": bf.Bin(math.inf)}, "give each a cost"),
        ({"capacity": bf.Bin(10, only=["pots"])}, "only of capacity.0. names 'pots'.* is it 'post'"),
        ({"capacity": bf.Bin(10, only=[True])}, "1 entries in its mask for 3 items"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bf.pack(NAMED, **{"capacity": 10} | keywords)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((-1,), "capacity of a Bin is negative"),
        ((5, math.nan), "cost of a Bin is NaN"),
        ((5, 1, 1.5), "whole number"),
        ((5, 1, 1, None, [0.5]), "only of a Bin"),
    ],
)
def test_a_bad_bin_is_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bf.Bin(*arguments)


@pytest.mark.parametrize(
    ("stock", "message"),
    [
        (bf.Bin(10, available=1), "is 15, but all bins together hold 10, so at least 5 is missing.*'rail'"),
        ([bf.Bin(7, available=1), bf.Bin(5)], "runs out; first fit has no room for item 1 .'rail'.$"),
        ([bf.Bin(7, available=0), bf.Bin(6)], "no room for item 0 .'post'.$"),
    ],
)
def test_stock_that_runs_out(stock, message):
    with pytest.raises(bf.Infeasible, match=message):
        bf.pack(NAMED, stock)
