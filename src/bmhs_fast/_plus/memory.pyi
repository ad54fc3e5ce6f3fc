from collections.abc import Sequence

from .._run.watch import Watch
from .._support.types import Array
from ..methods import BMHSPlus
from .ranking import Ranking

class Memory:
    best: Array
    best_value: int
    found_at: int
    harmonies: int
    work: int
    core_items: list[int]
    def __init__(self, ranking: Ranking, method: BMHSPlus, seed: int) -> None: ...
    def learn(self, selection: Array, value: int) -> None: ...
    def share_with(self, others: Sequence[Memory]) -> None: ...
    def run(self, harmonies: int, watch: Watch, in_charge: bool) -> bool: ...
