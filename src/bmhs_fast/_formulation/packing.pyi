from typing import final

from .._input.column import Column
from .._model.problem import Problem
from .._support.types import Array, Number, Selection

@final
class Packing(Problem):
    problem: Problem
    binding: list[int]
    exact: bool
    is_open: Selection
    is_left_out: Selection
    def counts(self, x: Array) -> Array: ...
    def variables(self, counts: Array) -> Array: ...

def packing_of(
    values: Column, rows: tuple[Column, ...], capacities: tuple[Number, ...], quantity: Column | None
) -> Packing | None: ...
