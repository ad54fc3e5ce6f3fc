from typing import final

from .._model.problem import Problem
from .._run.watch import Watch
from .._support.types import Selection

@final
class Sweep:
    value: int
    bound: int
    work: int
    steps: int
    out_of_memory: bool
    done: bool
    selection: Selection
    def __init__(self, problem: Problem, width: int, most_bytes: int, watch: Watch) -> None: ...
    def run(self, known: int, work: int, steps: int) -> None: ...
