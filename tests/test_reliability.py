"""Reliability design, against brute force in exact arithmetic."""

import itertools
import math
import os
from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from bmhs_fast import reliability
from bmhs_fast._reliability import search
from bmhs_fast.reliability import allocate

BRIDGE = [[0, 1], [2, 3], [0, 4, 3], [2, 4, 1]]


def chance_of(counts, chances, paths):
    up = [
        1 - math.prod((1 - Fraction(str(r))) ** k for r, k in zip(*one, strict=True))
        for one in zip(chances, counts, strict=True)
    ]
    if paths is None:
        return math.prod(up)
    states = (s for s in itertools.product((0, 1), repeat=len(up)) if any(all(s[i] for i in path) for path in paths))
    return sum(math.prod(p if on else 1 - p for p, on in zip(up, state, strict=True)) for state in states)


def designs(uses, limits, most, mixing):
    each = [
        [
            c
            for c in itertools.product(range(4), repeat=len(types))
            if 1 <= sum(c) <= most and (mixing or sum(c) == max(c))
        ]
        for types in uses
    ]
    for counts in itertools.product(*each):
        pairs = [pair for types, own in zip(uses, counts, strict=True) for pair in zip(types, own, strict=True)]
        if all(sum(Decimal(str(use[k])) * n for use, n in pairs) <= Decimal(str(one)) for k, one in enumerate(limits)):
            yield [list(own) for own in counts]


def small_problem(seed):
    rng = Random(seed)
    size, resources, most, mixing = rng.randint(1, 3), rng.randint(1, 2), rng.randint(1, 3), rng.random() < 0.6
    pool = rng.choice([[0.5, 0.7, 0.81, 0.9], [0, 0.3, 0.99, 1], [0.9, 0.999999, 0.999999999999]])
    chances = [[rng.choice(pool) for _ in range(rng.randint(1, 3))] for _ in range(size)]
    uses = [[[rng.randint(0, 9) / 10 for _ in range(resources)] for _ in types] for types in chances]
    limits = [rng.randint(2, 12 * size) / 10 for _ in range(resources)]
    paths = [rng.sample(range(size), rng.randint(1, size)) for _ in range(2)] if seed % 2 else None
    return chances, uses, limits, paths, most, mixing


@pytest.mark.parametrize("seed", range(120))
def test_against_brute_force(seed):
    chances, uses, limits, paths, most, mixing = small_problem(seed)
    feasible = list(designs(uses, limits, most, mixing))
    if not feasible:
        with pytest.raises(ValueError, match="too low"):
            allocate(chances, uses, limits, paths, most, mixing)
        return
    design, best = (
        allocate(chances, uses, limits, paths, most, mixing),
        max(chance_of(one, chances, paths) for one in feasible),
    )
    own = chance_of(design.counts, chances, paths)
    assert design.counts in feasible and design.optimal and design.bound == design.reliability
    assert 1 - own <= (1 - best) * (1 + Fraction(1, 10**9))
    assert (design.reliability, design.unreliability) == pytest.approx((float(own), float(1 - own)), rel=1e-12, abs=0)


@pytest.mark.filterwarnings("error")
def test_the_search_of_a_network_keeps_the_limits_whatever_the_chances(monkeypatch):
    for name, value in {"_RESTART": 2, "_LISTING": 0, "_WORK": 20_000}.items():
        monkeypatch.setattr(search, name, value)
    searched = 0
    for seed in range(1, 2 * int(os.environ.get("PROPERTY_EXAMPLES", 100)), 2):
        _, uses, limits, _, most, mixing = problem = small_problem(seed)
        if feasible := list(designs(uses, limits, most, mixing)):
            design = allocate(*problem)
            assert design.counts in feasible
            searched += not design.optimal
    assert searched > 10


def test_tiny_chances_of_failing_are_told_apart():
    chances = [[1 - 1e-12, 1 - 2e-12, 0.5]] * 5
    series, bridge = (allocate(chances, [[[2], [2], [1]]] * 5, [20], paths) for paths in (None, BRIDGE))
    assert series.optimal and series.counts == [[2, 0, 0]] * 5 and series.reliability == 1
    assert series.unreliability == pytest.approx(5e-24, rel=1e-12, abs=0) and 0 < bridge.unreliability < 1e-40


def test_a_network_too_large_to_list_is_searched():
    chances, uses = [[0.7, 0.8]] * 10, [[[2, 3], [4, 3]]] * 10
    series = allocate(chances, uses, [80, 90])
    # A second path that is never needed makes it a network.
    network = allocate([*chances, [0.0]], [*uses, [[1, 1]]], [81, 91], [range(10), [10]])
    assert series.optimal and not network.optimal and network.bound == 1
    assert network.reliability == pytest.approx(series.reliability, rel=1e-12)


