from .._run.watch import Watch
from .._support.types import Integers

def linear_bound(values: Integers, weights: Integers, capacity: int, watch: Watch) -> tuple[int, float] | None: ...
