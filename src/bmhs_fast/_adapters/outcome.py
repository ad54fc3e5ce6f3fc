"""How the solving of a programme has ended."""

from __future__ import annotations

import math
from typing import NamedTuple

from .._support.types import Integers

OPTIMAL, STOPPED, INFEASIBLE, UNBOUNDED = "optimal", "stopped", "infeasible", "unbounded"


class Outcome(NamedTuple):
    status: str
    x: Integers | None = None
    value: float | None = None
    bound: float | None = None
    reason: str = ""  # why it stopped
    nodes: int = 0


def gap_between(value: float, bound: float) -> float:
    """As HiGHS has it."""
    return 0.0 if value == bound else abs(value - bound) / abs(value) if value else math.inf
