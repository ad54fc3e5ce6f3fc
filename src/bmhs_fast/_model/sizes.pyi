from typing import final

from .._support.types import Array, Integers

@final
class Sizes:
    first: Array
    counts: Integers
    def __init__(self, rows: Integers, counts: Integers) -> None: ...
    def spread(self, placed: Integers, repeats: Integers) -> tuple[Integers, Integers, Integers]: ...
