"""Every container and type of number is read into the same problem."""

import array
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bmhs_fast as bf
from bmhs_fast._input.column import total_of
from bmhs_fast._input.numbers import as_fraction, is_typed

pytestmark = pytest.mark.filterwarnings("error")
VALUES, WEIGHTS = [60, 100, 120, 0, 7, 90, 15, 33, 41, 127], [10, 20, 30, 4, 0, 127, 6, 9, 13, 28]
TYPES = ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "l", "q", ">i4", ">i8", "f2", "f4", "f8", ">f8", "g", "O"]
CONTAINERS = {
    **{kind: lambda numbers, kind=kind: np.array(numbers, kind) for kind in TYPES},
    "tuple": tuple,
    "iterator": iter,
    "array.array": lambda numbers: array.array("i", numbers),
    "reversed": lambda numbers: np.array(numbers[::-1])[::-1],
    "column of a matrix": lambda numbers: np.array([numbers, numbers], np.int32).T.copy()[:, 1],
    "unaligned": lambda numbers: np.array([(0, one) for one in numbers], "u1, i8")["f1"],
    "scalars": lambda numbers: list(np.array(numbers, np.int16)),
    "mixed": lambda numbers: [numbers[0], *map(float, numbers[1:-1]), np.int8(numbers[-1])],
    "decimals": lambda numbers: list(map(Decimal, numbers)),
    "series": pd.Series,
    "nullable series": lambda numbers: pd.Series(numbers, dtype="Int64"),
}


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("capacity", [70, np.int64(70), np.uint8(70), 70.5, np.float32(70.5), Fraction(141, 2)])
@pytest.mark.parametrize("quantity", [None, [2, 1, 1, 1, 3, 1, 0, 1, 2, 1]])
def test_the_same_selection_from_any_container(container, capacity, quantity):
    wrap, expected = CONTAINERS[container], bf.solve(VALUES, WEIGHTS, 70, quantity=quantity)
    result = bf.solve(wrap(VALUES), wrap(WEIGHTS), capacity, quantity=quantity and wrap(quantity))
    assert (result.value, result.weight, result.optimal) == (expected.value, expected.weight, True)
    assert result.counts.tolist() == expected.counts.tolist()


@pytest.mark.parametrize(
    ("kind", "number"), [("i1", -128), ("u1", 255), ("i2", -(2**15)), ("u2", 2**16 - 1), ("u4", 2**32 - 1)]
)
def test_the_ends_of_each_type(kind, number):
    assert bf.Instance(np.array([number], kind), [1], 1).values.tolist() == [number]


@pytest.mark.parametrize("n", [3, 200_000])
def test_an_instance_keeps_its_own_numbers(n):
    values = np.arange(1, n + 1)
    instance = bf.Instance(values, values, 5, quantity=values)
    values[:] = 0
    assert instance.values[-1] == instance.quantity[-1] == n and bf.solve(instance).value == 5
    assert not any(column.flags.writeable for column in (instance.values, instance.weights, instance.quantity))


@given(st.floats(allow_nan=False, allow_infinity=False) | st.decimals(-(10**6), 10**6, places=7).map(float))
def test_a_float_is_the_decimal_that_it_prints_as_if_that_is_short(number):
    short = f"{number:.15g}"
    assert is_typed(number) == (float(short) == number)
    assert as_fraction(number) == Fraction(short if is_typed(number) and not number.is_integer() else number)


@given(st.lists(st.tuples(st.floats(-1e30, 1e30), st.integers(0, 10**6)), max_size=20))
def test_totals_survive_cancelling(terms):
    numbers, counts = (
        np.array([number for number, _ in terms] * 2, float),
        np.array([count for _, count in terms] * 2, int),
    )
    numbers[len(terms) + 1 :] *= -1
    exact = sum(as_fraction(float(number)) * int(count) for number, count in zip(numbers, counts, strict=True))
    assert math.isclose(total_of(numbers, counts), exact, rel_tol=1e-12)
