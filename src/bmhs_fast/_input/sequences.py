"""Containers and numbers of the rarer kinds as NumPy arrays, and the errors for what is no sequence of numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any

import numpy as np

from .._support.types import LARGEST, Array, Number
from .numbers import as_number, is_typed, widened

MAX_ITEMS = 200_000_000


def as_sequence(data: Any, name: str) -> Any:
    """`data` as a list, a tuple or an array of at least one dimension."""
    if isinstance(data, list | tuple):
        return data
    if hasattr(data, "mask") and isinstance(data, np.ma.MaskedArray) and data.mask.any():
        raise ValueError(f"{name}[{np.argwhere(data.mask)[0][-1]}] is masked")
    if hasattr(data, "__array__"):
        if (array := as_array(data)).ndim > 0:
            return array
    elif isinstance(data, Iterable) and not isinstance(data, str | bytes | Mapping | Set):
        return list(data)
    raise TypeError(f"{name} must be a sequence of numbers, not {type(data).__name__}")


def as_array(data: Any) -> Array:
    """As `numpy.asarray`, which fails on polars' integers of 128 bits."""
    if type(data).__module__.startswith("polars"):
        is_frame = hasattr(data, "rows")
        if "Int128" in str(data.dtypes if is_frame else data.dtype):
            return np.array(data.rows() if is_frame else data.to_list(), object)
    return np.asarray(data)


def converted(data: Any, name: str) -> Array:
    """A copy of finite numbers: int64 or float64 where that loses nothing, else Python objects."""
    data = as_sequence(data, name)
    try:
        array = np.asarray(data)
    except ValueError:
        array = np.empty(0, object)  # ragged: the loop below names the item
    if array.ndim != 1:
        raise ValueError(f"{name} must be one-dimensional, but has shape {array.shape}")
    kind = array.dtype.kind
    if len(data) == 0:
        return np.zeros(0, np.int64)
    if kind in "bi" or (kind == "u" and array.max() <= LARGEST):
        return array.astype(np.int64, order="C", copy=array is data)
    # NumPy turns a list with a huge integer in it into floats, which would round it.
    if kind == "f" and (array is data or not np.abs(array).max() >= 2.0**53):
        if not np.isfinite(array).all():
            item = int(np.argmin(np.isfinite(array)))
            raise ValueError(f"{name}[{item}] is {'NaN' if np.isnan(array[item]) else 'infinite'}")
        return widened(array)
    if kind in "mM":
        raise TypeError(f"{name} must hold numbers, not {array.dtype}")
    numbers = [as_number(number, f"{name}[{item}]") for item, number in enumerate(data)]
    for item, number in enumerate(numbers):
        if abs(number) == math.inf:
            raise ValueError(f"{name}[{item}] is infinite")
    return _narrowest(numbers, name)


def _narrowest(numbers: list[Number], name: str) -> Array:
    types = set(map(type, numbers))
    if types == {int} and all(-LARGEST <= number <= LARGEST for number in numbers):
        return np.array(numbers, np.int64)
    floats = [number for number in numbers if isinstance(number, float)]
    if floats and not (all(map(is_typed, floats)) and types - {int, float, np.float64}):
        if all(number.is_integer() and abs(number) < 2**53 for number in floats):
            whole: list[Number] = [int(number) if isinstance(number, float) else number for number in numbers]
            return _narrowest(whole, name)
        try:
            return np.array(numbers, np.float64)
        except OverflowError:
            raise ValueError(f"{name} mixes floats with an integer too large for a float") from None
    return np.array([Decimal(str(n)) if isinstance(n, float) else n for n in numbers], object)


def as_floats(numbers: Array | Sequence[Number]) -> Array:
    """Roughly; what is too large for a float becomes the largest one, but infinity stays."""
    try:
        return np.array(numbers, np.float64)
    except OverflowError:
        return np.array([n if abs(n) == math.inf else max(-1e308, min(1e308, n)) for n in numbers], np.float64)
