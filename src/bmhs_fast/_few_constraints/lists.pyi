from typing import final

from .._run.watch import Watch
from .._support.types import Array
from .lanes import Lanes

def count_sets(costs: Array, groups: Array, ceiling: float, most: int) -> Array: ...

@final
class Index:
    work: int
    complete: bool
    def __init__(
        self,
        listed: Array,
        listed_groups: Array,
        walked: Array,
        walked_groups: Array,
        lanes: Lanes,
        ceiling: int,
        most: int,
        watch: Watch,
    ) -> None: ...
    def build_branch(self, branch: int) -> None: ...
    def finish(self, reach: int) -> None: ...
