"""Plain bin packing, against brute force and first fit decreasing."""

import json
import math
import os
import pickle
from collections import Counter
from decimal import Decimal
from itertools import count
from random import Random

import numpy as np
import pandas as pd
import pytest
from general import can_be_placed, numbers
from oracles import exactly

import bmhs_fast as bf
from bmhs_fast._bins import bounds
from bmhs_fast._bins.first_fit import first_fit
from bmhs_fast._model.bins import Bins
from bmhs_fast._run.watch import Watch

BATCHES = range(int(os.environ.get("PROPERTY_EXAMPLES", 100)) // 10)


def first_fit_decreasing(weights, capacity):
    rooms = []
    for weight in sorted(weights, reverse=True):
        place = next((at for at, room in enumerate(rooms) if room >= weight), len(rooms))
        rooms[place : place + 1] = [(rooms[place] if place < len(rooms) else capacity) - weight]
    return len(rooms)


def check(result, rows, capacities, quantity):
    packed = Counter()
    for number, inside in result.patterns:
        assert number > 0 and inside
        packed.update({item: number * copies for item, copies in inside.items()})
        for row, capacity in zip(rows, capacities, strict=True):
            assert sum(exactly(row[item]) * copies for item, copies in inside.items()) <= exactly(capacity)
    assert [packed[item] for item in range(len(quantity))] == result.counts.tolist() == list(quantity)
    assert result.bound <= result.value == sum(number for number, _ in result.patterns) == len(result.contents)
    assert result.optimal == (result.bound == result.value) == (result.gap == 0)


def triplets(seed, bins):
    """Three items fill each bin of 1000 exactly."""
    rng, weights = Random(seed), []
    for _ in range(bins):
        first = rng.randint(380, 490)
        second = rng.randint(250, (1000 - first) // 2)
        weights += [first, second, 1000 - first - second]
    return weights


@pytest.mark.parametrize("batch", BATCHES)
def test_the_packing_and_the_bound_against_brute_force(batch, monkeypatch):
    if batch % 2:  # so that column generation has to give the bound
        monkeypatch.setattr(bounds, "fewest_bins", lambda *_: 1)
    proven = 0
    for seed in range(25 * batch, 25 * batch + 25):
        rng = Random(seed)
        n, size = rng.randint(1, 8), rng.choice([7, 12, 30])
        columns = [
            numbers(rng, n, rng.choice([0, size // 4]), rng.choice([size // 2, size]))
            for _ in range(rng.choice([1, 1, 2, 3]))
        ]
        rows, capacities = [row for _, row, _ in columns], [unit(size) for *_, unit in columns]
        quantity = [rng.randint(0, 3) if n < 4 else 1 for _ in range(n)]
        items = sorted(
            (tuple(whole[item] for whole, *_ in columns) for item in range(n) for _ in range(quantity[item])),
            reverse=True,
        )
        fewest = next(bins for bins in count() if can_be_placed(items, [(size,) * len(rows)] * bins))
        result = bf.pack(rows, capacities, quantity, 0.05 if seed % 5 else 1e-9, seed=seed)
        check(result, rows, capacities, quantity)
        assert result.bound <= fewest
        proven += result.optimal
    assert proven >= 15


@pytest.mark.parametrize("seed", range(12))
def test_never_more_bins_than_first_fit_decreasing(seed):
    rng = Random(seed)
    weights = [rng.randint(rng.choice([0, 20]), rng.choice([40, 100])) for _ in range(rng.choice([30, 300]))]
    result = bf.pack(weights, 100 + seed, time_limit=1e-9)
    check(result, [weights], [100 + seed], [1] * len(weights))
    assert result.value <= first_fit_decreasing(weights, 100 + seed)


@pytest.mark.parametrize("workers", [1, 2])
def test_it_finds_a_perfect_packing_that_first_fit_misses(workers):
    weights = triplets(1, 15)
    result = bf.pack(weights, 1000, seed=1, workers=workers)
    check(result, [weights], [1000], [1] * 45)
    assert result.optimal and result.value == 15 < first_fit_decreasing(weights, 1000)
    assert result == bf.pack(weights, 1000, seed=1)
    assert [step.value for step in result.history] == sorted({step.value for step in result.history}, reverse=True)


def test_the_bound_of_gilmore_and_gomory():
    """Beside a 40 there is room for a 40 or a 35, and three 35s are too much; but two 26s and a 40 fit."""
    result = bf.pack([40, 35, 26], 100, [30, 30, 6], seed=1)
    assert result.optimal and result.value == 30 > math.ceil((40 * 30 + 35 * 30 + 26 * 6) / 100)
    result = bf.pack([45, 36, 31, 14], 100, [97, 610, 395, 211], seed=1)  # Chvátal (1983), chapter 13
    assert result.optimal and result.value == 453


def test_a_billion_copies_stay_small():
    weights, quantity = list(range(101, 401, 3)), [10**7] * 100
    result = bf.pack(weights, 1000, quantity, seed=1)
    check(result, [weights], [1000], quantity)
    assert len(result.patterns) < 400 and result.gap < 1e-4 and len(pickle.dumps(result)) < 100_000
    assert len(result.knapsacks) == result.value and sum(weights[item] for item in result.knapsacks[-1]) <= 1000
    stored = json.loads(json.dumps(result.to_dict()))
    assert stored["format_version"] == 4 and sum(number for number, _ in stored["patterns"]) == result.value


def test_many_items_are_repacked_a_part_at_a_time():
    weights = triplets(2, 2000)
    result = bf.pack(weights, 1000, seed=1)
    check(result, [weights], [1000], [1] * 6000)
    assert result.bound == 2000 and result.value < 2040


def test_the_result():
    result = bf.pack({"a": 0.1, "b": 0.2}, 0.3, 4, seed=3)
    assert (result.value, result.bound, result.stop_reason, result.seed) == (4, 4, "optimal", 3)
    assert sorted(item for items in result.knapsacks for item in items) == [0] * 4 + [1] * 4
    assert result.to_dict()["format_version"] == 2 and len(result.to_dict()["knapsacks"]) == 4
    again = pickle.loads(pickle.dumps(result))
    assert again == result and again.patterns == result.patterns and "b" in result._repr_html_()


@pytest.mark.parametrize(
    ("arguments", "bins"),
    [
        (([], 10), 0),
        (([], [10, 10]), 0),
        (([3, 4], 10, 0), 0),
        (([0, 0], 0), 1),
        (([0, 10, 0], 10), 1),
        (([5, 7], math.inf), 1),
        (([1 / 3] * 6, 1.0), 2),
        (([Decimal("0.1")] * 9, Decimal("0.3")), 3),
        (([2**61, 2**61 - 1, 1], 2**61), 2),
        ((pd.Series([6, 6, 4, 4]), np.int32(10)), 2),
        ((bf.Instance([1, 1, 1], [[6, 3, 1], [1, 6, 6]], [10, 10]),), 2),
        (([11, 5], 10, [0, 3]), 2),
    ],
)
def test_edge_cases(arguments, bins):
    result = bf.pack(*arguments)
    assert result.optimal and result.value == len(result.knapsacks) == bins
    assert sum(map(len, result.knapsacks)) == result.counts.sum()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (({"sofa": 11, "lamp": 1}, 10), "'sofa'.* larger than a bin.* 11.* 10"),
        (([[1, 2], [3, 12]], [10, 10]), r"item 1 is larger than a bin: its weight\[1\] is 12"),
        (([1, 2], 10, [1, math.inf]), "item 1 is unlimited"),
        (([1, -2], 10), "negative"),
        (([1, math.nan], 10), "(?i)nan"),
        (([1, 2],), "needs the capacity"),
        (([1, 2], 10, [1]), "quantity"),
        ((bf.Instance([1], [1], 5, rules=[bf.Count(at_most=1)]),), "has rules"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bf.pack(*arguments)


def test_a_callback_stops_it_with_a_packing():
    weights, seen = triplets(3, 150), []
    result = bf.pack(weights, 1000, time_limit=30, callback=lambda progress: seen.append(progress) or True)
    check(result, [weights], [1000], [1] * 450)
    assert result.stop_reason == "callback" and seen[0].bound <= 150 <= result.value <= seen[0].value


def test_ctrl_c_keeps_the_packing():
    def interrupt(_):
        raise KeyboardInterrupt

    weights = triplets(3, 150)
    result = bf.pack(weights, 1000, time_limit=30, callback=interrupt)
    check(result, [weights], [1000], [1] * 450)
    assert result.stop_reason == "interrupted"


@pytest.mark.parametrize(("rows", "copies"), [(2, 1), (3, 3), (12, 1)])
@pytest.mark.parametrize("is_sorted", [True, False])
def test_first_fit_with_its_index_is_first_fit(rows, copies, is_sorted):
    rng = np.random.default_rng(rows)
    columns, counts = rng.integers(0, 600, (700, rows)), rng.integers(0, copies + 1, 700) + (rng.random(700) < 0.8)
    columns = columns[np.argsort(-columns[:, 0])] if is_sorted else columns
    rooms = np.full((counts.sum(), rows), 1000)
    for item in np.repeat(np.arange(700), counts):
        rooms[np.argmax((rooms >= columns[item]).all(axis=1))] -= columns[item]
    stock = Bins(columns, np.full((1, rows), 1000, np.int64), np.ones(1, np.int64), np.array([10**6], np.int64))
    ((bins, items, taken), repeats, _), _ = first_fit(stock, counts, np.zeros(1, np.intp), Watch(1e9, 1))
    loads = np.zeros((len(repeats), rows), np.int64)
    np.add.at(loads, bins, columns[items] * taken[:, None])
    assert np.repeat(1000 - loads, repeats, axis=0).tolist() == rooms[(rooms < 1000).any(axis=1)].tolist()
