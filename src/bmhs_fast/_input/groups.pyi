from collections.abc import Hashable
from typing import Any

from .column import Column

def numbered_labels(data: Any) -> tuple[tuple[Hashable, ...], dict[Hashable, int], Column]: ...
