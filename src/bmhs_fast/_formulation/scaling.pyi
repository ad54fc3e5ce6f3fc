from fractions import Fraction
from typing import final

from .._input.column import Column
from .._support.types import Number

@final
class Scaled:
    integers: Column
    unit: Fraction
    exact: bool
    def limit(self, limit: Number, side: int) -> int: ...
