from typing import final

from .._run.elites import Elites
from .._run.watch import Watch
from .penalties import PenalisedModel

@final
class AnnealingMemory:
    elites: Elites
    found_at: int
    harmonies: int
    work: int
    def __init__(self, penalised: PenalisedModel, seed: int) -> None: ...
    def run(self, harmonies: int, watch: Watch) -> bool: ...
