"""The caller's numbers: checking them, scaling them to integers, and adding them up exactly."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

Number: TypeAlias = int | float | Decimal | Fraction
Array: TypeAlias = "NDArray[Any]"
Integers: TypeAlias = "NDArray[np.int64]"
Selection: TypeAlias = "NDArray[np.bool_]"

LARGEST = 2**63 - 1
# Room for the rounding that floats went through before they reached us: about 2e-13 of a capacity.
FLOAT_SLACK = Fraction(1, 2**42)
_TYPED_DIGITS = {2: 3, 4: 6, 8: 15}  # significant digits that survive in a float of so many bytes
_EXACT_POWERS = 22  # 10.0**22 is the last power of ten that a float holds exactly
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_EXACT_POWERS + 1)])
_CANCELLING = 1000  # how many times their sum some floats' sizes may be before adding them up as floats is too rough


class Scaled(NamedTuple):
    """Numbers as whole multiples of `unit`: exactly so, or else to within one unit each."""

    integers: Integers
    unit: Fraction
    exact: bool


def as_number(number: Any, where: str) -> Number:
    """One Python number, which may be infinite but not NaN."""
    if isinstance(number, np.ndarray) and number.ndim == 0:
        number = number[()]
    if isinstance(number, np.floating):
        number = float(widened(np.array([number]))[0])
    elif isinstance(number, int | np.integer | np.bool_):
        return int(number)
    if not isinstance(number, float | Decimal | Fraction):
        raise TypeError(f"{where} must be a number, not {type(number).__name__} ({number!r:.40})")
    if number.is_nan() if isinstance(number, Decimal) else number != number:
        raise ValueError(f"{where} is NaN")
    if isinstance(number, Decimal) and number.is_finite() and abs(number.adjusted()) > 1000:
        raise ValueError(f"{where} is {number}, which is out of range")
    return number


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


def is_sequence(data: Any) -> bool:
    return isinstance(data, Iterable) and not isinstance(data, str | bytes) and getattr(data, "ndim", 1) > 0


def as_column(data: Any, name: str) -> Array:
    """A private copy of finite numbers: int64 or float64 where that loses nothing, else Python objects."""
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


def widened(floats: Array, starts: Array | None = None) -> Array:
    """To float64, such that a float32 0.1 is still a tenth, if all in its row are decimals that could be typed.

    The floats are one row, or else one from each of the `starts` to the next.
    """
    wide = floats.astype(np.float64, order="C")
    if floats.dtype.itemsize >= 8 or not len(floats):
        return wide
    with np.errstate(divide="ignore", invalid="ignore"):
        places = np.clip(_TYPED_DIGITS[floats.dtype.itemsize] - 1 - np.floor(np.log10(np.abs(wide))), 0, _EXACT_POWERS)
        scales = _POWERS_OF_TEN[np.nan_to_num(places).astype(np.intp)]
        decimals = np.rint(wide * scales) / scales
    starts = np.array([0, len(floats)]) if starts is None else starts
    untyped = np.diff(np.append(0, np.cumsum(decimals.astype(floats.dtype) != floats))[starts])
    return np.where(np.repeat(untyped == 0, np.diff(starts)), decimals, wide)


def decimal_places(floats: Array) -> int | None:
    """The fewest decimal places that spell all these floats, or None if nobody could have typed them."""
    largest = float(np.abs(floats).max(initial=0))
    limit = 10.0 ** _TYPED_DIGITS[8]

    def spelled(part: Array, scale: float) -> bool:
        return bool((np.rint(part * scale) / scale == part).all())

    for places in range(_EXACT_POWERS + 1):
        scale = 10.0**places
        if not largest * scale < (limit if places else 2.0**53):
            break
        if spelled(floats[:64], scale) and (len(floats) <= 64 or spelled(floats, scale)):
            return places
    return None


def as_decimals(floats: Array) -> tuple[Integers, int] | None:
    """The floats as whole multiples of a decimal place, and that place. Whole ones may have any number of digits."""
    is_whole = (floats == np.rint(floats)) & (np.abs(floats) < 2**53)
    places = decimal_places(floats[~is_whole])
    if places is None or float(np.abs(floats).max(initial=0)) * 10**places > 9e18:
        return None
    integers = np.rint(floats * 10.0**places).astype(np.int64)
    integers[is_whole] = floats[is_whole].astype(np.int64) * 10 ** min(places, 18)  # beyond 18, they are all 0
    return integers, places


def is_typed(number: float) -> bool:
    return float(f"{number:.15g}") == number


def as_fraction(number: Number) -> Fraction:
    """The exact value of a finite number, reading the float 0.1 as a tenth."""
    if isinstance(number, float) and not number.is_integer() and is_typed(number):
        return Fraction(f"{number:.15g}")
    return Fraction(number)


def whole_sum(integers: Array) -> int:
    """The sum of an int64 array, without wrapping."""
    if len(integers) < 100:
        return sum(integers.tolist())
    if int(integers.view(np.uint64).max()) * len(integers) <= LARGEST:  # a negative one counts as huge
        return int(integers.sum())
    return (int((integers >> 32).sum()) << 32) + int((integers & 0xFFFFFFFF).sum())


def scale(column: Array, name: str, *, round_up: bool) -> Scaled:
    """Non-negative numbers as integers whose sum fits in 63 bits."""
    if column.dtype == np.float64:
        return _scale_floats(column, round_up)
    denominator = 1
    if column.dtype == object:
        ratios = [number.as_integer_ratio() for number in column]
        denominator = math.lcm(*{below for _, below in ratios})
        column = np.array([above * (denominator // below) for above, below in ratios], object)
    if (sum(column) if column.dtype == object else whole_sum(column)) > LARGEST:
        advice = "use smaller units" if denominator == 1 else "round them to fewer digits"
        raise ValueError(
            f"{name} add up to more than 2**63 - 1{'' if denominator == 1 else ' once scaled to integers'}, "
            f"which would overflow 63 bits: {advice}, or pass floats"
        )
    return Scaled(column.astype(np.int64, copy=False), Fraction(1, denominator), True)


def _scale_floats(column: Array, round_up: bool) -> Scaled:
    places = decimal_places(column)
    if places is not None:
        integers = np.rint(column * 10.0**places).astype(np.int64)
        if whole_sum(integers) <= LARGEST:
            return Scaled(integers, Fraction(1, 10**places), True)
    # A power of two scales without error. In two steps, since the plain sum may overflow.
    shift = -math.frexp(column.max())[1]
    shift += 61 - math.frexp(np.ldexp(column, shift).sum())[1]
    scaled = np.ldexp(column, shift)
    integers = (np.maximum(np.ceil(scaled), 1) if round_up else np.floor(scaled)).astype(np.int64)
    return Scaled(integers, Fraction(2) ** -shift, False)


def number_type(column: Array) -> type:
    """The type in which sums of this column are reported."""
    if column.dtype != object:
        return int if column.dtype == np.int64 else float
    types = set(map(type, column))
    return Fraction if Fraction in types else Decimal if Decimal in types else int


def as_type(number: Fraction, kind: type) -> Number:
    if kind is Decimal:  # by hand, since division would round to the caller's decimal context
        places = next(k for k in range(10_000) if 10**k % number.denominator == 0)
        return Decimal(f"{number.numerator * 10**places // number.denominator}E-{places}")
    if kind is float and abs(number) >= 2**1024 - 2**970:
        return math.inf if number > 0 else -math.inf
    converted: Number = kind(number)
    return converted


def total(column: Array, items: Array) -> Number:
    """The sum of some items, in the column's own kind of number. Typed decimals add up as decimals."""
    chosen = column[items]
    if column.dtype == np.int64:
        return whole_sum(chosen)
    if column.dtype == object:
        return as_type(sum(map(Fraction, chosen), Fraction(0)), number_type(column))
    places = decimal_places(chosen)
    if places is not None:
        return float(Fraction(whole_sum(np.rint(chosen * 10.0**places).astype(np.int64)), 10**places))
    try:
        return math.fsum(chosen.data) if len(chosen) < 100_000 else float(chosen.sum())
    except OverflowError:
        return math.inf


