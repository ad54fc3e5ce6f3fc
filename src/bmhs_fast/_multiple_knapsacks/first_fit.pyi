from .._run.watch import Watch
from .._support.types import Integers

def first_fit(
    columns: Integers, counts: Integers, capacities: Integers, are_bins: bool, watch: Watch
) -> tuple[Integers, Integers, int]: ...
