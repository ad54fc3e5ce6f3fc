from collections.abc import Callable
from typing import Any

from .._run.state import Run

def try_at_once(run: Run[Any], work: float, log: Callable[[str], None] | None) -> str | None: ...