def random_system(seed, size):
    rng = Random(seed)
    chances = [[rng.randint(60, 80) / 100 for _ in range(3)] for _ in range(size)]
    return chances, [[[rng.randint(160, 470) / 100 for _ in range(2)] for _ in range(3)] for _ in range(size)]


@pytest.mark.parametrize(("seed", "most", "mixing"), [(0, None, True), (1, 3, True), (2, 4, False)])
def test_a_network_reaches_the_mix_that_just_fits_two_limits(seed, most, mixing):
    chances, uses = random_system(seed, 16)
    series = allocate(chances, uses, [100, 100], None, most, mixing)
    network = allocate([*chances, [0.0]], [*uses, [[1, 1]]], [101, 101], [range(16), [16]], most, mixing)
    assert series.optimal and network.counts[:-1] == series.counts


def test_a_network_is_repeatable_whatever_the_workers(monkeypatch):
    monkeypatch.setattr(search, "_WORK", 30_000)
    monkeypatch.setattr(search, "_LISTING", 1000)
    problem = *random_system(3, 30), [200, 200], [range(k, k + 5) for k in range(26)]
    one, two, other = (allocate(*problem, seed=seed, workers=workers) for seed, workers in [(1, 1), (1, 2), (2, 1)])
    assert one == two != other


def test_a_network_with_too_many_configurations_is_still_searched():
    chances, uses = [[0.011, 0.012, 0.013]] * 5, [[[10, 13], [12, 12], [14, 11]]] * 5
    with pytest.raises(ValueError, match=r"subsystem 0 can be built in too many ways.*`most`"):
        allocate(chances, uses, [12_000, 12_000])
    design, even = allocate(chances, uses, [12_000, 12_000], BRIDGE), [[0, 200, 0]] * 5
    assert design.reliability > chance_of(even, chances, BRIDGE)


def test_ctrl_c_between_the_solves_of_a_network_keeps_the_best(monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(search.NetworkSearch, "best_by_weights", interrupt)
    chances, uses = random_system(4, 5)
    design = allocate(chances, uses, [50, 50], BRIDGE, time_limit=math.inf)
    assert design.reliability == pytest.approx(float(chance_of(design.counts, chances, BRIDGE)))


def test_a_long_ladder_has_a_small_diagram_however_it_is_numbered():
    numbers = Random(1).sample(range(20), 20)
    paths = list(itertools.product(*zip(numbers[::2], numbers[1::2], strict=True)))
    assert allocate([[0.9]] * 20, [[[1]]] * 20, [20], paths).reliability == pytest.approx(0.99**10)


def test_no_time_still_gives_a_design():
    for paths in (None, BRIDGE):
        design = allocate([[0.7, 0.8]] * 5, [[[2, 3], [4, 3]]] * 5, [40, 45], paths, time_limit=0)
        assert all(map(sum, design.counts)) and 0 < design.reliability <= design.bound <= 1


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"reliability": [[0.9], [1.2]]}, r"reliability\[1\]\[0\] must be between 0 and 1"),
        ({"reliability": [[math.nan], [0.9]]}, r"reliability\[0\]\[0\] is NaN"),
        ({"reliability": [[0.9], []]}, r"reliability\[1\] is empty"),
        ({"uses": [[[1]], [[1], [2]]]}, r"uses\[1\] has 2 entries for 1 types"),
        ({"uses": [[[1]], [[-1]]]}, r"uses\[1\]\[0\]\[0\] must be finite and not negative"),
        ({"uses": [[[1]], [[0]]]}, "type 0 of subsystem 1 is free.*most"),
        ({"limits": [2]}, r"limits\[0\] is 2, too low for one component in each subsystem, which takes 3"),
        ({"paths": [[0], [2]]}, r"paths\[1\] names subsystem 2, but the subsystems are 0 to 1"),
        ({"paths": [[0], []]}, r"paths\[1\] names no subsystem"),
        ({"most": 0}, "most must be at least 1"),
        ({"reliability": [[0.9]] * 65, "uses": [[[0.1]]] * 65, "paths": [[0], [1]]}, "the limit is 64"),
    ],
)
def test_mistakes(change, cause):
    with pytest.raises(ValueError, match=cause):
        allocate(**{"reliability": [[0.9], [0.8]], "uses": [[[1]], [[2]]], "limits": [9]} | change)


def test_a_tangled_network_is_refused():
    rng = Random(0)
    with pytest.raises(ValueError, match=f"the limit is {reliability.MOST_NODES:,} nodes"):
        allocate([[0.9]] * 60, [[[1]]] * 60, [99], [rng.sample(range(60), 4) for _ in range(60)])
