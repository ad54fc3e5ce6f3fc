from collections.abc import Sequence
from typing import Any, Self

from .._support.types import Array, Number
from .column import Column
from .items import Items
from .rows import Rows
from .terms import Term
from .weights import SparseRows

class InstanceData:
    n: int
    m: int
    values: Array
    value_column: Column
    rows: Sequence[Array]
    weight_columns: tuple[Column, ...]  # empty if they are sparse
    sparse_weights: SparseRows | None
    has_flat_weights: bool  # whether one constraint was given without a list around it
    capacities: tuple[Number, ...]
    knapsack_capacities: tuple[tuple[Number, ...], ...] | None
    copies: Column | None  # None for one of each
    has_quantity: bool  # whether it was given, if only as one of each
    rules: tuple[Any, ...]
    rule_rows: tuple[Rows, ...]
    terms: tuple[Term, ...]
    minimize: bool
    objective: Any
    is_plain: bool  # whether it is the 0-1 problem with dense weights
    items: Items
    names: tuple[str, ...] | None
    constraint_names: tuple[str, ...] | None
    item_labels: Any
    iterations: int | None
    quantity: Array | None
    knapsacks: tuple[Any, ...] | None
    extras: dict[str, Any]
    arguments: dict[str, Any]
    formulation: Any  # where `formulate` keeps its result
    def __init__(
        self,
        values: Any,
        weights: Any,
        capacity: Any,
        names: Any = None,
        quantity: Any = None,
        knapsacks: Any = None,
        rules: Any = None,
        minimize: bool = False,
        constraint_names: Any = None,
        objective: Any = None,
        iterations: int | None = None,
    ) -> None: ...
    @classmethod
    def labelled(cls, item_labels: Any, /, *arguments: Any, **keywords: Any) -> Self: ...
    def per_constraint(self, numbers: tuple[Number, ...]) -> Number | Array: ...

def checked_rules(rules: Any, name: str = ...) -> tuple[Any, ...]: ...
def as_texts(labels: Any, name: str, count: int, what: str) -> tuple[str, ...]: ...
