from typing import final

from .._model.model import Model
from .._support.types import Array

@final
class Implications:
    steps: int
    complete: bool
    def __init__(self, model: Model, kinds: Array, active: int, most_steps: int) -> None: ...
