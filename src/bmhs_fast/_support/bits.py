"""Boolean arrays as bit sets of whole 64-bit words, and back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray


def to_bits(selection: NDArray[np.bool_]) -> NDArray[np.uint64]:
    padded = np.zeros((len(selection) + 63) // 64 * 64, bool)
    padded[: len(selection)] = selection
    return np.packbits(padded, bitorder="little").view("<u8")


def from_bits(bits: Any, n: int) -> NDArray[np.bool_]:
    return np.unpackbits(np.asarray(bits).view(np.uint8), count=n, bitorder="little").view(bool)
