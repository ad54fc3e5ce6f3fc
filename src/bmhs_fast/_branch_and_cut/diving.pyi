from typing import final

from .._lp.linear_programme import LinearProgramme
from .incumbent import Incumbent

@final
class Diver:
    def __init__(self, lp: LinearProgramme, incumbent: Incumbent, seed: int) -> None: ...
    def run(self, work: int) -> None: ...
    def round(self) -> None: ...
