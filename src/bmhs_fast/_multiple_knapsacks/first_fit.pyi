from .._support.types import Integers

def first_fit(
    columns: Integers, counts: Integers, capacities: Integers, are_bins: bool
) -> tuple[Integers, Integers, int]: ...
