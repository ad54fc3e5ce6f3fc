from typing import Any, final

from .._input.data import InstanceData
from .._support.types import Array, Number

class BudgetSpent(BaseException): ...

@final
class Evaluate:
    count: int
    budget: int | None
    time_limit: float | None
    best_value: Number | None
    history: list[tuple[int, Number]]
    error: Exception | None
    def __init__(
        self,
        instance: InstanceData,
        evaluations: int | None = None,
        time_limit: float | None = None,
    ) -> None: ...
    def __call__(self, x: Any) -> Any: ...
    @property
    def seconds(self) -> float: ...
    @property
    def progress(self) -> float: ...
    @property
    def best_x(self) -> Array | None: ...
