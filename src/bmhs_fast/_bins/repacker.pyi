from typing import final

from .._model.bins import Bins
from .._run.watch import Watch
from .._support.types import Array, Integers

@final
class Repacker:
    improvements: int
    done: bool
    def __init__(
        self,
        bins: Bins,
        places: Array,
        kinds: Integers,
        most_cost: int,
        spare: int,
        scales: Array,
        seed: int,
        watch: Watch,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def best(self) -> tuple[Integers, Integers]: ...
    def run(self, work: int) -> None: ...
