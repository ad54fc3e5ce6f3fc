"""`balance`: examples, large problems, results and errors."""

import heapq
import math
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import bmhs_fast as bf
from bmhs_fast._run import budget


def loads(result, weights):
    return [sum(weights[item] * copies for item, copies in inside.items()) for inside in result.contents]


def longest_first(weights, speeds):
    totals = [0] * len(speeds)
    for weight in sorted(weights, reverse=True):
        totals[min(range(len(speeds)), key=lambda at: ((totals[at] + weight) / speeds[at], -speeds[at]))] += weight
    return max(total / speed for total, speed in zip(totals, speeds, strict=True))


def test_it_beats_longest_first():
    result = bf.balance([5, 5, 4, 4, 3, 3, 3], 3)
    assert (result.value, result.bound, result.optimal, result.stop_reason) == (9, 9, True, "optimal")
    assert loads(result, [5, 5, 4, 4, 3, 3, 3]) == [9] * 3 and result.to_dict()["format_version"] == 2


def test_every_bin_has_its_entry_and_its_speed():
    result = bf.balance({"a": 8, "b": 4}, speeds=[1, 0.1, 2, 0.1])
    assert result.value == 4 and result.contents == ({1: 1}, {}, {0: 1}, {}) and result.bin_of.tolist() == [2, 0]
    assert (result.bin_count, result.bin_types, [len(one) for one in result.knapsacks]) == (
        4,
        (0, 1, 2, 1),
        [1, 0, 1, 0],
    )
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("weights", "keywords", "value"),
    [
        ([], {"bins": 2}, 0),
        ([0, 0], {"bins": 3}, 0),
        ([7], {"bins": 10**5}, 7),
        ([0.1, 0.2, 0.3], {"bins": 2}, 0.3),
        ([Decimal("0.1")], {"bins": 2, "quantity": 5}, Decimal("0.3")),
        ([Fraction(1, 3)] * 2, {"speeds": [2]}, Fraction(1, 3)),
        ([10], {"speeds": [3, 1]}, 10 / 3),
        ([2**61, 2**60, 2**60], {"bins": 2}, 2**61),
        ([3, 2], {"bins": 7, "quantity": 7 * 10**9}, 5 * 10**9),
        ([1, 1, 1, 9], {"bins": 2, "each_bin": bf.Count(exactly=2)}, 10),
        ([1, 1, 1, 1, 9], {"bins": 2, "each_bin": bf.Count(at_least=2)}, 10),
        ([1, 2, 3], {"bins": 3, "keep_together": [None, "a", "a"]}, 5),
    ],
)
def test_edge_cases(weights, keywords, value):
    result = bf.balance(weights, **keywords)
    assert result.optimal and result.value == value and type(result.value) is type(value)


@pytest.mark.parametrize("seed", range(10))
def test_never_worse_than_longest_first(seed):
    draw = np.random.default_rng(seed)
    weights = draw.integers(1, 1000, 40) if seed % 2 else draw.lognormal(0, 1, 40)
    quantity = draw.integers(1, 60, 40) if seed % 3 == 0 else np.ones(40, int)
    speeds = [1] * 7 if seed < 5 else draw.uniform(1, 3, 7).tolist()
    result = bf.balance(weights, speeds=speeds, quantity=quantity, time_limit=0)
    assert result.bound <= result.value <= longest_first(np.repeat(weights, quantity), speeds) * (1 + 1e-12)
    assert result.value == pytest.approx(max(np.divide(loads(result, weights), speeds)), rel=1e-12)


def test_few_items_in_each_of_many_bins():
    weights = np.random.default_rng(1).uniform(50, 100, 25_000)
    totals = [0] * 10_000
    for weight in np.sort(weights)[::-1]:
        heapq.heapreplace(totals, totals[0] + weight)
    result = bf.balance(weights, 10_000)
    assert result.gap < 0.02 and result.value < 0.92 * max(totals)


def test_rules_hold_at_size_whatever_the_workers(monkeypatch):
    monkeypatch.setattr(budget, "SECOND", 5 * 10**6)
    draw = np.random.default_rng(1)
    weights, group = draw.integers(1, 10**6, 6000), np.arange(6000) // 20
    rules = [bf.Count(at_least=5, at_most=8), bf.Groups(group, at_most=1)]
    result = bf.balance(weights, 1000, each_bin=rules)
    assert result == bf.balance(weights, 1000, each_bin=rules, workers=3) and result.gap < 0.01
    assert all(5 <= len(set(group[one])) == len(one) <= 8 for one in result.knapsacks)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "needs the number of bins"),
        ({"bins": 0}, "bins must be at least 1"),
        ({"bins": 2.5}, "bins must be a whole number"),
        ({"bins": 3, "speeds": [1, 2]}, "2 entries for 3 bins"),
        ({"speeds": []}, "speeds has 0 entries"),
        ({"speeds": [1, 0]}, r"speeds\[1\] must be above 0"),
        ({"speeds": [1, math.inf]}, r"speeds\[1\] is infinite"),
        ({"bins": 2, "quantity": math.inf}, "unlimited"),
        ({"bins": 2, "weights": [[1, 2, 3], [1, 2, 3]]}, "one weight for each item"),
        ({"bins": 2, "each_bin": bf.Total([1, 1, 1], at_least=1)}, "Total with at_least"),
        ({"bins": 2, "each_bin": bf.Requires([(0, 1)])}, "is Requires"),
    ],
)
def test_bad_input_is_named(keywords, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bf.balance(**{"weights": [1, 2, 3]} | keywords)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (bf.Count(at_most=1), "hold 2 items, but there are 3, so 1 have no place"),
        (bf.Count(exactly=2), "need 4, but there are only 3"),
        (bf.Conflicts([(0, 1), (1, 2), (0, 2)]), "no way for 2 bins to keep Conflicts.* no place for item 0"),
    ],
)
def test_too_few_bins(rule, message):
    with pytest.raises(bf.Infeasible, match=message):
        bf.balance([1, 2, 3], 2, each_bin=rule)
