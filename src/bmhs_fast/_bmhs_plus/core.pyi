from typing import final

from .ranking import Ranking

@final
class CoreProblem:
    def __init__(self, ranking: Ranking) -> None: ...
