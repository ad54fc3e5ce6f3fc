from .._model.numbers import Integers
from .._run.watch import Watch

class BranchAndBound:
    value: int
    bound: float
    work: int
    steps: int
    explored: float
    out_of_memory: bool
    counts: Integers
    def __init__(
        self,
        values: Integers,
        columns: Integers,
        copies: Integers,
        capacity: Integers,
        grain: int,
        most_bytes: int,
        watch: Watch,
    ) -> None: ...
    def run(self, known: int, work: int, steps: int) -> None: ...
