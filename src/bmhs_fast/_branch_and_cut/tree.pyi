from typing import final

from .._lp.linear_programme import LinearProgramme
from .diving import Diver
from .incumbent import Incumbent

@final
class SearchTree:
    steps: int
    explored: float
    wants_restart: bool
    def __init__(self, lp: LinearProgramme, incumbent: Incumbent, diver: Diver, most_bytes: int) -> None: ...
    def run(self, work: int, steps: int) -> None: ...
    def return_to_the_root(self) -> None: ...
    @property
    def work(self) -> int: ...
    @property
    def bound(self) -> float: ...
