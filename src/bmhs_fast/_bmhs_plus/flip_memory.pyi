from typing import final

from .._run.elites import Elites
from .._run.watch import Watch
from .flip_view import FlipView

@final
class FlipMemory:
    elites: Elites
    found_at: int
    harmonies: int
    work: int
    def __init__(self, view: FlipView, seed: int) -> None: ...
    def run(self, harmonies: int, watch: Watch) -> bool: ...
