from typing import final

from .._model.model import Model
from .._run.watch import Watch
from .._support.types import Array

@final
class Descent:
    work: int
    steps: int
    def __init__(self, model: Model, watch: Watch) -> None: ...
    def run(self, steps: int, work: int) -> Array: ...
