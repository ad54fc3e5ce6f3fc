from .._model.model import Model
from .._support.types import Integers

def greedily_mended(model: Model, x: Integers) -> Integers | None: ...
