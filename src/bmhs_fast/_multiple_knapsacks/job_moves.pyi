from typing import final

from .._run.watch import Watch
from .._support.types import Array
from .assignment import Assignment

@final
class JobMoves:
    value: int
    work: int
    def __init__(
        self, task: Assignment, duals: Array, penalties: Array, side_penalty: float, seed: int, watch: Watch
    ) -> None: ...
    def start(self, options: Array, drawn: Array, temperature: float, length: int) -> None: ...
    @property
    def done(self) -> bool: ...
    @property
    def options_found(self) -> Array: ...
    def run(self, work: int) -> None: ...
