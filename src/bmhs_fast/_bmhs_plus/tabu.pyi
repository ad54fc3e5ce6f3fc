from typing import final

from .core import CoreProblem

@final
class TabuWalk:
    def __init__(self, core: CoreProblem) -> None: ...
