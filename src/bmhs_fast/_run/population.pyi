from .._model.problem import Problem
from .._support.types import Array, Selection
from .watch import Watch

class Search:
    iteration: int
    best_value: int
    selection: Selection
    candidate: Selection
    def __init__(
        self, problem: Problem, population: int, seed: int, budget: int | None, initial: Array | None, watch: Watch
    ) -> None: ...
    def populate(self) -> None: ...
    def run(self) -> None: ...
    def advance(self, iterations: int = 1) -> None: ...
