from typing import final

from .._model.bins import Bins
from .._run.watch import Watch
from .._support.types import Array, Integers

@final
class Levelling:
    longest: float
    is_stuck: bool
    def __init__(
        self,
        bins: Bins,
        counts: Integers,
        resting: Integers,
        places: Integers,
        items: Integers,
        kinds: Integers,
        paces: Array,
        spare: int,
        seed: int,
        watch: Watch,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def contents(self) -> Integers: ...
    def run(self, least: float, work: int) -> None: ...
