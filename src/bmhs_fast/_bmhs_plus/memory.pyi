from typing import final

from .._run.elites import Elites
from .._run.watch import Watch
from ..methods import BMHSPlus
from .ranking import Ranking

@final
class CoreMemory:
    elites: Elites
    found_at: int
    harmonies: int
    work: int
    core_items: list[int]
    def __init__(self, ranking: Ranking, method: BMHSPlus, seed: int) -> None: ...
    def run(self, harmonies: int, watch: Watch) -> bool: ...
