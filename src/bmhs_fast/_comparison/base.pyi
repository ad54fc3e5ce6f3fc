from .._model.problem import Problem
from .._run.population import Search
from .._run.watch import Watch
from .._support.types import Selection
from ..methods import Published

class Comparison(Search):
    def __init__(
        self,
        problem: Problem,
        method: Published,
        seed: int,
        budget: int | None,
        initial: Selection | None,
        watch: Watch,
        /,
    ) -> None: ...

class Continuous(Comparison): ...

class Repairing(Comparison):
    def repaired(self, selection: Selection) -> Selection: ...
