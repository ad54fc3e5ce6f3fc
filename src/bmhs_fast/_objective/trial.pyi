from typing import final

from .._support.types import Integers, Number
from .caller import Caller
from .function_model import FunctionModel

@final
class Trial:
    caller: Caller
    best_score: float
    def __init__(self, task: FunctionModel) -> None: ...
    def evaluate(self, x: Integers) -> float: ...
    def collect_evaluations(self) -> int: ...
    @property
    def best(self) -> Integers: ...
    @property
    def best_number(self) -> Number | None: ...
