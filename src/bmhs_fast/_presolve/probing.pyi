from typing import final

from .._model.domain import Domain
from .._model.model import Model
from .._run.watch import Watch
from .._support.types import Integers

@final
class Probing:
    domain: Domain
    leaders: Integers
    scales: Integers
    shifts: Integers
    strengthened: Integers
    rooms: Integers
    finds: int
    def __init__(self, model: Model) -> None: ...
    def run(self, work: int, watch: Watch) -> bool: ...
