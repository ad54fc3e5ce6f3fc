from .._model.bins import Bins
from .._model.patterns import Patterns
from .._run.watch import Watch
from .._support.types import Array, Integers

def first_fit(bins: Bins, counts: Integers, types: Array, watch: Watch) -> tuple[Patterns, int]: ...
