"""The number rules, and what `Instance` accepts and refuses."""

import math
import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import bmhs_fast as bf

VALUES, WEIGHTS = [60, 100, 120], [10, 20, 30]


def read_only(numbers):
    array = np.array(numbers)
    array.flags.writeable = False
    return array


@pytest.mark.parametrize(
    "container",
    [
        tuple,
        iter,
        read_only,
        lambda numbers: np.repeat(numbers, 2)[::2],
        lambda numbers: np.array(numbers[::-1])[::-1],
        lambda numbers: np.frombuffer(b"\0" + np.array(numbers, np.int64).tobytes(), np.int64, offset=1),
        *(lambda numbers, kind=kind: np.array(numbers, kind) for kind in (">i8", ">f8", "u1", "u8", "f2", "g", "O")),
        lambda numbers: pd.Series(numbers, index=[7, 5, 3]),
        lambda numbers: pd.Series(numbers, dtype="Int64"),
        lambda numbers: list(map(np.int16, numbers)),
    ],
)
@pytest.mark.parametrize("method", ["auto", "bmhs"])
def test_any_container_of_numbers(container, method):
    result = bf.solve(container(VALUES), container(WEIGHTS), np.int32(50), method=method, iterations=None, seed=0)
    assert (result.value, result.weight, result.items.tolist()) == (220, 50, [1, 2])


def test_several_constraints_from_a_data_frame():
    frame = pd.DataFrame({"value": VALUES, "weight": WEIGHTS, "volume": [0.1, 0.2, 0.25]})
    result = bf.solve(frame["value"], frame[["weight", "volume"]].T, pd.Series([50, 0.35]))
    assert (result.value, result.weight.tolist()) == (180, [40, 0.35])
    with pytest.raises(ValueError, match="transpose"):
        bf.solve(frame["value"], frame[["weight", "volume"]].to_numpy(), [50, 0.35])


@pytest.mark.parametrize(
    ("tenth", "fifth", "capacity", "total"),
    [
        (0.1, 0.2, 0.3, 0.3),
        (np.float32(0.1), np.float32(0.2), np.float32(0.3), 0.3),
        (Decimal("0.1"), Decimal("0.2"), 0.3, Decimal("0.3")),
        (Fraction(1, 10), Fraction(1, 5), Decimal("0.3"), Fraction(3, 10)),
        (0.1, 0.7, 0.1 + 0.7, 0.8),
    ],
)
def test_decimals_add_up_as_typed(tenth, fifth, capacity, total):
    result = bf.solve([tenth, fifth, tenth], [tenth, fifth, fifth], capacity)
    assert result.value == result.weight == total and type(result.value) is type(total)


def test_decimals_get_no_tolerance():
    assert bf.solve([1, 1], [0.1, 0.200000000000001], 0.3).value == 1
    assert bf.solve([1, 1], [Decimal("0.1"), Decimal("0.200000000000000001")], Decimal("0.3")).value == 1
    assert bf.solve([1, 1], [2**61, 2**61 + 1], 2**62).value == 1


def test_sums_up_to_63_bits_are_exact():
    values = [2**62, 2**62 - 2, 1]
    for method in ("auto", "bmhs", "bmhs+"):
        assert bf.solve(values, values, 2**63 - 2, method=method, iterations=999).value == 2**63 - 2


@pytest.mark.parametrize("times", [1, 40])  # the longer fills whole vectors
def test_the_ends_of_int64_are_compared_and_added_exactly(times):
    top = 2**63 - 1
    values, weights = np.array([-top - 1, -1, 0, 7, 5, 3] * times), np.array([0, 0, 0, top, 11, 10] * times)
    assert bf.solve(values, weights, 10).value == 3
    assert bf.solve(values, weights, 0).value == 0
    assert bf.solve(values, weights, math.inf).weight == (top + 21) * times


def test_rounding_a_crowd_of_floats_never_overfills():
    weights = np.r_[np.full(100_000, 0.9 + 1e-16), np.full(100_000, 2.0**-45 / 3), 1.0]
    values = np.r_[np.full(100_000, 1e-9), np.ones(100_000), 10]
    result = bf.solve(values, weights, 1.0, time_limit=5)
    assert math.fsum(weights[result.x]) <= 1 + 1e-9 and result.value >= 100_000


