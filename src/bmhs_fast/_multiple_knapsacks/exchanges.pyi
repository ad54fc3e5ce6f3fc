from typing import final

from .._run.watch import Watch
from .._support.types import Integers, Selection

@final
class Exchanges:
    def __init__(
        self,
        columns: Integers,
        values: Integers,
        must_stay: Selection,
        places: Integers,
        rooms: Integers,
        seed: int,
        watch: Watch,
    ) -> None: ...
    def run(self, moves: int, temperature: float) -> None: ...
