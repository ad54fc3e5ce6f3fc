from collections.abc import Hashable, Sequence
from typing import Any, final

from .._support.types import Number
from .column import Column
from .rows import Rows

@final
class Labels:
    of_items: tuple[Any, ...]
    numbers: dict[Hashable, int]
    unusual: list[Hashable]
    has_lists: bool
    width: int
    groups: Column
    def __init__(self, data: Any) -> None: ...
    def rows(self, lows: Sequence[Number], highs: Sequence[Number]) -> Rows: ...
