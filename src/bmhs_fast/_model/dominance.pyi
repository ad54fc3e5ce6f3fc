from .._support.types import Integers
from .model import Model

def without_dominated(model: Model) -> Integers: ...
