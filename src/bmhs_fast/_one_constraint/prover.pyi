from .._model.problem import Problem
from .._run.state import Run

def prove(run: Run[Problem], memory_limit: int, work: float) -> bool: ...
