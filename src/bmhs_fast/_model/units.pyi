from fractions import Fraction
from typing import final

from .._support.types import Number

FLOAT_SLACK: Fraction
FLOAT_MARGIN: float
FLOAT_PROOF: float

@final
class Units:
    offset: int
    unit: Fraction
    kind: type
    exact: bool
    def __init__(self, offset: int, unit: Fraction | int, kind: type, exact: bool) -> None: ...
    def to_caller(self, value: int) -> Number: ...
    def least_value(self, target: Number) -> int: ...
