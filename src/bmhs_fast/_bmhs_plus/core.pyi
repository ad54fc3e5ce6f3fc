from .ranking import Ranking

class CoreProblem:
    def __init__(self, ranking: Ranking) -> None: ...
