from typing import final

from .penalties import PenalisedModel

@final
class Position:
    def __init__(self, penalised: PenalisedModel) -> None: ...
