"""The names of types that all layers share."""

from __future__ import annotations

from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Number: TypeAlias = int | float | Decimal | Fraction
Array: TypeAlias = "NDArray[Any]"
Integers: TypeAlias = "NDArray[np.int64]"
Selection: TypeAlias = "NDArray[np.bool_]"
# A selection, its value unless that was rounded, whether it is proven, and a bound.
Finding: TypeAlias = "tuple[Array, Number | None, bool, Number]"

LARGEST = 2**63 - 1
