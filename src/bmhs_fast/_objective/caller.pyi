from typing import Any, final

import numpy as np

from .._run.watch import Watch
from .._support.types import Integers, Number
from ..objective import Objective

@final
class Caller:
    failed: bool
    def __init__(self, objective: Objective, items: int, entry: np.dtype[Any], sign: float, watch: Watch) -> None: ...
    def value_of(self, counts: Integers) -> Number: ...

class UnraisableExceptions:
    def __enter__(self) -> None: ...
    def __exit__(self, *exception: object) -> None: ...
