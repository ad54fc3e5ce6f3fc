from .penalties import PenalisedModel

class Position:
    def __init__(self, penalised: PenalisedModel) -> None: ...
