"""The names of types that all layers share."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Number: TypeAlias = int | float | Decimal | Fraction
# What a caller gets back. Its type is that of the caller's own numbers, which the caller knows and a checker cannot. So
# a checker allows what an int allows, and whatever is then assigned to it.
OwnNumber: TypeAlias = "int | Any"
# In place of None, where the caller knows from the call that there is something, and should not have to check.
OrNone: TypeAlias = Any
StopReason: TypeAlias = Literal[
    "optimal", "iterations", "time_limit", "target", "callback", "interrupted", "work_limit", "memory_limit", "error"
]
Array: TypeAlias = "NDArray[Any]"
Integers: TypeAlias = "NDArray[np.int64]"
Selection: TypeAlias = "NDArray[np.bool_]"
# A selection, its value unless that was rounded, whether it is proven, and a bound.
Finding: TypeAlias = "tuple[Array, Number | None, bool, Number]"

LARGEST = 2**63 - 1
