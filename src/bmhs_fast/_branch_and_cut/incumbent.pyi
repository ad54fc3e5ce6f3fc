from typing import final

from .._lp.linear_programme import LinearProgramme
from .._model.domain import Domain
from .._support.types import Integers

def narrow_by_reduced_cost(lp: LinearProgramme, goal: int) -> bool: ...

@final
class Incumbent:
    goal: int
    grain: int
    value: int
    is_new: bool
    def __init__(self, domain: Domain) -> None: ...
    def aim_at(self, goal: int) -> None: ...
    def follow(self, x: Integers) -> None: ...
    @property
    def counts(self) -> Integers: ...
