"""What a run may still spend.

Effort is counted in work, not time, so that a run without a time limit repeats exactly. A unit of work
is one state of a dynamic programme, some 20 ns; everything else counts its own to match.
"""

from __future__ import annotations

import math

from .._model.numbers import LARGEST
from .watch import Watch

SECOND = 45_000_000  # the work of a run without limits


class Budget:
    """The work done so far, against the limits on work, iterations and time."""

    def __init__(self, watch: Watch, iterations: int | None, time_limit: float | None) -> None:
        self.watch, self.iterations, self.time_limit = watch, iterations, time_limit
        self.work = 0
        self.work_limit, self.usual_work = math.inf, SECOND
        self.counts_steps = False  # whether the steps of a proof are iterations too
        self.out_of_memory = False

    def limit_work(self) -> None:
        """Stop after about a second's work, unless there is a time limit."""
        if self.time_limit is None:
            self.work_limit = min(self.work_limit, self.usual_work)

    def charge(self, work: float, steps: int = 0) -> None:
        self.work += int(work)
        if self.counts_steps:
            self.watch.iterations += steps

    @property
    def work_left(self) -> float:
        return self.work_limit - self.work

    @property
    def iterations_left(self) -> int:
        return LARGEST if self.iterations is None else max(0, self.iterations - self.watch.iterations)

    @property
    def steps_left(self) -> int:
        return self.iterations_left if self.counts_steps else LARGEST

    @property
    def spent(self) -> bool:
        return self.work_left <= 0 or not self.steps_left or self.out_of_memory

    @property
    def reason(self) -> str:
        """Why the run ended, if neither the watch nor a proof ended it."""
        if self.out_of_memory:
            return "memory_limit"
        return "work_limit" if self.work_left <= 0 or self.iterations is None else "iterations"

    def share(self, part: float) -> float:
        """So much of the work that is left, or of what the time that is left is likely to allow."""
        return part * max(0, min(self.work_left, self.watch.remaining * SECOND))

    @property
    def horizon(self) -> float:
        """The work that is likely to follow. The clock has a say only if time is the only limit."""
        if self.counts_steps:
            return math.inf
        if self.iterations is not None:
            return self.iterations_left * self.work / max(1, self.watch.iterations) or SECOND / 4
        return min(self.share(1), SECOND + 100 * self.work)
