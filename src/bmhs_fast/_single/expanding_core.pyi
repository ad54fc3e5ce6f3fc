from collections.abc import Sequence

from .._model.numbers import Integers, Selection
from .._run.watch import Watch

class ExpandingCore:
    break_count: int
    capacity: int
    value: int
    bound: int
    work: int
    steps: int
    out_of_memory: bool
    done: bool
    ratio: float
    selection: Selection
    def __init__(
        self, values: Integers, weights: Integers, capacity: int, margin: int, most_bytes: int, watch: Watch
    ) -> None: ...
    def run(self, work: int, steps: int) -> None: ...
    def offer(self, value: int) -> None: ...
    def tighten(self, bound: int, duals: Sequence[tuple[float, float, float]] = ()) -> None: ...
    def release(self) -> None: ...
