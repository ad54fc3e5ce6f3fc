from .._model.numbers import Array, Integers
from .._run.watch import Watch

class Choices:
    value: int
    bound: float
    work: int
    steps: int
    feasible: bool
    out_of_memory: bool
    selection: Array
    def __init__(
        self,
        values: Integers,
        weights: Integers,
        starts: Array,
        capacity: int,
        margin: int,
        most_bytes: int,
        watch: Watch,
    ) -> None: ...
    def run(self, goal: int, work: int, steps: int) -> None: ...
