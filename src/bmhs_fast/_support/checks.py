"""Checks of scalar arguments, with errors that name them, and warnings that point at the caller."""

from __future__ import annotations

import math
import numbers
import os
import sys
import warnings
from decimal import Decimal
from typing import Any


def whole(number: Any, name: str, least: int, most: int = 2**63 - 1) -> int:
    """A whole number within limits; 1e6 counts as one."""
    if isinstance(number, float) and number.is_integer():
        number = int(number)
    if isinstance(number, bool) or not isinstance(number, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {number!r:.40}")
    if not least <= int(number) <= most:
        limit = f"at least {least}" if int(number) < least else f"at most {most:,}"
        raise ValueError(f"{name} must be {limit}, not {number}")
    return int(number)


def real(number: Any, name: str, least: float, most: float = math.inf) -> float:
    if isinstance(number, bool) or not isinstance(number, numbers.Real | Decimal):
        raise TypeError(f"{name} must be a number, not {number!r:.40}")
    if number != number or not least <= number <= most:  # type: ignore[operator]
        limits = f"at least {least:g}" if most == math.inf else f"between {least:g} and {most:g}"
        raise ValueError(f"{name} must be {limits}, not {number}")
    return float(number) if number < 1e308 else math.inf


def affordable(size: int, what: str) -> None:
    """Refuse to allocate more than half of this machine's memory."""
    try:
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):  # Windows
        memory = 16 << 30
    if size > memory // 2:
        raise ValueError(
            f"{what} needs {size / 2**30:,.0f} GiB of memory, more than half of the {memory / 2**30:.0f} GiB here"
        )


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the nearest line of the caller's own code."""
    level, frame = 1, sys._getframe()
    passed = ("bmhs_fast", "contextlib")
    while frame.f_back is not None and frame.f_globals.get("__name__", "").partition(".")[0] in passed:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def cores() -> int:
    """How many processor cores this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
