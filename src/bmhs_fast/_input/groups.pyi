from collections.abc import Hashable
from typing import Any

from .column import Column
from .rows import Limits, Rows

class Labels:
    of_items: tuple[Any, ...]
    numbers: dict[Hashable, int]
    has_lists: bool
    groups: Column
    def __init__(self, data: Any) -> None: ...
    def rows(self, lows: Limits, highs: Limits) -> Rows: ...
