from .._model.model import Model
from .._run.watch import Watch
from .._support.types import Integers

def without_dominated_columns(model: Model, work: int, watch: Watch) -> tuple[Integers, int]: ...
