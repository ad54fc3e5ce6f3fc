from collections.abc import Sequence
from typing import final

from .._support.types import Array

@final
class Elites:
    best: Array
    best_value: int
    def __init__(self, size: int, width: int) -> None: ...
    def learn(self, selection: Array, value: int) -> None: ...

def migrate(all_elites: Sequence[Elites]) -> None: ...
