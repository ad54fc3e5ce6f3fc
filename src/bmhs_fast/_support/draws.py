"""Random whole numbers for generated problems."""

from __future__ import annotations

from typing import Any

import numpy as np


class Draws:
    """SplitMix64, written out so that a seed gives the same problem with every version of NumPy."""

    def __init__(self, seed: int) -> None:
        self.seed, self.drawn = seed, 0

    def __call__(self, low: Any, high: Any, count: int) -> Any:
        """Whole numbers from low to high inclusive."""
        z = np.arange(self.drawn + 1, self.drawn + count + 1, dtype=np.uint64)
        self.drawn += count
        z = z * np.uint64(0x9E3779B97F4A7C15) + np.uint64(self.seed)
        z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        z ^= z >> np.uint64(31)
        return low + (z >> np.uint64(1)).astype(np.int64) % (high - low + 1)
