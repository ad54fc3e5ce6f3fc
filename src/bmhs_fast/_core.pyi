from typing import final

from ._model.problem import Problem
from ._run.population import Search
from ._run.watch import Watch
from ._support.types import Selection
from .methods import BMHS

@final
class Bmhs(Search):
    def __init__(
        self, problem: Problem, method: BMHS, seed: int, budget: int | None, initial: Selection | None, watch: Watch, /
    ) -> None: ...
