from typing import Any

from .._model.numbers import Array
from .system import System

class Network:
    size: int
    def __init__(self, system: System, subsystems: Array, if_failing: Array, if_working: Array) -> None: ...
    def capsule(self) -> Any: ...
    def chances(self, counts: Array) -> tuple[float, float]: ...
