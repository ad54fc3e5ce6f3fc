"""Starting from the answer to a problem that has changed since."""

import json
import os
from random import Random

import numpy as np
import pandas as pd
import pytest
from general import all_selections, check_general, random_problem

import bmhs_fast as bf

SEEDS = range(int(os.environ.get("PROPERTY_EXAMPLES") or 150))
KIT = bf.Instance([60, 100, 120, 5], [10, 20, 30, 1], 51, ["tent", "rope", "stove", "map"])


def start_of(instance, initial, **options):
    """The published algorithm's memory of one, before any iteration, is just that."""
    return bf.solve(instance, method=bf.BMHS(hms=1), iterations=0, seed=1, initial=initial, **options)


def first_value(instance, initial, **options):
    values = []
    bf.solve(instance, initial=initial, callback=lambda state: values.append(state.value) or True, **options)
    return values[0]


def test_chosen():
    assert bf.solve(KIT).chosen == {"rope": 1, "stove": 1, "map": 1}
    assert bf.solve([5, 1], [2, 9], 7, quantity=9).chosen == {0: 3}
    twins = bf.Instance([3, 2, 1], [1, 1, 1], 3, ["a", "a", "b"])
    assert start_of(twins, bf.solve(twins).chosen).chosen == {0: 1, 1: 1, "b": 1}


@pytest.mark.parametrize("initial", [{"tent": 1, "map": True, "rope": 0}, {0: 1, 3: 1.0}, {"tent": 1, 3: 1}])
def test_a_mapping(initial):
    assert start_of(KIT, initial).chosen == {"tent": 1, "map": 1}


def test_indices_that_json_made_text_of():
    unnamed = KIT.replace(names=None)
    assert start_of(unnamed, json.loads(json.dumps({1: 1}))).chosen == {1: 1}


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ({"tant": 1}, "no item has that name; is it 'tent'"),
        ({"tent": -1}, "must be at least 0"),
        ({"tent": 2}, "only 0 and 1"),
        ({"tent": 1, 0: 1}, "twice"),
        ({"tent": 1, "rope": 1, "stove": 1}, "not feasible.*repair=True"),
        (bf.solve([1], [1], 1), "for 1 items.*repair=True"),
    ],
)
def test_without_repair(initial, message):
    with pytest.raises(ValueError, match=message) as caught:
        bf.solve(KIT, initial=initial)
    assert caught.value.argument == "initial"


@pytest.mark.parametrize("as_result", [False, True])
def test_items_come_and_go(as_result):
    old = bf.solve(KIT)
    changed = bf.Instance([120, 7, 100, 60], [30, 40, 20, 10], 50, ["stove", "canoe", "rope", "tent"])
    assert start_of(changed, old if as_result else old.chosen, repair=True).chosen == {"stove": 1, "rope": 1}


def test_the_rows_of_a_frame_come_and_go():
    frame = pd.DataFrame({"value": [1, 9, 2, 8], "weight": 1})
    old, rest = bf.solve(frame.value, frame.weight, 2), frame.iloc[1:]
    assert start_of(bf.Instance(rest.value, rest.weight, 2), old, repair=True).items.tolist() == [0, 2]


