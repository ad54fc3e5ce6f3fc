from typing import final

from .._model.model import Model
from .._run.watch import Watch
from .._support.types import Array

@final
class Multipliers:
    work: int
    def __init__(self, model: Model, watch: Watch) -> None: ...
    def run(self, work: int) -> Array: ...
    @property
    def solution(self) -> Array: ...
