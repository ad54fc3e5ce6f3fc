from typing import final

from .._support.types import StopReason

SECOND: int

@final
class Budget:
    iterations: int | None
    time_limit: float | None
    work: int
    work_limit: float
    usual_work: float
    counts_steps: bool
    out_of_memory: bool
    out_of_time: bool
    work_left: float
    iterations_left: int
    steps_left: int
    spent: bool
    reason: StopReason
    horizon: float
    def limit_work(self) -> None: ...
    def has_time_for(self, work: float) -> bool: ...
    def charge(self, work: float, steps: int = 0) -> None: ...
    def share(self, part: float) -> float: ...
