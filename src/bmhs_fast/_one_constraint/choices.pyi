from typing import final

from .._input.column import Column
from .._run.watch import Watch

@final
class Choices:
    value: int
    work: int
    steps: int
    feasible: bool
    def __init__(
        self,
        values: Column,
        weights: Column,
        starts: Column,
        groups: int,
        capacity: int,
        margin: int,
        most_bytes: int,
        watch: Watch,
    ) -> None: ...
    def run(self, goal: int, work: int, steps: int) -> None: ...
    @property
    def bound(self) -> float: ...
    @property
    def selection(self) -> list[int]: ...
