from typing import final

from .._model.bins import Bins
from .._model.patterns import Patterns
from .._run.watch import Watch
from .._support.types import Array, Integers

@final
class BestFill:
    def __init__(
        self,
        bins: Bins,
        counts: Integers,
        supply: Integers,
        types: Array,
        scales: Array,
        sizes: Array,
        prices: Array,
        seed: int,
        watch: Watch,
    ) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def patterns(self) -> Patterns: ...
    def run(self, tries: int, reserve: float) -> None: ...
