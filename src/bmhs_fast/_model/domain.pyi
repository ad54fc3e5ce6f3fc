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
    @property
    def bounds(self) -> tuple[Integers, Integers]: ...
    def remainder(self) -> tuple[Model, Integers, Array, Array]: ...
