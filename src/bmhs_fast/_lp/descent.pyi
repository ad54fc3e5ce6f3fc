from .._model.model import Model
from .._model.numbers import Array
from .._run.watch import Watch

class Descent:
    work: int
    steps: int
    def __init__(self, model: Model, watch: Watch) -> None: ...
    def run(self, steps: int, work: int) -> Array: ...
