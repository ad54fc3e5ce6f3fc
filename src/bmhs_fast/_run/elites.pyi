from collections.abc import Sequence

from .._support.types import Array

class Elites:
    best: Array
    best_value: int
    def learn(self, selection: Array, value: int) -> None: ...

def migrate(all_elites: Sequence[Elites]) -> None: ...
