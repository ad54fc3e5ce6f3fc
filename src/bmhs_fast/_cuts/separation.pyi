from typing import final

from .._lp.linear_programme import LinearProgramme
from .._support.types import Integers

ALL_CUTS: int

@final
class Separation:
    def __init__(self, lp: LinearProgramme) -> None: ...
    def run(self, kinds: int, work: int, longest: int) -> int: ...
    def cuts(self) -> tuple[Integers, Integers, Integers, Integers]: ...
