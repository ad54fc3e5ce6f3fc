from typing import final

from .._support.types import Integers
from ..methods import BMHS
from .function_model import FunctionModel
from .trial import Trial

@final
class PaperLoop:
    trial: Trial
    def __init__(self, task: FunctionModel, method: BMHS, initial: Integers | None) -> None: ...
    def run(self) -> None: ...
    @property
    def done(self) -> bool: ...
