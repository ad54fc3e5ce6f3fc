from .._run.watch import Watch
from .._support.types import Array
from .assignment import Assignment

def capacity_prices(task: Assignment, watch: Watch) -> tuple[Array, int]: ...
