from typing import Any, final

from .._input.data import InstanceData
from .._support.types import Array

@final
class Repair:
    def __init__(self, instance: InstanceData, seed: int = 0, *, drop: str = "ratio", fill: bool = True) -> None: ...
    def __call__(self, x: Any) -> Array: ...