@pytest.mark.parametrize("kind", ["chu-beasley", "quantities", "knapsacks", "one-of-each", "requirements", "bookings"])
def test_a_little_less_room_loses_little(kind):
    instance = bf.generate(kind, 200, seed=1)
    old = bf.solve(instance, time_limit=0.05)
    if instance.knapsacks:
        changed = instance.replace(knapsacks=[99 * one // 100 for one in instance.knapsacks])
    else:
        changed = instance.replace(capacity=97 * instance.capacity // 100)
    with pytest.raises(ValueError, match="not feasible"):
        bf.solve(changed, initial=old)
    assert 0.95 * old.value < first_value(changed, old, repair=True) < old.value
    assert first_value(changed, old.chosen, repair=True) > 0.95 * old.value


def test_a_function():
    seen = []
    options = {"initial": dict.fromkeys(range(0, 110, 2), 1), "repair": True, "iterations": 1}
    bf.solve(lambda x: seen.append(np.flatnonzero(x)) or 1, np.ones(100), 49, **options)
    assert len(seen[0]) == 49 and not (seen[0] % 2).any()


@pytest.mark.parametrize("seed", SEEDS)
def test_any_start_is_mended(seed):
    problem, rng = random_problem(seed), Random(seed)
    selections, instance = all_selections(problem), bf.Instance(**problem)
    initial = {item: rng.choice([0, 1, 1, 3]) for item in range(instance.n + 1)}
    if instance.knapsacks and seed % 2:
        initial = [[rng.choice([0, 0, 1, 3]) for _ in range(instance.n)] for _ in instance.knapsacks]
    if not selections:
        with pytest.raises(bf.Infeasible):
            bf.solve(instance, initial=initial, repair=True)
        return
    best = (min if problem["minimize"] else max)(selections.values())
    result = bf.solve(instance, initial=initial, repair=True)
    check_general(result, problem, selections, best)
    assert result.optimal
    check_general(bf.solve(instance, initial=initial, repair=True, callback=lambda _: True), problem, selections, best)


SIZES = {"a": 5, "b": 4, "c": 4, "d": 3, "e": 2, "f": 2}


def bins_of(result, names=tuple(SIZES)):
    return sorted("".join(names[item] for item in items) for items in result.knapsacks)


@pytest.mark.parametrize(
    "initial", [["afd", "bce"], [{0: 1, 5: 1, 3: 1}, [], [1, 2, 4]], dict(zip("afdbce", "xxxyyy", strict=True))]
)
def test_a_packing_that_is_best_stays_as_it_is(initial):
    initial = [list(one) if isinstance(one, str) else one for one in initial] if isinstance(initial, list) else initial
    result = bf.pack(SIZES, 10, initial=initial, time_limit=0)
    assert bins_of(result) == ["adf", "bce"] == bins_of(bf.pack(SIZES, 10, initial=result))


def test_a_poor_packing_is_improved():
    assert bf.pack(SIZES, 10, initial=list(map(list, SIZES)), time_limit=0).value <= 3
    assert bf.pack(SIZES, 10, initial=list(map(list, SIZES))).value == 2


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": SIZES | {"g": 1}}, "has 0 of item 6 \\('g'\\), but there are 1"),
        ({"capacity": 9}, "too full"),
        ({"each_bin": [bf.Conflicts([("a", "d")])]}, "breaks a rule"),
        ({"capacity": [bf.Bin(10, available=1), bf.Bin(5)]}, "not in stock"),
        ({"keep_together": [None, None, None, None, "x", "x"]}, "splits a set"),
    ],
)
def test_a_packing_after_a_change(change, message):
    arguments = {"weights": SIZES, "capacity": 10} | change
    with pytest.raises(ValueError, match=f"{message}.*repair=True"):
        bf.pack(**arguments, initial=[list("adf"), list("bce")])
    assert bf.pack(**arguments, initial=[list("adfz"), list("bce")], repair=True).value == bf.pack(**arguments).value


def test_a_new_item_finds_room_and_nothing_moves():
    old = bf.pack(SIZES, 11, initial=[list("adf"), list("bce")])
    now = {"g": 1} | SIZES
    assert bins_of(bf.pack(now, 11, initial=old, repair=True), list(now)) == ["bce", "gadf"]


def random_packing(rng, n):
    def labels():
        return [rng.choice([None, None, None, "x", "y"]) for _ in range(n)]

    arguments = {"weights": [rng.randint(1, 9) for _ in range(n)], "names": rng.sample("abcdefghijkl", n)}
    stock = [bf.Bin(rng.randint(9, 14), 5, rng.choice([2, 99])), bf.Bin(20, 9, only=range(n - 1)), bf.Bin(30, 20)]
    arguments["capacity"] = rng.choice([12, 25, stock])
    choices = {
        "quantity": [rng.choice([0, 1, 2, 12]) for _ in range(n)],
        "kerf": 1,
        "separate_by": labels(),
        "keep_together": ["x", "x", *[None] * (n - 2)],
        "each_bin": rng.sample([bf.Count(at_most=3), bf.Conflicts([(0, n - 1)]), bf.Groups(labels(), at_most=1)], 2),
    }
    return arguments | dict(rng.sample(list(choices.items()), rng.randint(0, 2)))


@pytest.mark.parametrize("seed", SEEDS)
def test_any_packing_is_mended(seed):
    """`pack` checks its own result against every limit."""
    rng, packed = Random(seed), []
    while len(packed) < 2:
        arguments = random_packing(rng, rng.randint(3, 8))
        try:
            packed.append(bf.pack(**arguments))
        except ValueError:  # some item fits no bin
            continue
    old, cold = packed
    assert bf.pack(**arguments, initial=old, repair=True, callback=lambda _: True).value >= cold.bound
    assert bf.pack(**arguments, initial=old, repair=True).value == cold.value
    again = bf.pack(**arguments, initial=cold, time_limit=0)
    assert (again.contents, again.bin_types) == (cold.contents, cold.bin_types)
