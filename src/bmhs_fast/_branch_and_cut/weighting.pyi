from typing import final

from .._model.model import Model
from .._run.watch import Watch
from .._support.types import Integers

@final
class Weighting:
    best_value: int
    found: bool
    def __init__(self, model: Model, watch: Watch, seed: int) -> None: ...
    def go_to(self, x: Integers) -> None: ...
    def run(self, goal: int, work: int) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def counts(self) -> Integers: ...
