from .._model.bins import Bins
from .._run.watch import Watch
from .._support.types import Array, Integers

def longest_first(
    bins: Bins, counts: Integers, kinds: Integers, paces: Array, spare: int, watch: Watch
) -> tuple[Integers, int]: ...
