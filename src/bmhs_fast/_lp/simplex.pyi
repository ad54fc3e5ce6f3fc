from .._model.numbers import Array, Integers
from .._run.watch import Watch

class Simplex:
    work: int
    def __init__(
        self, values: Integers, columns: Integers, copies: Integers, most_bytes: int, watch: Watch
    ) -> None: ...
    def solve(self, capacity: Integers, work: int) -> Array: ...
