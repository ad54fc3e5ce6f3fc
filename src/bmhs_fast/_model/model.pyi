from typing import Any, final

from .._support.types import Array, Integers, Selection
from .bins import Bins

NO_LOW: int
NO_HIGH: int

@final
class Model:
    values: Integers
    upper: Integers
    starts: Array
    variables: Array
    amounts: Integers
    low: Integers
    high: Integers
    margin: int
    knapsacks: Bins | None
    n: int
    m: int
    size: int
    floor: int
    most: int
    columns: tuple[Array, Array, Integers]
    row_of_entry: Array
    def __init__(
        self,
        values: Integers,
        upper: Integers,
        starts: Array,
        variables: Array,
        amounts: Integers,
        low: Integers,
        high: Integers,
        margin: int = 1,
        knapsacks: Bins | None = None,
    ) -> None: ...
    @staticmethod
    def packing(values: Integers, weights: Integers, capacity: Integers, margin: int = 1) -> Model: ...
    def replace(self, **changes: Any) -> Model: ...
    def with_rows(self, lengths: Array, variables: Array, amounts: Array, low: Any, high: Any) -> Model: ...
    def only_rows(self, rows: Array) -> Model: ...
    def dense(self) -> Integers: ...
    def within(self, low: Integers, high: Integers) -> Model: ...
    def value_of(self, x: Array) -> int: ...
    def sums(self, x: Array) -> Integers: ...
    def fits(self, x: Array) -> bool: ...
    def disjoint_rows(self, candidates: Array) -> Array: ...
    def disjoint_groups(self) -> tuple[Selection, Array]: ...
