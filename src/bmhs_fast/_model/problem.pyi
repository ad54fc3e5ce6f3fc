from .._support.types import Array, Integers
from .units import Units

class Problem:
    values: Integers
    weights: Integers
    capacity: Integers
    upper: Integers | None
    units: Units
    margin: int
    most: int
    n: int
    m: int
    size: int
    def __init__(self, values: Integers, weights: Integers, capacity: Integers, margin: int, units: Units) -> None: ...
    def value_of(self, x: Array) -> int: ...
    def fits(self, x: Array) -> bool: ...
