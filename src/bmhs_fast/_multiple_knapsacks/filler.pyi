from typing import final

from .._run.watch import Watch
from .._support.types import Integers

@final
class Filler:
    work: int
    def __init__(self, columns: Integers, counts: Integers, watch: Watch) -> None: ...
    def fill(self, rooms: Integers) -> Integers: ...
