from fractions import Fraction
from typing import Any, Literal, final, overload

from .._support.types import Array, Number

@final
class Column:
    n: int
    array: Array
    number_type: type

def read_column(data: Any, name: str) -> Column: ...
def column_of(array: Array) -> Column: ...
def decimal_places(floats: Array) -> int | None: ...
@overload
def total_of(numbers: Array, counts: Array, as_fraction: Literal[False] = False) -> Number: ...
@overload
def total_of(numbers: Array, counts: Array, as_fraction: Literal[True], exactly: bool = False) -> Fraction: ...
