"""Copies as pieces of 1, 2, 4, ... and a rest, some of which add up to any number of them."""

from __future__ import annotations

import numpy as np

from .numbers import Array, Integers

_POWERS = np.int64(1) << np.arange(63, dtype=np.int64)


def pieces(copies: Integers) -> tuple[Array, Integers]:
    """For each piece, its item and its size."""
    if copies.max(initial=0) <= 1:
        owners = np.flatnonzero(copies)
        return owners, copies[owners]
    counts = np.searchsorted(_POWERS, copies, "right")
    owners = np.repeat(np.arange(len(copies)), counts)
    powers = _POWERS[np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]]
    return owners, np.minimum(powers, copies[owners] - (powers - 1))
