from typing import final

from .._support.types import Array, Integers

@final
class ParetoStates:
    weights: Integers
    values: Integers
    bits: Array
    steps: int
    def __len__(self) -> int: ...
    def add(self, weight: int, value: int, heaviest: int = ..., rate: float = 0.0, least: float = ...) -> None: ...

def steps_in(bits: Array, steps: int) -> Array: ...
