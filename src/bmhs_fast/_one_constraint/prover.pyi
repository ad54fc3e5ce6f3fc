from typing import final

from .._model.problem import Problem
from .._run.state import Run

def prove(run: Run[Problem], memory_limit: int, until: float) -> bool: ...

@final
class OneConstraintProver:
    done: bool
    def __init__(self, run: Run[Problem], memory_limit: int) -> None: ...
    def advance(self, work: int) -> None: ...
