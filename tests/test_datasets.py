import numpy as np
import pytest
from oracles import brute_force, table_optimum

import bmhs_fast as bf
from bmhs_fast._support.draws import Draws
from bmhs_fast.datasets import KINDS, NAMES


@pytest.mark.parametrize("name", NAMES)
def test_the_stated_optimum_is_the_optimum(name):
    instance = bf.load(name.lower())
    if name == "KP5":
        optimum = float(brute_force(instance.values, instance.rows, instance.capacities))
    else:
        optimum = table_optimum(instance.values, instance.weights, instance.capacity)
    result = bf.solve(instance)
    assert instance.optimum == optimum == result.value and result.optimal


def test_the_large_problems_follow_the_recipe():
    instance = bf.load("KP14")
    assert (instance.n, instance.capacity, instance.iterations) == (1200, 11992, 300_000)
    assert set(instance.weights) == set(range(5, 21)) and set(instance.values) == set(range(50, 101))


def test_the_generator_is_splitmix64():
    first_outputs_from_zero = [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]
    assert Draws(0)(0, 2**62 - 1, 3).tolist() == [(z >> 1) % 2**62 for z in first_outputs_from_zero]


@pytest.mark.parametrize("kind", KINDS)
def test_a_seed_makes_the_problem(kind):
    one = bf.generate(kind, 50, seed=1, tightness=0.25)
    assert one == bf.generate(kind, 50, seed=1, tightness=0.25) != bf.generate(kind, 50, seed=2, tightness=0.25)
    assert np.array_equal(one.capacity, one.weights.sum(axis=-1) // 4) and one.values.min() > 0


@pytest.mark.parametrize(
    ("kind", "holds"),
    [
        ("weakly-correlated", lambda p, w: abs(p - w) <= 100),
        ("strongly-correlated", lambda p, w: p == w + 100),
        ("inverse-strongly-correlated", lambda p, w: w == p + 100),
        ("almost-strongly-correlated", lambda p, w: abs(p - w - 100) <= 2),
        ("subset-sum", lambda p, w: p == w),
        ("profit-ceiling", lambda p, w: (p % 3 == 0) & (p >= w) & (p < w + 3)),
        ("multiple-strongly-correlated", lambda p, w: p - w == 200 + 100 * (w % 6 == 0)),
        ("circle", lambda p, w: abs(p - 2 / 3 * np.sqrt(4e6 - (w - 2000) ** 2)) <= 1),
        ("spanner-weakly-correlated", lambda p, w: np.array(len(set(p / w)) <= 2)),
        ("chu-beasley", lambda p, w: abs(p - w.mean(axis=0) - 250) <= 251),
    ],
)
def test_each_class_has_its_structure(kind, holds):
    instance = bf.generate(kind, 500)
    assert holds(instance.values, instance.weights).all()


def test_mistakes_are_named():
    with pytest.raises(ValueError, match="KP1 to KP14"):
        bf.load("KP15")
    with pytest.raises(ValueError, match="unknown kind"):
        bf.generate("easy", 5)
    with pytest.raises(ValueError, match="limit"):
        bf.generate("paper", 10**12)
