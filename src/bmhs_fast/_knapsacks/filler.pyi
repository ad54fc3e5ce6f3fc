from .._model.numbers import Integers
from .._run.watch import Watch

class Filler:
    work: int
    def __init__(self, columns: Integers, counts: Integers, watch: Watch) -> None: ...
    def fill(self, rooms: Integers) -> Integers: ...
