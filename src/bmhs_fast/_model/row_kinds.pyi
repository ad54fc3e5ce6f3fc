from .._support.types import Array
from .model import Model

IS_GENERAL: int
IS_CLIQUE: int
IS_REQUIREMENT: int

def row_kinds(model: Model) -> Array: ...
def requirement_graph(model: Model, kinds: Array) -> tuple[Array, Array]: ...
