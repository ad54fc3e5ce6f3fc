from typing import Any

from .._single.programme import Programme
from ..result import Result

def solve_directly(
    values: Any, weights: Any, capacity: Any, quantity: Any, method: Any, seed: Any, time_limit: Any, workers: Any
) -> Result | Programme | None: ...
