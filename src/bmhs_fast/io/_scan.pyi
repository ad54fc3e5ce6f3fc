from collections.abc import Callable

from .._support.types import Array

def scan(
    data: bytes, delimiter: int, mark: int, targets: Array, name: int, is_total: Callable[[str], object]
) -> tuple[Array, tuple[str, ...]] | None: ...
