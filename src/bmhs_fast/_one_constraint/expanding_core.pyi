from typing import final

from .._run.watch import Watch
from .._support.types import Integers, Selection

@final
class ExpandingCore:
    capacity: int
    value: int
    bound: int
    work: int
    side_work: int
    steps: int
    out_of_memory: bool
    done: bool
    selection: Selection
    def __init__(
        self, values: Integers, weights: Integers, capacity: int, margin: int, most_bytes: int, watch: Watch
    ) -> None: ...
    def release(self) -> None: ...
