from typing import final

from .._run.watch import Watch
from .._support.types import Integers
from .lanes import Lanes
from .lists import Index
from .moves import Moves

COUNT: int

@final
class WalkPart:
    value: int
    found: bool
    moves: tuple[list[int], list[int]]
    work: int
    done: bool
    cut_short: bool
    def __init__(
        self,
        index: Index,
        number: int,
        listed: Integers,
        walked: Integers,
        moves: Moves,
        lanes: Lanes,
        reserve: int,
        margin: int,
    ) -> None: ...
    def run(self, goal: int, work: int, watch: Watch) -> None: ...
