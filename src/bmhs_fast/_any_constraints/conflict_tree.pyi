from typing import final

from .._model.model import Model
from .._run.watch import Watch
from .._support.types import Array, Integers

def conflict_sets(cliques: Model, place: Array) -> Array: ...

@final
class ConflictTree:
    value: int
    steps: int
    explored: float
    found: bool
    work: int
    done: bool
    selection: Integers
    def __init__(
        self,
        values: Integers,
        conflicts: Array,
        rows: Integers,
        low: Integers,
        high: Integers,
        weights: Array,
        capacity: float,
        duals: Array,
        allowance: float,
    ) -> None: ...
    def root_bound(self, dual: int) -> float: ...
    def run(self, goal: int, work: int, steps: int, watch: Watch) -> None: ...