@pytest.mark.parametrize(
    ("values", "weights", "capacity", "message"),
    [
        ([1, math.nan], [1, 1], 1, r"values\[1\] is NaN"),
        ([1, math.inf], [1, 1], 1, r"values\[1\] is infinite"),
        ([1, 1], [1, Decimal("NaN")], 1, r"weights\[1\] is NaN"),
        ([1, 1], np.array([math.inf, 1]), 1, r"weights\[0\] is infinite"),
        ([1, 1], [1, -2], 1, r"weights\[1\] is negative"),
        ([1, 1], [[1, 1], [-1, 1]], [1, 1], r"weights\[1\]\[0\] is negative"),
        ([1, 1], [1, 1], -1, "capacity is negative"),
        ([1, 1], [[1, 1], [1, 1]], [1, math.nan], r"capacity\[1\] is NaN"),
        ([1, 1], [1, 1, 1], 1, "differ in length: 2 and 3"),
        ([1, 1], [[1, 1], [1]], [1, 1], r"weights\[1\] differ in length"),
        ([1, 1], [[1, 1], [1, 1]], 1, "capacity has 1"),
        ([1, "2"], [1, 1], 1, r"values\[1\] must be a number"),
        ([1, None], [1, 1], 1, r"values\[1\] must be a number"),
        ([1, [2]], [1, 1], 1, r"values\[1\] must be a number"),
        ([1, 2j], [1, 1], 1, r"values\[1\] must be a number"),
        (np.ma.array([1, 2], mask=[0, 1]), [1, 1], 1, r"values\[1\] is masked"),
        ([[1, 2]], [1, 1], 1, "values must be one-dimensional"),
        ("12", [1, 1], 1, "values must be a sequence"),
        ({1: 2}, [1], 1, "values must be a sequence"),
        ([1], 1, 1, "weights must be a sequence"),
        ([1], [1], "5", "capacity must be a number"),
        ([1], [1], None, "capacity"),
        ([2**62] * 2, [1, 1], 1, "values add up to more than 2"),
        ([1] * 3, [2**62] * 3, 2**63, "weights add up to more than 2"),
        ([Decimal("1e999999999")], [1], 1, "out of range"),
        (range(10**12), [1], 1, "limit"),
        (np.broadcast_to(1, 10**12), [1], 1, "limit"),
    ],
)
def test_bad_numbers_are_named(values, weights, capacity, message):
    with pytest.raises((ValueError, TypeError), match=message):
        bf.solve(values, weights, capacity)


def test_an_instance_is_immutable_and_owns_its_data():
    values = np.array(VALUES)
    instance = bf.Instance(values, WEIGHTS, 50, names=["a", "b", "c"], optimum=220)
    values[:] = 0
    assert bf.solve(instance).value == 220
    with pytest.raises(AttributeError):
        instance.capacity = 1
    with pytest.raises(ValueError, match="read-only"):
        instance.weights[0] = 1
    copy = pickle.loads(pickle.dumps(instance))
    assert copy == instance and (copy.optimum, copy.names) == (220, ("a", "b", "c"))
    smaller = instance.replace(capacity=30)
    assert smaller != instance and smaller.optimum is None and bf.solve(smaller).value == 160


def test_a_stated_optimum_is_no_proof():
    start = bf.solve(bf.load("KP13"), method="bmhs", seed=1, iterations=10)
    flattered = bf.load("KP13").replace(optimum=start.value)
    assert not bf.solve(flattered, method="bmhs", seed=1, iterations=10).optimal


def test_heavy_libraries_are_imported_only_when_needed():
    script = (
        "import sys, bmhs_fast as bf\n"
        "for method in 'auto', 'bmhs', 'bmhs+': bf.solve(bf.load('KP12'), method=method, iterations=99)\n"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert "numpy" in loaded
    assert not {"scipy", "rich", "click", "matplotlib", "openpyxl", "charset_normalizer"} & set(loaded)