def exact_total(column: Array, counts: Integers) -> Fraction:
    """The sum of so many copies of each item, without any rounding."""
    items = np.flatnonzero(counts)
    terms = zip(column[items].tolist(), counts[items].tolist(), strict=True)
    return sum((as_fraction(number) * copies for number, copies in terms), Fraction(0))


def close_total(column: Array, counts: Integers) -> Fraction:
    """Likewise but quicker, and for floats that are not decimals only to about 1e-13 of itself."""
    items = np.flatnonzero(counts)
    chosen, copies, places = column[items], counts[items], 0
    if column.dtype == np.float64 and (found := decimal_places(chosen)) is not None:
        chosen, places = np.rint(chosen * 10.0**found).astype(np.int64), found
    if chosen.dtype == np.int64:
        safe = (np.abs(chosen.astype(float)) * copies).sum() < 9e18
        return Fraction(int(chosen @ copies if safe else chosen.astype(object) @ copies.astype(object)), 10**places)
    if chosen.dtype == np.float64:
        with np.errstate(over="ignore"):
            terms = chosen * copies
            size = float(np.abs(terms).sum())
        if size < 1e308 and size <= _CANCELLING * abs(rounded := math.fsum(terms.data)):
            return Fraction(rounded)
    return exact_total(chosen, copies)


def weighted_total(column: Array, counts: Integers) -> Number:
    """Like `total`, for so many copies of each item."""
    return as_type(close_total(column, counts), number_type(column))


def is_within(column: Array, counts: Integers, low: Number, high: Number) -> bool:
    """Whether the total is between the limits: exactly, or for floats to 1e-9 of the amounts that are taken."""
    total = close_total(column, counts)
    tolerance = close_total(np.abs(column), counts) / 10**9 if column.dtype == np.float64 else 0
    low, high = (limit if abs(limit) == math.inf else as_fraction(limit) for limit in (low, high))
    return low <= total + tolerance and total - tolerance <= high
