from collections.abc import Iterator, Sequence
from typing import TypeAlias

from .._support.types import Array, Number
from .column import Column

Limits: TypeAlias = Sequence[Number]

class Rows:
    name: str
    starts: Column
    items: Column
    amounts: Column
    lows: Limits
    highs: Limits
    m: int
    counts_copies: bool
    def __init__(
        self,
        name: str,
        starts: Array,
        items: Array,
        amounts: Array,
        lows: Limits = (),
        highs: Limits = (),
        counts_copies: bool = True,
    ) -> None: ...
    def singly(self) -> Iterator[Rows]: ...
    def totals(self, counts: Column) -> tuple[Number, ...]: ...
    def are_kept_by(self, counts: Column) -> bool: ...

def single_row(name: str, items: Array, amounts: Array, lows: Limits = (), highs: Limits = ()) -> Rows: ...
def dense_row(name: str, amounts: Column, lows: Limits, highs: Limits) -> Rows: ...
