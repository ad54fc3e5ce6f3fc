from typing import final

from .._model.model import Model
from .._run.state import Run

@final
class Grouping: ...

def grouping(model: Model) -> Grouping | None: ...

@final
class GroupProver:
    done: bool
    def __init__(self, run: Run[Model], groups: Grouping, memory_limit: int) -> None: ...
    def advance(self, work: int) -> None: ...
