from typing import Literal, final

from .._run.watch import Watch
from .._support.types import Integers

MOST_ITEMS: int
MOST_KNAPSACKS: int

@final
class Packer:
    work: int
    def __init__(self, capacities: Integers, watch: Watch) -> None: ...
    def place(self, columns: Integers, work: int) -> list[int] | Literal[False] | None: ...
