"""Containers and numbers of the rarer kinds as NumPy arrays, and the errors for what is no sequence of numbers."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Mapping, Sequence, Set, Sized
from decimal import Decimal
from itertools import islice
from typing import Any

import numpy as np

from .._support.errors import InputTypeError, InputValueError, blamed
from .._support.types import LARGEST, Array, Number
from .numbers import as_number, is_sequence, is_typed, widened

MAX_ITEMS = 200_000_000
_NESTED = (list, tuple, deque)
_DEEPEST = 8  # lists within lists; no argument needs more than three


def as_sequence(data: Any, name: str, of: str = "numbers") -> Any:
    """`data` as a plain list or tuple, or as an array of at least one dimension."""
    if type(data) is not list and type(data) is not tuple:
        if hasattr(data, "__array__"):
            return _checked_array(data, name, of)
        if not isinstance(data, Iterable) or isinstance(data, str | bytes | Mapping | Set):
            raise InputTypeError(f"{name} must be a sequence of {of}, not {type(data).__name__}").at(name)
        data = as_list(data, name)
    _check_nesting(data, name)
    return data


def as_list(data: Iterable[Any], name: str) -> list[Any]:
    """The entries of anything that has some, even if it would never end, or is wrong about its own length."""
    check_count(data, name)
    entries = list(islice(data, MAX_ITEMS + 1))
    check_count(entries, name)
    return entries


def reusable(data: Any, name: str) -> Any:
    """A generator as a list, so that it can be measured and gone through more than once. Anything else as it is."""
    check_count(data, name)
    return as_list(data, name) if is_sequence(data) and length_of(data) is None else data


def length_of(data: Any) -> int | None:
    """None for what is no sequence, or does not tell without being used up."""
    try:
        return len(data) if is_sequence(data) and isinstance(data, Sized) else None
    except OverflowError:  # a range may be longer than that
        return LARGEST
    except TypeError:  # a sparse matrix has none
        return None


def _is_too_long(data: Any) -> bool:
    return (length_of(data) or 0) > MAX_ITEMS


def check_count(data: Any, name: str) -> None:
    if _is_too_long(data):
        raise InputValueError(f"{name} has more entries than the limit of {MAX_ITEMS:,}").at(name)


def _checked_array(data: Any, name: str, of: str) -> Array:
    if hasattr(data, "mask") and isinstance(data, np.ma.MaskedArray) and data.mask.dtype == bool and data.mask.any():
        item = int(np.argwhere(data.mask)[0][-1]) if data.ndim else None
        raise InputValueError(f"{name}{'' if item is None else [item]} is masked").at(name, item)
    try:
        array = as_array(data)
    except ValueError as error:
        raise InputTypeError(f"{name} must be a sequence of {of}, but gives no array: {error}").at(name) from None
    if not array.ndim:
        raise InputTypeError(f"{name} must be a sequence of {of}, not a single {type(data).__name__}").at(name)
    check_count(array, name)
    return array


def _check_nesting(data: Any, name: str) -> None:
    """NumPy goes as deep as the first entries do, and would never finish with a list that is twice in itself."""
    for _ in range(_DEEPEST):
        if not isinstance(data, _NESTED) or not data:
            if is_sequence(data):
                check_count(data, f"an entry of {name}")
            return
        data = data[0]
    raise InputValueError(f"{name} is nested too deeply, or contains itself").at(name)


def array_or_none(data: Any) -> Array | None:
    """None if NumPy cannot make one of this sequence, as when it is ragged. The caller can then name the entry."""
    has_rows = type(data) is not np.ndarray and len(data) > 0 and is_sequence(data[0])
    if has_rows and not set(map(type, data)).issubset(_NESTED) and any(map(_is_too_long, data)):
        return None  # NumPy would write out a range of any length before it compares the rows
    try:
        return np.asarray(data)
    except Exception:  # whatever the entries' own methods raise, too
        return None


def as_array(data: Any) -> Array:
    """As `numpy.asarray`, which fails on polars' integers of 128 bits, and before pandas 2.2 widens its `Float32`."""
    if type(getattr(data, "dtype", None)).__name__ == "Float32Dtype":
        return np.asarray(data.to_numpy(np.float32, na_value=np.nan))
    if type(data).__module__.startswith("polars"):
        is_frame = hasattr(data, "rows")
        if "Int128" in str(data.dtypes if is_frame else data.dtype):
            return np.array(data.rows() if is_frame else data.to_list(), object)
    return np.asarray(data)


def converted(data: Any, name: str) -> Array:
    """A copy of finite numbers: int64 or float64 where that loses nothing, else Python objects."""
    data = as_sequence(data, name)
    array = array_or_none(data)
    if array is None:
        array = np.empty(0, object)  # the loop below names the item
    if array.ndim != 1:
        raise InputValueError(f"{name} must be one-dimensional, but has shape {array.shape}").at(name)
    kind = array.dtype.kind
    if len(data) == 0:
        return np.zeros(0, np.int64)
    if kind in "bi" or (kind == "u" and array.max() <= LARGEST):
        return array.astype(np.int64, order="C", copy=array is data)
    # NumPy turns a list with a huge integer in it into floats, which would round it.
    if kind == "f" and (array is data or not np.abs(array).max() >= 2.0**53):
        if not np.isfinite(array).all():
            item = int(np.argmin(np.isfinite(array)))
            raise InputValueError(f"{name}[{item}] is {'NaN' if np.isnan(array[item]) else 'infinite'}").at(name, item)
        return widened(array)
    if kind in "mM":
        raise InputTypeError(f"{name} must hold numbers, not {array.dtype}").at(name)
    return _narrowest([_finite_entry(number, name, item) for item, number in enumerate(data)], name)


def _finite_entry(given: Any, name: str, item: int) -> Number:
    try:
        number = as_number(given, f"{name}[{item}]")
    except (ValueError, TypeError) as error:
        raise blamed(error, name, item) from None
    if abs(number) == math.inf:
        raise InputValueError(f"{name}[{item}] is infinite").at(name, item)
    return number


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
            raise InputValueError(f"{name} mixes floats with an integer too large for a float").at(name) from None
    return np.array([Decimal(str(n)) if isinstance(n, float) else n for n in numbers], object)


def as_floats(numbers: Array | Sequence[Number]) -> Array:
    """Roughly; what is too large for a float becomes the largest one, but infinity stays."""
    try:
        return np.array(numbers, np.float64)
    except OverflowError:
        return np.array([n if abs(n) == math.inf else max(-1e308, min(1e308, n)) for n in numbers], np.float64)
