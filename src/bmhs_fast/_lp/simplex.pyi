from typing import final

from .._model.domain import Domain
from .._run.watch import Watch
from .._support.types import Array

@final
class Simplex:
    def __init__(self, domain: Domain, rows: Array, most_bytes: int, watch: Watch) -> None: ...
    def solve(self, work: int) -> Array | None: ...
