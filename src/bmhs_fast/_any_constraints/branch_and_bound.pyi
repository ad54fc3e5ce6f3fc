from typing import final

from .._model.model import Model
from .._run.watch import Watch
from .._support.types import Array, Integers

@final
class BranchAndBound:
    value: int
    counts: Integers
    found: bool
    bound: float
    work: int
    steps: int
    explored: float
    done: bool
    out_of_memory: bool
    def __init__(self, model: Model, rows: Array, most_bytes: int, watch: Watch, listing: bool = False) -> None: ...
    def run(self, goal: int, work: int, steps: int) -> None: ...
