from typing import final

from .._run.elites import Elites
from .._support.types import Integers
from .cache import ScoreCache
from .function_model import FunctionModel
from .trial import Trial

@final
class FunctionMemory:
    trial: Trial
    elites: Elites
    turns: int
    random_walk: bool
    def __init__(self, task: FunctionModel, remembered: ScoreCache, seed: int) -> None: ...
    def start_from(self, x: Integers, score: float = ...) -> None: ...
    def scatter(self) -> None: ...
    def collect_lookups(self) -> int: ...
    def widen(self, by: int) -> None: ...
    def run(self, turns: int, most_evaluations: int) -> bool: ...
