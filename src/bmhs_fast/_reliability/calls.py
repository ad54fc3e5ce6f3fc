"""The calls to `solve` that one design takes."""

from __future__ import annotations

import math
import time
from typing import Any

from ..instance import Instance
from ..result import NoSelection, Result
from ..solver import solve


class Calls:
    """They share one time limit, and Ctrl-C in one ends all."""

    def __init__(self, time_limit: float | None, seed: int | None, workers: int | None) -> None:
        self.time_limit = time_limit
        self.seed = seed
        self.workers = workers
        self.deadline = time.perf_counter() + (math.inf if time_limit is None else time_limit)
        self.interrupted = False

    @property
    def stopped(self) -> bool:
        return self.interrupted or time.perf_counter() >= self.deadline

    def solve(self, instance: Instance, **options: Any) -> Result:
        left = None if self.time_limit is None else max(0.0, self.deadline - time.perf_counter())
        try:
            result = solve(instance, time_limit=left, workers=self.workers, **{"seed": self.seed, **options})
        except NoSelection as error:
            self.interrupted |= error.stop_reason == "interrupted"
            raise
        self.interrupted |= result.stop_reason == "interrupted"
        return result
