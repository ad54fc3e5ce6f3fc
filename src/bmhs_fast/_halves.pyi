from ._numbers import Selection
from ._problem import Problem
from ._watch import Watch

class Halves:
    value: int
    work: int
    steps: int
    explored: float
    selection: Selection
    def __init__(self, problem: Problem, watch: Watch) -> None: ...
    def run(self, known: int, work: int, steps: int) -> None: ...
