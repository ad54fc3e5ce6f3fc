from .._input.column import Column
from .._input.items import Items
from .._input.rows import Rows
from .._support.types import Array, Integers
from .scaling import Scaled

def whole_column(
    name: str, numbers: Column, most: Column, sign: int, of_any_size: bool, may_round: bool, items: Items
) -> tuple[Integers, Scaled] | None: ...
def whole_rows(rows: Rows, most: Column, items: Items) -> list[tuple[Rows, Scaled]]: ...
def first_copies(all_rows: list[Rows], most: Column) -> Array: ...
def assembled(
    parts: list[tuple[Rows, Scaled]], second: Column | None
) -> tuple[Array, Array, Integers, Integers, Integers]: ...
