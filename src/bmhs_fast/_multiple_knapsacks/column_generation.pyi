from typing import final

from .._run.watch import Watch
from .._support.types import Array, Integers

@final
class ColumnGeneration:
    bound: float
    done: bool
    def __init__(
        self,
        values: Array,
        columns: Integers,
        counts: Integers,
        capacities: Integers,
        numbers: Integers | None,
        first_duals: Array,
        watch: Watch,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    def add_bins(self, placed: Integers) -> None: ...
    def add_pattern(self, kind: int, items: Array, copies: Integers) -> None: ...
    @property
    def best_duals(self) -> Array: ...
    def run(self, enough: float, work: int) -> None: ...
    def solution(self) -> list[tuple[float, int, Array, Integers]]: ...
