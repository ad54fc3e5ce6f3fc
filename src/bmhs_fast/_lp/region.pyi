from typing import final

from .._model.model import Model
from .._support.types import Array, Integers

@final
class Region:
    work: int
    def __init__(self, model: Model, reduced: Array, seed: int) -> None: ...
    def around(self, x: Integers, size: int) -> Array: ...
