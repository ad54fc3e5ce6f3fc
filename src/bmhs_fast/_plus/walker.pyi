from collections.abc import Sequence

from .._run.watch import Watch
from .._support.types import Array, Integers
from .terrain import Terrain

class Walker:
    best: Array
    best_value: int
    found_at: int
    harmonies: int
    work: int
    def __init__(self, terrain: Terrain, seed: int) -> None: ...
    def pack(self) -> Integers | None: ...
    def learn(self, selection: Array, value: int) -> None: ...
    def share_with(self, others: Sequence[Walker]) -> None: ...
    def run(self, harmonies: int, watch: Watch, in_charge: bool) -> bool: ...
