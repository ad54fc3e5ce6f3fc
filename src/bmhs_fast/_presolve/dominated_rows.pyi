from .._model.model import Model
from .._run.watch import Watch

def without_dominated_rows(model: Model, work: int, watch: Watch) -> tuple[Model, int]: ...
