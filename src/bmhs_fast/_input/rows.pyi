from collections.abc import Iterator, Sequence
from typing import TypeAlias, final

from .._support.types import Array, Number
from .column import Column

_Limits: TypeAlias = Sequence[Number]

@final
class Rows:
    name: str
    starts: Column
    items: Column
    amounts: Column
    lows: _Limits
    highs: _Limits
    m: int
    counts_copies: bool
    def __init__(
        self,
        name: str,
        starts: Array,
        items: Array,
        amounts: Array,
        lows: _Limits = (),
        highs: _Limits = (),
        counts_copies: bool = True,
    ) -> None: ...
    def singly(self) -> Iterator[Rows]: ...
    def totals(self, counts: Column) -> tuple[Number, ...]: ...
    def are_kept_by(self, counts: Column) -> bool: ...

def single_row(name: str, items: Array, amounts: Array, lows: _Limits = (), highs: _Limits = ()) -> Rows: ...
def dense_row(name: str, amounts: Column, lows: _Limits, highs: _Limits) -> Rows: ...
