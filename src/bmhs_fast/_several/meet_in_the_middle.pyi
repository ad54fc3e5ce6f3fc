from .._model.numbers import Selection
from .._model.problem import Problem
from .._run.watch import Watch

class Halves:
    value: int
    work: int
    steps: int
    explored: float
    selection: Selection
    def __init__(self, problem: Problem, watch: Watch) -> None: ...
    def run(self, known: int, work: int, steps: int) -> None: ...
