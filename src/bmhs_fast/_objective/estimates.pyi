from typing import final

from .._model.model import Model
from .trial import Trial

@final
class Estimates:
    def __init__(self, trial: Trial, model: Model) -> None: ...
