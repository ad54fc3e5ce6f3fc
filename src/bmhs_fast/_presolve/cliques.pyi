from .._model.model import Model
from .._run.watch import Watch

def with_maximal_cliques(model: Model, work: int, watch: Watch) -> tuple[Model, int]: ...
