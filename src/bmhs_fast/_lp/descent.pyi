from .._model.numbers import Array, Integers
from .._run.watch import Watch

class Descent:
    work: int
    steps: int
    def __init__(self, values: Integers, weights: Integers, nonzeros: int, shares: Array, watch: Watch) -> None: ...
    def run(self, steps: int, work: int) -> Array: ...
