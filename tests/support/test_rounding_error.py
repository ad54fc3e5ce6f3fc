"""The allowances for rounding, against exact arithmetic."""

import math
from fractions import Fraction
from random import Random

import numpy as np
import pytest

import bmhs_fast as bf
from bmhs_fast._lp.bound import Relaxation
from bmhs_fast._model.model import Model
from bmhs_fast._support.rounding_error import FEW_ROUNDINGS, PAIRWISE, allowance

# Added to 1, it is lost entirely, which is the most that one rounding can do.
LOST = 2.0**-53


def in_a_loop(terms):
    total = 0.0
    for term in terms:
        total += term
    return total


def error_of(computed, terms):
    return abs(Fraction(float(computed)) - sum(map(Fraction, terms)))


@pytest.mark.parametrize("count", [2, 3, 100, 20_000])
def test_the_worst_sum_in_a_loop_needs_half_of_its_allowance(count):
    terms = [1.0] + [LOST] * count
    allowed = Fraction(allowance(in_a_loop(terms), count))
    assert allowed / 2 <= error_of(in_a_loop(terms), terms) <= allowed
    assert Fraction(in_a_loop(terms) + float(allowed)) >= sum(map(Fraction, terms))


@pytest.mark.parametrize("seed", range(20))
def test_sums_of_products_that_cancel(seed):
    rng = Random(seed)
    pairs = [
        (rng.randint(-(2**62), 2**62), rng.random() * 10.0 ** rng.randint(-9, 9)) for _ in range(rng.randint(1, 99))
    ]
    pairs += [(-amount, math.nextafter(dual, 0)) for amount, dual in pairs]
    terms = [amount * dual for amount, dual in pairs]
    exact = sum(amount * Fraction(dual) for amount, dual in pairs)
    allowed = allowance(in_a_loop(map(abs, terms)), len(terms) + 2)  # a conversion and a product come before the sum
    assert Fraction(in_a_loop(terms) - allowed) <= exact <= Fraction(in_a_loop(terms) + allowed)


@pytest.mark.parametrize("count", [7, 127, 1000, 3_000_000])
def test_numpy_adds_in_pairs(count):
    """Each small term would be lost in a loop, and far more than is allowed if they are many."""
    terms = np.append(1.0, np.full(count, LOST))
    assert abs(Fraction(terms.sum()) - 1 - count * Fraction(LOST)) <= allowance(1, PAIRWISE)


@pytest.mark.parametrize("seed", range(20))
def test_a_product_is_put_on_the_safe_side(seed):
    """Of many factors, each step takes the one whose rounding errs most in one direction."""
    rng, side = Random(seed), (-1) ** seed
    computed, exact = 1.0, Fraction(1)
    for _ in range(16):
        factors = [1 + rng.random() / 50 for _ in range(100)]
        factor = max(factors, key=lambda one: side * (Fraction(computed) * Fraction(one) - Fraction(computed * one)))
        computed, exact = computed * factor, exact * Fraction(factor)
    assert abs(Fraction(computed) / exact - 1) > 10 * LOST
    assert Fraction(computed * (1 - FEW_ROUNDINGS)) <= exact <= Fraction(computed * (1 + FEW_ROUNDINGS))


@pytest.mark.parametrize("seed", range(40))
def test_the_lagrangian_bound_is_never_below_its_exact_value(seed):
    draw = np.random.default_rng(seed)
    n, m = int(draw.integers(20, 60)), int(draw.integers(1, 9))
    weights = draw.integers(1, 2**55, (m, n))
    duals = draw.random(m) / m
    values = (duals @ weights).astype(np.int64) + draw.integers(1, 99, n)  # so that reduced costs are all cancellation
    capacity = weights.sum(axis=1) // 2
    exact_duals = [Fraction(dual) for dual in duals]
    costs = [sum(map(Fraction.__mul__, exact_duals, column)) for column in weights.T.tolist()]
    exact = sum(map(Fraction.__mul__, exact_duals, capacity.tolist()))
    exact += sum(max(0, value - cost) for value, cost in zip(values.tolist(), costs, strict=True))
    packing = bf.Instance(values, weights, capacity).formulation
    assert (packing.weights == weights).all() and packing.units.unit == 1
    for problem in (packing, Model.packing(values, weights, capacity, 1)):
        assert exact <= Fraction(Relaxation.at(problem, duals).bound) <= exact * (1 + Fraction(1, 10**12))
