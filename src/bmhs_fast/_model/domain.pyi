from typing import final

from .._support.types import Array, Integers
from .model import Model

@final
class Domain:
    model: Model
    work: int
    broken: bool
    def __init__(self, model: Model, low: Integers | None = None, high: Integers | None = None) -> None: ...
    def settle(self, keep_all: bool = False) -> bool: ...
    def remainder(self) -> tuple[Model, Integers, Array, Array]: ...
