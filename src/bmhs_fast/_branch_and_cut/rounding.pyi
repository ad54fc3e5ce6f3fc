from .._model.domain import Domain
from .._support.types import Array, Integers

def fix_until(domain: Domain, order: Array, x: Integers, wanted: int) -> None: ...
